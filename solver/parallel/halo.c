#include "parallel/halo.h"

#include <string.h>

#include "base/vector3.h"
#include "parallel/agree.h"
#include "parallel/cut_sides.h"

static const EsdgTransform *rotation_of(const EsdgDomain *domain, const EsdgLink *link) {
    if (link->transform < 0)
        return NULL;
    const EsdgTransform *transform = &domain->mesh->transforms[link->transform];
    return esdg_transform_is_translation(transform) ? NULL : transform;
}

bool esdg_halo_includes(const EsdgDomain *domain, const EsdgLink *link) {
    const int64_t place = link->neighbour - domain->slice.first;
    return link->neighbour >= 0 && (place < 0 || place >= domain->slice.count || rotation_of(domain, link));
}

// Ranks that disagreed on a message's length would hang or crash in the first step.
static EsdgStatus check_counts(const EsdgDomain *domain, const EsdgHalo *halo, int *counts) {
    if (domain->rank_count == 1)
        return ESDG_OK;
    int *expected = counts + domain->rank_count;
    for (int i = 0; i < halo->partner_count; i++)
        counts[halo->partners[i].rank] = halo->partners[i].count;
    MPI_Alltoall(counts, 1, MPI_INT, expected, 1, MPI_INT, domain->comm);
    if (memcmp(counts, expected, (size_t)domain->rank_count * sizeof *counts) != 0)
        return esdg_fail(
            ESDG_BAD_INPUT,
            "the mesh file is damaged: its faces do not name each other as neighbours; convert the mesh again");
    return ESDG_OK;
}

EsdgStatus esdg_halo_create(EsdgPool *pool, const EsdgDomain *domain, int face_node_count, int32_t first_slot,
                            int32_t (*own_slots)[ESDG_MAX_FACES], int32_t (*other_slots)[ESDG_MAX_FACES],
                            EsdgHalo *halo) {
    const int count = esdg_list_cut_sides(domain, esdg_halo_includes, ESDG_BY_OWN_SIDE, NULL);
    *halo = (EsdgHalo){.comm = domain->comm,
                       .rank = domain->rank,
                       .face_node_count = face_node_count,
                       .face_count = count,
                       .first_slot = first_slot};
    halo->partners = ESDG_NEW(pool, EsdgHaloPartner, count < domain->rank_count ? count : domain->rank_count);
    halo->sent_slots = ESDG_NEW(pool, int32_t, count);
    halo->senders = ESDG_NEW(pool, EsdgHaloSide, count);
    halo->receivers = ESDG_NEW(pool, EsdgHaloSide, count);
    halo->transforms = esdg_pool_allocate(pool, count, sizeof(void *));
    EsdgCutSide *sides = ESDG_NEW(pool, EsdgCutSide, count);
    int *counts = ESDG_NEW(pool, int, 2 * domain->rank_count);
    const EsdgStatus status = esdg_agree(domain->comm, esdg_pool_status(pool));
    if (status)
        return status;
    esdg_list_cut_sides(domain, esdg_halo_includes, ESDG_BY_OWN_SIDE, sides);
    for (int i = 0; i < count; i++) {
        halo->sent_slots[i] = own_slots[sides[i].element][sides[i].face];
        halo->senders[i] = (EsdgHaloSide){sides[i].element, sides[i].face};
        if (i == 0 || sides[i].rank != sides[i - 1].rank)
            halo->partners[halo->partner_count++].rank = sides[i].rank;
        halo->partners[halo->partner_count - 1].count++;
    }
    esdg_list_cut_sides(domain, esdg_halo_includes, ESDG_BY_OTHER_SIDE, sides);
    for (int i = 0; i < count; i++) {
        other_slots[sides[i].element][sides[i].face] = first_slot + i;
        halo->receivers[i] = (EsdgHaloSide){sides[i].element, sides[i].face};
        halo->transforms[i] = rotation_of(domain, &domain->slice.links[sides[i].element][sides[i].face]);
    }
    return esdg_agree(domain->comm, check_counts(domain, halo, counts));
}

EsdgExchange esdg_exchange_create(EsdgPool *pool, const EsdgHalo *halo, int components, int first_vector) {
    return (EsdgExchange){.halo = halo,
                          .components = components,
                          .first_vector = first_vector,
                          .outbox =
                              ESDG_NEW(pool, double, (int64_t)halo->face_count * halo->face_node_count * components),
                          .requests = ESDG_NEW(pool, MPI_Request, 2 * halo->partner_count)};
}

// Every rank starts its exchanges in the same order, and MPI keeps that order, so one tag serves all.
void esdg_exchange_start(EsdgExchange *exchange, double *traces) {
    const EsdgHalo *halo = exchange->halo;
    const ptrdiff_t slot_size = (ptrdiff_t)halo->face_node_count * exchange->components;
    exchange->traces = traces;
    for (int i = 0, first = 0; i < halo->partner_count; first += halo->partners[i++].count) {
        const EsdgHaloPartner *partner = &halo->partners[i];
        const int size = (int)(partner->count * slot_size);
        const bool is_self = partner->rank == halo->rank; // which needs no MPI
        double *inbox = traces + (halo->first_slot + first) * slot_size;
        double *outbox = is_self ? inbox : exchange->outbox + first * slot_size;
        if (!is_self)
            MPI_Irecv(inbox, size, MPI_DOUBLE, partner->rank, 0, halo->comm, &exchange->requests[exchange->pending++]);
        for (int face = 0; face < partner->count; face++)
            memcpy(outbox + face * slot_size, traces + halo->sent_slots[first + face] * slot_size,
                   (size_t)slot_size * sizeof(double));
        if (!is_self)
            MPI_Isend(outbox, size, MPI_DOUBLE, partner->rank, 0, halo->comm, &exchange->requests[exchange->pending++]);
    }
}

// MPICH's MPI_STATUSES_IGNORE is a small integer cast to a pointer, which GCC takes for an array that is too short.
static MPI_Status *volatile no_statuses = MPI_STATUSES_IGNORE;

void esdg_requests_poll(MPI_Request *requests, int *pending) {
    int is_done = 0;
    if (*pending)
        MPI_Testall(*pending, requests, &is_done, no_statuses);
    if (is_done)
        *pending = 0;
}

void esdg_requests_wait(MPI_Request *requests, int *pending) {
    if (*pending)
        MPI_Waitall(*pending, requests, no_statuses);
    *pending = 0;
}

void esdg_halo_turn(const EsdgHalo *halo, int face, int count, int stride, double *vector) {
    for (int node = 0; node < count && halo->transforms[face]; node++, vector += stride) {
        const double arrived[3] = {vector[0], vector[1], vector[2]};
        for (int d = 0; d < 3; d++)
            vector[d] = esdg_dot(halo->transforms[face]->rotation[d], arrived);
    }
}

void esdg_exchange_poll(EsdgExchange *exchange) {
    esdg_requests_poll(exchange->requests, &exchange->pending);
}

void esdg_exchange_finish(EsdgExchange *exchange) {
    if (!exchange->traces)
        return;
    const EsdgHalo *halo = exchange->halo;
    const ptrdiff_t slot_size = (ptrdiff_t)halo->face_node_count * exchange->components;
    esdg_requests_wait(exchange->requests, &exchange->pending);
    for (int face = 0; face < halo->face_count && exchange->first_vector >= 0; face++)
        esdg_halo_turn(halo, face, halo->face_node_count, exchange->components,
                       exchange->traces + (halo->first_slot + face) * slot_size + exchange->first_vector);
    exchange->traces = NULL;
}

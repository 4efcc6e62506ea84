#include "steady/border.h"

#include "parallel/agree.h"
#include "parallel/cut_sides.h"

// The halo's messages have the tag 0.
enum { TAG = 1 };

static bool is_cut(const EsdgDomain *domain, const EsdgLink *link) {
    const int64_t place = link->neighbour - domain->slice.first;
    return link->neighbour >= 0 && (place < 0 || place >= domain->slice.count) &&
           (link->transform < 0 || esdg_transform_is_translation(&domain->mesh->transforms[link->transform]));
}

int esdg_count_cuts(const EsdgDomain *domain) {
    return esdg_list_cut_sides(domain, is_cut, ESDG_BY_LOWER_SIDE, NULL);
}

// The bits backwards. Ranks with near numbers are near in the mesh.
static uint32_t turn_of(int rank) {
    uint32_t turn = 0;
    for (int bit = 0; bit < 32; bit++)
        turn = turn << 1 | ((uint32_t)rank >> bit & 1);
    return turn;
}

static void list_cuts(const EsdgDomain *domain, EsdgCutSide *sides, EsdgBorder *border) {
    for (int64_t element = 0; element < domain->slice.count; element++)
        for (int face = 0; face < ESDG_MAX_FACES; face++)
            border->cut_of[element][face] = -1;
    esdg_list_cut_sides(domain, is_cut, ESDG_BY_LOWER_SIDE, sides);
    for (int i = 0; i < border->cut_count; i++) {
        border->cuts[i] = (EsdgCut){.element = sides[i].element,
                                    .face = sides[i].face,
                                    .leads_on = turn_of(sides[i].rank) > turn_of(domain->rank)};
        border->cut_of[sides[i].element][sides[i].face] = i;
        if (i == 0 || sides[i].rank != sides[i - 1].rank)
            border->partners[border->partner_count++] = (EsdgBorderPartner){sides[i].rank, i, 0};
        border->partners[border->partner_count - 1].count++;
    }
}

EsdgStatus esdg_border_create(EsdgPool *pool, const EsdgSystem *system, EsdgBorder *border) {
    const EsdgDomain *domain = system->flow->domain;
    const int count = esdg_count_cuts(domain);
    *border = (EsdgBorder){.comm = domain->comm,
                           .cut_count = count,
                           .cuts = ESDG_NEW(pool, EsdgCut, count),
                           .cut_of = esdg_pool_allocate(pool, domain->slice.count, sizeof *border->cut_of),
                           .partners = ESDG_NEW(pool, EsdgBorderPartner, count),
                           .requests = ESDG_NEW(pool, MPI_Request, count)};
    EsdgCutSide *sides = ESDG_NEW(pool, EsdgCutSide, count);
    float(*facts)[2] = esdg_pool_allocate(pool, 2 * (int64_t)count, sizeof *facts);
    const EsdgStatus status = esdg_agree(domain->comm, esdg_pool_status(pool));
    if (status)
        return status;
    list_cuts(domain, sides, border);
    for (int i = 0; i < count; i++) {
        facts[i][0] = (float)domain->slice.shapes[border->cuts[i].element];
        facts[i][1] = (float)system->row_scales[border->cuts[i].element];
    }
    esdg_border_swap(border, 2, (float *)facts, (float *)(facts + count));
    for (int i = 0; i < count; i++) {
        border->cuts[i].other_shape = (EsdgShape)(int)facts[count + i][0];
        border->cuts[i].other_row_scale = facts[count + i][1];
    }
    return ESDG_OK;
}

static void pass(const EsdgBorder *border, bool is_sent, EsdgRankSide side, int64_t size, float *mail) {
    int pending = 0;
    for (const EsdgBorderPartner *partner = border->partners; partner < border->partners + border->partner_count;
         partner++) {
        if (border->cuts[partner->first].leads_on != (side == ESDG_LATER))
            continue;
        float *part = mail + partner->first * size;
        const int count = (int)(partner->count * size);
        if (is_sent)
            MPI_Isend(part, count, MPI_FLOAT, partner->rank, TAG, border->comm, &border->requests[pending++]);
        else
            MPI_Irecv(part, count, MPI_FLOAT, partner->rank, TAG, border->comm, &border->requests[pending++]);
    }
    esdg_requests_wait(border->requests, &pending);
}

void esdg_border_send(const EsdgBorder *border, EsdgRankSide to, int64_t size, float *mail) {
    pass(border, true, to, size, mail);
}

void esdg_border_receive(const EsdgBorder *border, EsdgRankSide from, int64_t size, float *mail) {
    pass(border, false, from, size, mail);
}

void esdg_border_swap(const EsdgBorder *border, int64_t size, float *out, float *in) {
    esdg_border_send(border, ESDG_LATER, size, out);
    esdg_border_receive(border, ESDG_EARLIER, size, in);
    esdg_border_send(border, ESDG_EARLIER, size, out);
    esdg_border_receive(border, ESDG_LATER, size, in);
}

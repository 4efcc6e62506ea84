#include "march/levels/seams.h"

#include <string.h>

#include "element/orientation.h"

enum { MATCHED_ORIENTATIONS = 8 };

static ptrdiff_t trace_size(const EsdgSeams *seams) {
    return (ptrdiff_t)seams->flow->context.face_node_count * ESDG_VARIABLES;
}

static ptrdiff_t viscous_size(const EsdgSeams *seams) {
    return (ptrdiff_t)seams->flow->context.face_node_count * ESDG_VISCOUS_VARIABLES;
}

static void list_seams(EsdgSeams *seams, int8_t (*other_levels)[ESDG_MAX_FACES]) {
    const EsdgFlow *flow = seams->flow;
    int count = 0;
    for (int b = 0; b < flow->all.batch_count; b++) {
        const EsdgBatch *batch = &flow->all.batches[b];
        const int8_t level = esdg_flow_level(flow, batch->elements[0]);
        for (int lane = 0; lane < batch->count; lane++)
            for (int face = 0; face < ESDG_MAX_FACES; face++) {
                const int32_t element = batch->elements[lane];
                const int8_t other_level = other_levels[element][face];
                seams->indices[element][face] = other_level == level ? -1 : count;
                if (other_level != level)
                    seams->seams[count++] = (EsdgSeam){.own = esdg_seat_slot(esdg_flow_seat(flow, element), face),
                                                       .other = batch->faces[face].other[lane],
                                                       .level = level,
                                                       .other_level = other_level,
                                                       .face = (int8_t)face,
                                                       .lane = (int8_t)lane};
            }
        seams->batch_starts[b + 1] = count;
        const int part = b >= flow->all.inner_batch_count;
        for (int later = part * (ESDG_MOST_LEVELS + 1) + level + 1; later < 2 * (ESDG_MOST_LEVELS + 1); later++)
            seams->level_starts[later / (ESDG_MOST_LEVELS + 1)][later % (ESDG_MOST_LEVELS + 1)] = count;
    }
}

// The element of a turned face looks at a ghost; it is the face's batch that reads the neighbour.
static void find_turned_seams(EsdgSeams *seams) {
    const EsdgFlow *flow = seams->flow;
    for (int i = 0; i < flow->all.face_batch_count; i++) {
        const EsdgFaceBatch *faces = &flow->all.face_batches[i];
        for (int lane = 0; lane < faces->count && !faces->boundary; lane++) {
            const int32_t index = seams->indices[faces->elements[lane]][faces->sides[lane]];
            if (index < 0)
                continue;
            seams->seams[index].other = faces->other[lane];
            seams->seams[index].to_own = faces->to_own;
        }
    }
}

static void join_seam(EsdgSeams *seams, int64_t element, int face, int *node_tables) {
    const EsdgDomain *domain = seams->flow->domain;
    const EsdgLink *link = &domain->slice.links[element][face];
    EsdgSeam *seam = &seams->seams[seams->indices[element][face]];
    if (!esdg_halo_includes(domain, link)) {
        seam->twin = &seams->seams[seams->indices[link->neighbour - domain->slice.first][link->face]];
        seam->offered = seam->twin->flux_sum;
    }
    if (seam->to_own)
        return;
    // A matched triangle is a quad as far as its nodes go, so the orientation alone tells the table.
    int *table = node_tables + link->orientation * seams->flow->context.face_node_count;
    esdg_orientation_gauss_nodes(esdg_shapes[domain->slice.shapes[element]].faces[face].kind, link->orientation,
                                 seams->flow->context.n, table);
    seam->their_nodes = table;
}

EsdgStatus esdg_seams_create(EsdgPool *pool, EsdgFlow *flow, int8_t (*other_levels)[ESDG_MAX_FACES], EsdgSeams *seams) {
    const EsdgContext *context = &flow->context;
    const int64_t element_count = flow->domain->slice.count;
    *seams = (EsdgSeams){.flow = flow, .array_count = context->traces.entropy != context->traces.inviscid ? 2 : 1};
    for (int64_t element = 0; element < element_count; element++)
        for (int face = 0; face < ESDG_MAX_FACES; face++)
            seams->count += other_levels[element][face] != esdg_flow_level(flow, element);
    const ptrdiff_t history = ESDG_SEAM_HISTORY * seams->array_count * trace_size(seams),
                    size = history + trace_size(seams) +
                           (esdg_problem_may_diffuse(flow->problem) ? viscous_size(seams) : 0);
    seams->seams = ESDG_NEW(pool, EsdgSeam, seams->count);
    seams->batch_starts = ESDG_NEW(pool, int32_t, flow->all.batch_count + 1);
    seams->indices = esdg_pool_allocate(pool, element_count, sizeof *seams->indices);
    int *node_tables = ESDG_NEW(pool, int, (MATCHED_ORIENTATIONS * context->face_node_count));
    double *memory = ESDG_NEW(pool, double, (seams->count * size));
    const EsdgStatus status = esdg_pool_status(pool);
    if (status)
        return status;
    list_seams(seams, other_levels);
    for (EsdgSeam *seam = seams->seams; seam < seams->seams + seams->count; seam++, memory += size) {
        seam->history = memory;
        seam->flux_sum = memory + history;
        seam->viscous_debt = seam->flux_sum + trace_size(seams);
    }
    find_turned_seams(seams);
    for (int64_t element = 0; element < element_count; element++)
        for (int face = 0; face < ESDG_MAX_FACES; face++)
            if (seams->indices[element][face] >= 0)
                join_seam(seams, element, face, node_tables);
    return ESDG_OK;
}

EsdgSeam *esdg_seams_next(const EsdgSeams *seams, int level, bool in_halo, EsdgSeam *seam) {
    const int *inner = seams->level_starts[0] + level, *outer = seams->level_starts[1] + level;
    for (ptrdiff_t i = seam ? seam - seams->seams + 1 : in_halo ? outer[0] : inner[0];; i++) {
        if (i == inner[1] && i < outer[0])
            i = outer[0];
        if (i >= outer[1])
            return NULL;
        if (!seams->seams[i].twin == in_halo)
            return &seams->seams[i];
    }
}

double *esdg_seam_traces(const EsdgSeams *seams, const EsdgSeam *seam, int stages_done) {
    return seam->history + stages_done % ESDG_SEAM_HISTORY * seams->array_count * trace_size(seams);
}

void esdg_seams_read_slot(const EsdgSeams *seams, EsdgTraces traces, int32_t slot, double *values) {
    const ptrdiff_t size = trace_size(seams);
    for (int i = 0; i < seams->array_count; i++)
        memcpy(values + i * size, (i ? traces.entropy : traces.inviscid) + slot * size, (size_t)size * sizeof(double));
}

void esdg_seams_write_slot(const EsdgSeams *seams, const double *values, EsdgTraces traces, int32_t slot) {
    const ptrdiff_t size = trace_size(seams);
    for (int i = 0; i < seams->array_count; i++)
        memcpy((i ? traces.entropy : traces.inviscid) + slot * size, values + i * size, (size_t)size * sizeof(double));
}

void esdg_seam_show_other(const EsdgSeams *seams, const EsdgSeam *seam, int stages_done, double share,
                          EsdgTraces traces) {
    const double *pending = esdg_seam_traces(seams, seam, stages_done);
    if (share == 1) { // there may be no last stage, or one of a failed step
        esdg_seams_write_slot(seams, pending, traces, seam->other);
        return;
    }
    const double *last = esdg_seam_traces(seams, seam, stages_done - 1);
    const ptrdiff_t size = trace_size(seams);
    for (int array = 0; array < seams->array_count; array++, pending += size, last += size) {
        double *restrict shown = (array ? traces.entropy : traces.inviscid) + seam->other * size;
        for (ptrdiff_t i = 0; i < size; i++)
            shown[i] = last[i] + share * (pending[i] - last[i]);
    }
}

static double *fluxes_of(const EsdgSeams *seams, const EsdgSeam *seam) {
    const EsdgFlow *flow = seams->flow;
    return flow->kernels->face_fluxes(&flow->context) + seam->face * trace_size(seams) * flow->kernels->lanes +
           seam->lane;
}

void esdg_seam_add_flux(const EsdgSeams *seams, EsdgSeam *seam, double weight) {
    const double *fluxes = fluxes_of(seams, seam);
    const ptrdiff_t size = trace_size(seams), lanes = seams->flow->kernels->lanes;
    double *restrict sum = seam->flux_sum;
    for (ptrdiff_t i = 0; i < size; i++)
        sum[i] += weight * fluxes[i * lanes];
}

static void add_offer(const EsdgSeam *seam, int nodes, int node, double *sum) {
    if (seam->their_nodes) {
        for (int v = 0; v < ESDG_VARIABLES; v++)
            sum[v] += seam->offered[seam->their_nodes[node] * ESDG_VARIABLES + v];
        return;
    }
    for (int theirs = 0; theirs < nodes; theirs++)
        for (int v = 0; v < ESDG_VARIABLES; v++)
            sum[v] += seam->to_own[node * nodes + theirs] * seam->offered[theirs * ESDG_VARIABLES + v];
}

void esdg_seam_settle_flux(const EsdgSeams *seams, EsdgSeam *seam, const EsdgBatch *batch, double weight) {
    const int nodes = seams->flow->context.face_node_count, lanes = seams->flow->kernels->lanes;
    for (int node = 0; node < nodes; node++)
        add_offer(seam, nodes, node, seam->flux_sum + node * ESDG_VARIABLES);
    double *fluxes = fluxes_of(seams, seam);
    const int copies = seam->lane == batch->count - 1 ? lanes - seam->lane : 1;
    const double factor = -1 / weight;
    for (ptrdiff_t copy = 0; copy < copies; copy++)
        for (ptrdiff_t i = 0; i < trace_size(seams); i++)
            fluxes[i * lanes + copy] = factor * seam->flux_sum[i];
}

void esdg_seam_owe_viscous(const EsdgSeams *seams, EsdgSeam *seam, double weight) {
    const ptrdiff_t size = viscous_size(seams);
    const double *theirs = seams->flow->context.viscous_traces + seam->other * size;
    double *restrict debt = seam->viscous_debt;
    for (ptrdiff_t i = 0; i < size; i++)
        debt[i] += weight * theirs[i];
}

void esdg_seam_settle_viscous(const EsdgSeams *seams, EsdgSeam *seam, double weight) {
    const ptrdiff_t size = viscous_size(seams);
    double *theirs = seams->flow->context.viscous_traces + seam->other * size;
    const double factor = 1 / weight;
    for (ptrdiff_t i = 0; i < size; i++) {
        theirs[i] = factor * seam->viscous_debt[i];
        seam->viscous_debt[i] = 0;
    }
}

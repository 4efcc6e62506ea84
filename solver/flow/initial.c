// The first state, from the problem's initial field.
#include <string.h>

#include "flow/jumps.h"
#include "parallel/agree.h"

typedef struct {
    EsdgFlow *flow;
    EsdgPool pool;
    EsdgJumpFinder *finders[ESDG_SHAPE_COUNT]; // NULL if the field is continuous
    double (*values)[ESDG_VARIABLES];          // [node] of one element
    double (*points)[3];
} Sampler;

// The positions are those of the batch's nodes.
static EsdgStatus sample(const Sampler *sampler, const EsdgBatch *batch, int lane, const double *positions) {
    const EsdgFlow *flow = sampler->flow;
    const ptrdiff_t lanes = flow->kernels->lanes, element = batch->elements[lane];
    const int count = batch->operators->reference.node_count;
    // In loops of their own, no node waits for what was stored just before.
    for (int node = 0; node < count; node++)
        for (int d = 0; d < 3; d++)
            sampler->points[node][d] = positions[(3 * node + d) * lanes + lane];
    for (int node = 0; node < count; node++)
        esdg_field_evaluate(flow->problem->initial, sampler->points[node], 0, sampler->values[node]);
    for (int node = 0; node < count; node++) {
        double primitive[ESDG_VARIABLES];
        memcpy(primitive, sampler->values[node], sizeof primitive);
        esdg_gas_conserved(&flow->problem->gas, primitive, sampler->values[node]);
        if (!isfinite(sampler->values[node][4]))
            return esdg_flow_refuse_element(flow, element, "[initial] is not a finite number there");
        if (!(primitive[0] > 0 && primitive[4] > 0))
            return esdg_flow_refuse_element(flow, element,
                                            primitive[0] > 0 ? "[initial] p is not positive there"
                                                             : "[initial] rho is not positive there");
    }
    return ESDG_OK;
}

static void limit(EsdgFlow *flow, const EsdgBatch *batch) {
    EsdgContext context = flow->context;
    context.capturing.limits = true;
    flow->kernels->project(&context, batch);
}

static EsdgStatus fill_batch(const Sampler *sampler, const EsdgBatch *batch) {
    EsdgFlow *flow = sampler->flow;
    const EsdgReference *reference = &batch->operators->reference;
    EsdgJumpFinder *finder = sampler->finders[reference->shape];
    flow->kernels->find_positions(&esdg_flow_load_maps(flow, batch->elements)->maps, flow->coefficients);
    for (int lane = 0; lane < batch->count; lane++) {
        const int64_t element = batch->elements[lane];
        const EsdgStatus status = sample(sampler, batch, lane, flow->coefficients);
        if (status)
            return status;
        if (finder)
            esdg_integrate_across_jumps(finder, element, sampler->values, &flow->initial_jump);
        esdg_seat_store(esdg_flow_seat(flow, element), ESDG_VARIABLES * reference->node_count, *sampler->values,
                        flow->values);
    }
    flow->kernels->project_values(&flow->context, batch, flow->values, batch->state);
    return ESDG_OK;
}

EsdgStatus esdg_flow_set_initial(EsdgFlow *flow) {
    const EsdgBatchSet *all = &flow->all;
    Sampler sampler = {.flow = flow};
    const int64_t nodes = (int64_t)flow->context.n * flow->context.face_node_count;
    sampler.values = esdg_pool_allocate(&sampler.pool, nodes, sizeof *sampler.values);
    sampler.points = esdg_pool_allocate(&sampler.pool, nodes, sizeof *sampler.points);
    EsdgStatus status = esdg_pool_status(&sampler.pool);
    for (int shape = 0; shape < ESDG_SHAPE_COUNT && !status; shape++)
        if (flow->shapes[shape] && esdg_field_may_jump(flow->problem->initial))
            status = esdg_jump_finder_create(&sampler.pool, flow, (EsdgShape)shape, &sampler.finders[shape]);
    for (int i = 0; i < all->batch_count && !status && sampler.values && sampler.points; i++)
        status = fill_batch(&sampler, &all->batches[i]);
    esdg_pool_release(&sampler.pool);
    status = esdg_agree(flow->domain->comm, status);
    MPI_Allreduce(MPI_IN_PLACE, &flow->initial_jump, 1, MPI_DOUBLE, MPI_MAX, flow->domain->comm);
    for (int i = 0; i < all->batch_count && !status && flow->initial_jump > 0; i++)
        limit(flow, &all->batches[i]);
    return status;
}

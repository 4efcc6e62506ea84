// Fills the batches with each element's geometry.
#include "flow/sources.h"

static EsdgStatus fill_batch(EsdgFlow *flow, EsdgBatch *batch) {
    EsdgShapeTools *tools = esdg_flow_load_maps(flow, batch->elements);
    const EsdgStatus status =
        batch->mass == ESDG_MASS_CONSTANT ? ESDG_OK : esdg_metric_prepare_correction(&tools->metric, &tools->map);
    if (status)
        return status;
    const unsigned valid = flow->kernels->fill_geometry(&flow->context, batch, &tools->maps);
    for (int lane = 0; lane < batch->count; lane++)
        if (!(valid >> lane & 1))
            return esdg_flow_refuse_element(flow, batch->elements[lane],
                                            "it folds over: its Jacobian is not positive; repair the mesh there");
    if (!esdg_problem_has_sources(flow->problem))
        return ESDG_OK;
    flow->kernels->find_positions(&tools->maps, flow->coefficients);
    return esdg_sources_fill(flow, batch, flow->coefficients);
}

EsdgStatus esdg_flow_fill_batches(EsdgFlow *flow) {
    EsdgStatus status = ESDG_OK;
    for (int i = 0; i < flow->all.batch_count && !status; i++)
        status = fill_batch(flow, &flow->all.batches[i]);
    return status ? status : esdg_pool_status(&flow->pool);
}

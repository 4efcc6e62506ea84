#include "march/integrator.h"

#include "flow/residual.h"

typedef struct {
    EsdgIntegrator *integrator;
    EsdgRkStage update;
    bool is_last;
} Stage;

EsdgStatus esdg_integrator_create(EsdgPool *pool, EsdgFlow *flow, EsdgIntegrator *integrator) {
    *integrator = (EsdgIntegrator){.flow = flow, .scheme = esdg_runge_kutta(ESDG_SCHEME_CARPENTER_KENNEDY)};
    return esdg_limits_create(pool, flow, &integrator->limits);
}

static void advance(void *consumer, EsdgBatch *batch) {
    const Stage *stage = consumer;
    EsdgFlow *flow = stage->integrator->flow;
    if (stage->update.is_first)
        esdg_batch_swap_states(batch); // the update then writes beside the old state, which is kept for a retry
    flow->kernels->update(&flow->context, batch, &stage->update);
    esdg_flow_tick(flow, ESDG_TIMED_UPDATE);
    flow->kernels->project(&flow->context, batch);
    if (stage->is_last)
        esdg_limits_take(&stage->integrator->limits, batch, stage->integrator->estimates_error);
    esdg_flow_tick(flow, ESDG_TIMED_PROJECTION);
}

EsdgStepReport esdg_integrator_step(EsdgIntegrator *integrator, double time, double dt, unsigned flags) {
    EsdgFlow *flow = integrator->flow;
    const EsdgRungeKutta *scheme = &integrator->scheme;
    esdg_limits_clear(&integrator->limits);
    for (int i = 0; i < scheme->stages; i++) {
        Stage stage = {integrator, esdg_runge_kutta_stage(scheme, i, dt, integrator->estimates_error),
                       i + 1 == scheme->stages};
        if (!flow->context.fault)
            integrator->limits.stages_left = scheme->stages - i;
        esdg_flow_residual(flow, &flow->all, time + scheme->time[i] * dt,
                           &(EsdgResidualUse){.keep = scheme->keep[i], .consume = advance, .consumer = &stage});
        esdg_flow_adopt_next_traces(flow);
    }
    return esdg_limits_report(&integrator->limits, flags);
}

EsdgStepReport esdg_integrator_undo(EsdgIntegrator *integrator) {
    const EsdgBatchSet *all = &integrator->flow->all;
    for (int i = 0; i < all->batch_count; i++)
        esdg_batch_swap_states(&all->batches[i]);
    return esdg_limits_refresh(&integrator->limits);
}

// The trapezoidal rule. The step's two ends share a partial span so that its centre is right.
void esdg_integrator_average(EsdgIntegrator *integrator, double before, double span, double dt) {
    EsdgFlow *flow = integrator->flow;
    const double of_start = span * span / (2 * dt);
    for (const EsdgBatch *batch = flow->all.batches; batch < flow->all.batches + flow->all.batch_count; batch++) {
        flow->kernels->average(&flow->context, batch, batch->previous, of_start / (before + of_start));
        flow->kernels->average(&flow->context, batch, batch->state, (span - of_start) / (before + span));
    }
}

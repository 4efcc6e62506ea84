// The right-hand side of the semi-discrete equations.
#pragma once

#include "base/progress.h"
#include "flow/flow_data.h"

// The trace arrays have room for one more batch after the flow's slot_count.
enum { ESDG_SPARE_SLOTS = ESDG_MAX_FACES * ESDG_MAX_LANES };

// What becomes of each batch's residual. A zeroed one just leaves it in the batch's increment.
typedef struct {
    double keep; // increment = keep * increment + residual
    // Called as soon as a batch's increment is whole, while the batch is in cache. It may change the batch's state and
    // project it, if the caller adopts the next traces afterwards.
    void (*consume)(void *consumer, EsdgBatch *batch);
    void *consumer;
    bool is_local;       // the halo's traces are taken as they lie, so other ranks need not call
    double *face_fluxes; // unless NULL, gets the last batch's outward fluxes, less the neighbours' viscous half
    // Called, if there is one, while the batch's interface fluxes are in the workspace. It may change them.
    void (*see_fluxes)(void *consumer, EsdgBatch *batch);
} EsdgResidualUse;

// Exchanges traces with the neighbouring ranks, which must call it too.
void esdg_flow_residual(EsdgFlow *flow, const EsdgBatchSet *set, double time, const EsdgResidualUse *use);

typedef enum { ESDG_FIRST_SWEEP, ESDG_SECOND_SWEEP } EsdgSweep; // the second only with viscosity

// One sweep of the residual, for a caller that sees to the halo itself.
void esdg_flow_sweep(EsdgFlow *flow, const EsdgBatchSet *set, double time, EsdgSweep which, const EsdgResidualUse *use);

// Once every batch has been projected.
static inline void esdg_flow_adopt_next_traces(EsdgFlow *flow) {
    const EsdgTraces old = flow->context.traces;
    flow->context.traces = flow->context.next_traces;
    flow->context.next_traces = old;
}

// Books the time since the last call. A steady run reports none.
static inline void esdg_flow_tick(EsdgFlow *flow, EsdgTimedStage stage) {
    if (flow->is_unsampled || flow->problem->is_steady)
        return;
    const double now = esdg_clock();
    flow->seconds[stage] += now - flow->last_tick;
    flow->last_tick = now;
}

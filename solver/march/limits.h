// What limits the next step: each element's stable step, the error estimate, and faults.
#pragma once

#include "flow/flow_data.h"
#include "march/report.h"

typedef struct {
    EsdgFlow *flow;
    double *element_rates; // [element]: 1/dt at cfl = 1
    double stretch;        // the factor on the rule's steps
    double rate, error;    // the worst on this rank
    bool watches_for_shocks, shows_shock;
    bool is_starting; // a shock must then be twice as strong to count
    int stages_left;  // in the step, when the flow's fault arose
} EsdgLimits;

// Not collective. The pool owns the arrays.
EsdgStatus esdg_limits_create(EsdgPool *pool, EsdgFlow *flow, EsdgLimits *limits);
// Forgets the worst, and the flow's fault.
void esdg_limits_clear(EsdgLimits *limits);
// Of a batch that has just been projected.
void esdg_limits_take(EsdgLimits *limits, const EsdgBatch *batch, bool with_error);
// Collective. `flags` (8 bits) ride on the one reduction.
EsdgStepReport esdg_limits_report(const EsdgLimits *limits, unsigned flags);
// Collective. Projects the state as it is, and reports on it.
EsdgStepReport esdg_limits_refresh(EsdgLimits *limits);

// Collective. Where the last report's fault arose.
EsdgPlace esdg_limits_fault_place(const EsdgLimits *limits);
// Collective. The element that limits the time step, and the stable step of the median element.
EsdgPlace esdg_limits_limiting_place(const EsdgLimits *limits, double *median_dt);

// Runge-Kutta steps of a flow, with one size for all elements.
#pragma once

#include "march/limits.h"
#include "march/runge_kutta.h"

typedef struct {
    EsdgFlow *flow;
    EsdgRungeKutta scheme;
    bool estimates_error; // the flow must then have room for it
    EsdgLimits limits;
} EsdgIntegrator;

// Not collective. Refresh the limits once the flow's state is set, before the first step.
EsdgStatus esdg_integrator_create(EsdgPool *pool, EsdgFlow *flow, EsdgIntegrator *integrator);
// Collective. `flags` (8 bits) ride on the step's one reduction, for requests such as "stop".
EsdgStepReport esdg_integrator_step(EsdgIntegrator *integrator, double time, double dt, unsigned flags);
// Collective. Goes back, bit for bit, to the state before the last step.
EsdgStepReport esdg_integrator_undo(EsdgIntegrator *integrator);
// Mixes the last `span` of the last step, which took `dt`, into averages that held `before` of time.
void esdg_integrator_average(EsdgIntegrator *integrator, double before, double span, double dt);

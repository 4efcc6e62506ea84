// Local time stepping: keeps the levels fit for the flow, and sizes the coarsest step.
#pragma once

#include "case/config.h"
#include "march/integrator.h"
#include "march/levels/outlook.h"

typedef struct EsdgLevels EsdgLevels;

// Collective, with the integrator's limits up to date. Takes up the levels in `now` if they fit, or else chooses some.
// All arguments must outlive the levels. Destroy them even if it fails. A preview gives an outlook, and
// cannot step.
EsdgStatus esdg_levels_create(const EsdgCase *config, EsdgIntegrator *integrator, EsdgSnapshotHeader *now,
                              bool is_preview, EsdgLevels **created);
void esdg_levels_destroy(EsdgLevels *levels);

// Collective, with the limits up to date. The coarsest step to take from the present state, at cfl = 1.
double esdg_levels_stable_dt(EsdgLevels *levels);
// These two are as of that call. Each level's unstretched step for a noise trial, and the share that it lacks of the
// rule's.
void esdg_levels_trial_steps(const EsdgLevels *levels, double *steps, double *slacks);
// Of a coarsest step, in steps of the whole mesh.
double esdg_levels_price(const EsdgLevels *levels);
// Collective, before each new step. Sorts the elements anew once that pays, if it may; after a failure the flow is
// lost.
EsdgStatus esdg_levels_adapt(EsdgLevels *levels, bool may_sort);

typedef struct {
    EsdgStepReport report;
    double price; // in steps of the whole mesh
    // The flow sped up, and left some level's step too long before anything else went wrong. Undo the step.
    bool is_overtaken;
} EsdgLevelStep;

// Collective, as esdg_integrator_step. A short step takes the coarsest levels together.
EsdgLevelStep esdg_levels_step(EsdgLevels *levels, double dt, unsigned flags);
EsdgLevelOutlook esdg_levels_outlook(const EsdgLevels *levels);

// Time steps, each taken again with a smaller size where it fails.
#pragma once

#include "case/case.h"
#include "files/snapshot_file.h"
#include "flow/flow.h"
#include "march/levels/outlook.h"

enum { ESDG_MOST_TIMED_STAGES = 32 };

// Of this job alone, however far the run had come before it. The seconds are this rank's.
typedef struct {
    int64_t steps, rejected_steps, faulty_steps, overtaken_steps, trials;
    double rhs_evaluations; // in units of the whole mesh
    double loop_seconds;
    const char *const *stage_names; // ends with NULL
    double stage_seconds[ESDG_MOST_TIMED_STAGES];
} EsdgTally;

// The next time step, and what limits it.
typedef struct {
    double dt;                   // of the coarsest level
    double stable_dt, median_dt; // of single elements
    double cautious_dt;          // what stable_dt would be by the cautious rule
    bool is_sampled;             // the sharp rule has been tried on a part of the elements
    int stages;
    EsdgPlace place;
    EsdgLevelOutlook levels;
} EsdgStepOutlook;

typedef struct EsdgStepper EsdgStepper;

// Collective. Takes a flow whose state is set, and fails with ESDG_UNPHYSICAL if that state is. `now` is where the run
// stands, and the stepper moves it on. All arguments must outlive the stepper.
// A preview is quicker to make, but gives only an outlook.
EsdgStatus esdg_stepper_create(const EsdgCase *config, const EsdgDomain *domain, EsdgFlow *flow,
                               EsdgSnapshotHeader *now, bool is_preview, EsdgStepper **stepper);
void esdg_stepper_destroy(EsdgStepper *stepper);

// Collective. One step that stands and does not pass `landing`, after as many tries as it takes. `flags` goes in as
// this rank's and comes back as everyone's. After ESDG_UNPHYSICAL the flow is at its last good state; after
// another failure it is lost.
EsdgStatus esdg_stepper_advance(EsdgStepper *stepper, double landing, unsigned *flags);
// Collective.
EsdgStepOutlook esdg_stepper_outlook(EsdgStepper *stepper);
const EsdgTally *esdg_stepper_tally(const EsdgStepper *stepper);

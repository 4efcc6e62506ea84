// The factor by which a noise trial stretches the step rule: when to measure it, and how long to believe it.
#pragma once

#include "files/snapshot_file.h"
#include "march/report.h"

// Work is counted in right-hand sides of the whole mesh, and `rule_dt` is the rule's shortest step for the state.
typedef struct {
    double limit; // over the rule's step, or NAN
    int stages, levels;
    double cfl, rule_dt, work;
    double slacks[ESDG_MOST_LEVELS];
} EsdgStretchFinding;

static inline double esdg_stretch_factor(const EsdgStretchMemory *memory) {
    return memory->factor > 0 ? memory->factor : 1;
}

double esdg_stretch_guess(const EsdgStretchMemory *memory);
bool esdg_stretch_is_affordable(const EsdgStretchMemory *memory, double work_left);
// Whether the flow has changed too much for the factor.
bool esdg_stretch_is_outdated(const EsdgStretchMemory *memory, double rule_dt);
bool esdg_stretch_is_due(const EsdgStretchMemory *memory);
// Of the limit found, what the steps take.
double esdg_stretch_share(EsdgStretchFinding found);
void esdg_stretch_adopt(EsdgStretchMemory *memory, EsdgStretchFinding found);
// For an outdated factor, until a trial can be afforded.
void esdg_stretch_weaken(EsdgStretchMemory *memory, double rule_dt);
void esdg_stretch_drop(EsdgStretchMemory *memory);
// Whatever goes wrong in a step beyond the rule is first blamed on that, and the factor is dropped.
bool esdg_stretch_lets_stand(EsdgStretchMemory *memory, EsdgStepReport report);
// After a step that stands. One that was cut short says little of the usual error.
void esdg_stretch_record(EsdgStretchMemory *memory, double error, double work, bool is_full);

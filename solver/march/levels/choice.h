// Whether a run uses levels, the sharp rule and a longer scheme: what its case asks for, and what its mesh would gain.
#pragma once

#include "case/config.h"
#include "march/levels/plan.h"
#include "march/limits.h"

typedef struct {
    bool has_levels, is_sharp;
    bool has_margins;     // on the cautious rule
    bool may_stride;      // with a scheme of more stages, while there is one level
    bool strides_by_rule; // and not only once the limit is measured
} EsdgStepChoice;

// Collective, with the limits up to date by the cautious rule. `memory` keeps what has been found of the mesh.
EsdgStatus esdg_choose_stepping(const EsdgCase *config, EsdgLimits *limits, EsdgLevelMemory *memory,
                                EsdgStepChoice *choice);
// What the outputs allow.
double esdg_longest_stride(const EsdgCase *config, bool is_measured);
EsdgLevelWishes esdg_level_wishes(const EsdgCase *config);
// The share of each level's stable step that it is meant to take.
double esdg_level_cfl(const EsdgCaseTime *time);

// What helps Newton's method through a violent flow, and is taken away again. All is collective.
#pragma once

#include "steady/cure.h"
#include "steady/halving.h"
#include "steady/newton.h"

typedef struct {
    bool may_capture, captures_shocks;
    double least_alpha; // viscosity everywhere
    int rescues;
    // At the present degree.
    EsdgCure cure;
    double cured_norm; // of the residual, when the cure was last applied
    bool has_faded;
    int relapses; // times that it was needed again after that
    EsdgHalving halving;
} EsdgAids;

// From the highest Mach number of the first state. `is_near` if that is thought to be near the answer.
EsdgAids esdg_aids_start(const EsdgProblem *problem, bool captures_shocks, double mach, bool is_near);
// For each new degree, once Newton's x is set. Its pool owns the arrays.
EsdgStatus esdg_aids_enter(EsdgAids *aids, EsdgNewton *newton, bool is_from_below);
// After each step. True if the equations have changed.
bool esdg_aids_adapt(EsdgAids *aids, EsdgNewton *newton, EsdgNewtonStep step, bool is_last_degree);
void esdg_aids_remove(EsdgAids *aids, EsdgNewton *newton);
// True once all is gone that can go.
bool esdg_aids_are_spent(const EsdgAids *aids);

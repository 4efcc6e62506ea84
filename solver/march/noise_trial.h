// The stability limit of the whole mesh about the present flow, from how fast noise grows in steps that are too long.
#pragma once

#include "flow/flow_data.h"
#include "march/runge_kutta.h"

// About what a trial costs, in right-hand sides.
enum { ESDG_TRIAL_PRICE = 90 };

// Its batches must have their error arrays, and no shock capturing. It leaves the states as they were, but
// overwrites the previous ones, the errors and the traces.
typedef struct {
    EsdgFlow *flow;
    double time;
    const EsdgRungeKutta *scheme;
    double steps[ESDG_MOST_LEVELS]; // each level's by the rule, without the scheme's reach
    double guess;                   // of the result
    int evaluations;                // of the right-hand side, afterwards
} EsdgNoiseTrial;

// Collective. The scheme's longest stable steps over the rule's, or NAN if the trial fails.
double esdg_try_noise(EsdgNoiseTrial *trial);

// Integrals over the domain, with the solver's own nodes and weights.
#pragma once

#include "analysis/sampler.h"
#include "job/input.h"

enum { POST_MOST_INTEGRANDS = ESDG_VARIABLES };

typedef struct {
    int count;
    bool needs_gradients;
    void (*evaluate)(const PostInput *input, const double x[3], const EsdgFlowPoint *flow, double *values);
} PostIntegrands;

typedef struct {
    double time, volume;
    double integrals[POST_MOST_INTEGRANDS];
    double maxima[POST_MOST_INTEGRANDS]; // over the nodes
} PostIntegrals;

// Collective.
EsdgStatus post_integrate(PostJob *job, const char *path, const PostIntegrands *integrands, PostIntegrals *result);

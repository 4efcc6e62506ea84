// What a case comes to, once it is checked and evaluated.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "case/problem.h"

typedef enum { ESDG_STEP_CFL, ESDG_STEP_ERROR, ESDG_STEP_FIXED } EsdgStepControl;

// How an element's stable step is estimated.
typedef enum { ESDG_RULE_AUTO, ESDG_RULE_CAUTIOUS, ESDG_RULE_SHARP } EsdgStepRule;

typedef enum {
    ESDG_SCHEME_AUTO,
    ESDG_SCHEME_CARPENTER_KENNEDY,
    ESDG_SCHEME_TOULORGE_DESMET,
    ESDG_SCHEME_NIEGEMANN,
} EsdgTimeScheme;

typedef struct {
    double end;    // INFINITY if only `steps` is given
    int64_t steps; // counted from time 0; INT64_MAX if only `end` is given
    EsdgStepControl control;
    double cfl, dt, tolerance;
    bool is_cfl_auto;
    bool measures_limit; // and takes `cfl` of that, in place of the rule's
    int levels;          // at most; 0 for auto
    EsdgStepRule rule;
    EsdgTimeScheme scheme;
} EsdgCaseTime;

// Of a problem that is steady. Its `time` has no end and the default step.
typedef struct {
    double tolerance;   // of the residual, relative to that of the first state
    int64_t iterations; // over all degrees
    double memory;      // in MB a rank, for the preconditioner; NAN for what the machine has free
} EsdgCaseSteady;

enum { ESDG_DEFAULT_ROWS = 100 }; // of a table without an interval

// Intervals are in simulated time, and NAN where the case gives none.
typedef struct {
    const char *prefix; // as seen from the working folder
    double snapshot_interval, monitor_interval, forces_interval, probes_interval;
    int snapshot_time_count;
    const double *snapshot_times; // besides those of the interval; rising, and maybe past the end
    double checkpoint_seconds;    // of wall-clock time; 0 for never
    int checkpoints_kept;
    double average_start;
} EsdgCaseOutput;

// What coefficients are made from: [reference], else [freestream], a uniform far field or initial state, or zeros.
typedef struct {
    double rho, velocity[3], p;
    double dynamic_pressure; // rho |velocity|^2 / 2; where it is 0 there are no coefficients
    double area, length;
    double origin[3];                            // of moments
    double drag_direction[3], lift_direction[3]; // unit vectors, along the velocity and across it
} EsdgCaseReference;

// What the case says of one of the mesh's boundaries, beyond its condition.
typedef struct {
    const char *velocity_places[3]; // in the case file, for messages: what gives each component, or else the type
    const char *mass_flow_place;    // likewise, or NULL
} EsdgCaseBoundary;

// Boundaries whose forces are added up.
typedef struct {
    const char *name;     // fit for a file name; empty for the plain [forces]
    const bool *includes; // for each of the mesh's boundaries
} EsdgCaseForces;

typedef struct {
    const char *name;
    const char *place; // in the case file, for messages
    double position[3];
} EsdgCaseProbe;

// esdg_case_resolve fills everything but mesh_path.
typedef struct {
    const char *mesh_path; // as seen from the working folder; NULL if the case names none
    const char *text;      // the resolved case: settings applied, defaults written out
    const char *preset;    // its name, or NULL
    EsdgProblem problem;
    EsdgCaseTime time;
    EsdgCaseSteady steady;
    EsdgCaseOutput output;
    EsdgCaseReference reference;
    const EsdgCaseBoundary *boundaries; // for each of the mesh's
    const bool *walls;                  // likewise; a symmetry plane is none
    int forces_count, probe_count;
    EsdgCaseForces *forces;
    EsdgCaseProbe *probes;
    struct EsdgCaseReader *reader; // owns all of the above
} EsdgCase;

// A case file, checked and evaluated. docs/case-file.md lists the keys.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "case/problem.h"
#include "mesh/mesh.h"

typedef enum { ESDG_STEP_CFL, ESDG_STEP_ERROR, ESDG_STEP_FIXED } EsdgStepControl;

typedef struct {
    double end;    // INFINITY if only `steps` is given
    int64_t steps; // counted from time 0; INT64_MAX if only `end` is given
    EsdgStepControl control;
    double cfl, dt, tolerance;
} EsdgCaseTime;

// Intervals are in simulated time, and NAN where the case gives none.
typedef struct {
    const char *prefix; // as seen from the working folder
    double snapshot_interval, monitor_interval, forces_interval, probes_interval;
    double checkpoint_seconds; // of wall-clock time; 0 for never
    int checkpoints_kept;
    double average_start;
} EsdgCaseOutput;

// What coefficients are made from: [reference], else a uniform far field, else a uniform initial state, else zeros.
typedef struct {
    double rho, velocity[3], p;
    double dynamic_pressure; // rho |velocity|^2 / 2; where it is 0 there are no coefficients
    double area, length;
    double origin[3];                            // of moments
    double drag_direction[3], lift_direction[3]; // unit vectors, along the velocity and across it
} EsdgCaseReference;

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
    EsdgCaseOutput output;
    EsdgCaseReference reference;
    int forces_count, probe_count;
    EsdgCaseForces *forces;
    EsdgCaseProbe *probes;
    struct EsdgCaseReader *reader; // owns all of the above
} EsdgCase;

// A file's text as UTF-8, whichever way it was saved. The caller frees it.
EsdgStatus esdg_case_load_text(const char *path, char **text);
// Splits the text of the file `path` and applies `settings` (SECTION.KEY=VALUE), which gives mesh_path. Mistakes wait
// for esdg_case_resolve, so that they are all listed together.
EsdgStatus esdg_case_parse(const char *path, const char *text, const char *const *settings, int setting_count,
                           EsdgCase *out);
// Call it once. The mesh need not outlive the case; without one, it only looks for the mistakes that need none.
EsdgStatus esdg_case_resolve(EsdgCase *config, const EsdgMeshHeader *mesh);
// Both steps, for the text that a snapshot holds.
EsdgStatus esdg_case_restore(const char *snapshot_path, const char *text, const EsdgMeshHeader *mesh, EsdgCase *out);
// Accepts a zeroed case, and one whose reading failed.
void esdg_case_release(EsdgCase *config);

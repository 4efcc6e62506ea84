// Reading snapshots. Nothing here is collective: every process opens the file and reads its own slices.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "case/problem.h"
#include "gas/gas.h"
#include "mesh/mesh.h"

// What the choice of the next time step remembers.
typedef struct {
    double caution;   // at most 1: the factor that failed steps have put on the CFL rule
    double next_dt;   // as the error control proposes it; 0 without one
    double errors[2]; // of the last step and the one before it, over the tolerance
} EsdgStepMemory;

// What local time stepping remembers. All is 0 in a run that never considered it.
typedef struct {
    int count;      // of levels; unless it is 0, the file has each element's
    int is_uniform; // 1 if the mesh has been found too uniform to gain from it
    double reserve; // the share by which the step is shortened, as the flow has been speeding up
    double regret;  // the work that better levels would have saved, in steps of the whole mesh
} EsdgLevelMemory;

// What is known of the step's measured limit. All is 0 in a run that never considered it.
typedef struct {
    double factor;      // on the rule's step; 0 while none is in force
    double last_limit;  // as the last trial found it, over the rule's step
    int stages;         // of the scheme that it holds for
    double rule_dt;     // the rule's shortest step when it was measured
    double age, debt;   // in right-hand sides: since it was measured or dropped, and spent on it but not yet won back
    double doubt;       // the share that is taken off, after alarms
    double usual_error; // of its steps; 0 before the first
    double slacks[ESDG_MOST_LEVELS]; // by what share each level's step in the trial fell short of the factor
} EsdgStretchMemory;

typedef struct {
    double time;
    int64_t step, element_count;
    int degree;
    uint64_t mesh_fingerprint;
    const char *case_text; // the resolved case
    double averaged_time;  // the span that the averages cover; 0 if there are none
    int64_t next_number;   // of the run's next numbered snapshot
    double dt;             // of the last step
    EsdgStepMemory memory;
    EsdgLevelMemory levels;
    EsdgStretchMemory stretch;
    int64_t outflow_face_count; // that have a memory
    int control_count;          // the number of boundaries if any is given its mass flow, or else 0
    bool shock_capturing;       // whether it was on; false in a file without the attribute
} EsdgSnapshotHeader;

typedef struct EsdgSnapshotFile EsdgSnapshotFile;

EsdgStatus esdg_snapshot_file_open(const char *path, EsdgSnapshotFile **file);
void esdg_snapshot_file_close(EsdgSnapshotFile *file);
// Owned by the file.
const EsdgSnapshotHeader *esdg_snapshot_file_header(const EsdgSnapshotFile *file);
// Where its mesh is now, as seen from the working folder; a run folder that was copied elsewhere finds its own.
// Owned by the file.
EsdgStatus esdg_snapshot_file_find_mesh(EsdgSnapshotFile *file, const char **path);

// The slice's elements one after another, each as [ESDG_VARIABLES][mode] conserved coefficients in element/basis.h.
// What is read is checked against its checksums.
EsdgStatus esdg_snapshot_file_read_state(EsdgSnapshotFile *file, const EsdgMeshSlice *slice, double *coefficients);
// Likewise, each element as [ESDG_AVERAGES][node].
EsdgStatus esdg_snapshot_file_read_averages(EsdgSnapshotFile *file, const EsdgMeshSlice *slice, double *values);

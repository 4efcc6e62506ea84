// One run of the solver, and the stages that it goes through. Everything here is collective, and gives every rank
// the same status.
#pragma once

#include <stdio.h>

#include "case/case.h"
#include "files/snapshot_file.h"
#include "flow/flow.h"
#include "run/catalogue.h"
#include "run/options.h"
#include "run/stop.h"

enum { ESDG_MOST_TIMED_STAGES = 32 };

// Of this job alone, however far the run had come before it.
typedef struct {
    int64_t steps, rejected_steps, faulty_steps;
    double setup_seconds, loop_seconds;
    double stage_seconds[ESDG_MOST_TIMED_STAGES];
} EsdgTally;

typedef struct {
    const EsdgSolveOptions *options;
    EsdgCase config;
    char mesh_path[PATH_MAX]; // absolute
    EsdgDomain domain;
    double estimated_bytes; // of all ranks
    const char *instruction_set;
    EsdgFlow *flow;
    struct EsdgMonitors *monitors;

    EsdgSnapshotHeader now; // where the run stands, as a snapshot would record it
    double stable_dt;       // of the present state
    bool is_resumed, has_new_degree;
    bool is_saved;                // the present state is in a file under the prefix
    char numbered_path[PATH_MAX]; // that file, if it is a numbered snapshot; otherwise empty

    // The first rank's.
    EsdgPrefixLock lock;
    EsdgCatalogue earlier; // what lay under the prefix at the start

    EsdgStopwatch watch;
    EsdgTally tally;
} EsdgRun;

// The time step at the start, and what limits it.
typedef struct {
    double dt, stable_dt, median_dt;
    EsdgPlace place;
} EsdgFirstStep;

EsdgStatus esdg_run(MPI_Comm comm, const EsdgSolveOptions *options);

// inputs.c: fills config, mesh_path and the domain's header.
EsdgStatus esdg_read_inputs(MPI_Comm comm, EsdgRun *run);
// The path itself, or for "-" the first line of standard input.
EsdgStatus esdg_resolve_input(MPI_Comm comm, const char *what, const char *given, char path[PATH_MAX]);

// memory.c: fails if the flow cannot fit.
EsdgStatus esdg_check_memory(EsdgRun *run);

// history.c: what the run does about the files that are already under its prefix.
EsdgStatus esdg_survey_prefix(EsdgRun *run);
// Sets the state, from a snapshot or the initial field. Changes no file.
EsdgStatus esdg_set_first_state(EsdgRun *run);
// Clears the way for what this run will write.
EsdgStatus esdg_adopt_prefix(EsdgRun *run);

// load.c: `is_damaged` tells a bad file from one that cannot be used for another reason.
EsdgStatus esdg_load_snapshot(EsdgRun *run, const char *path, bool *is_damaged);
// save.c
EsdgStatus esdg_save_snapshot(const EsdgRun *run, const char *path);

// step.c: one step that stands, after as many tries as it takes. `requests` goes in as this rank's and comes back as
// everyone's. After ESDG_UNPHYSICAL the flow is at its last good state.
EsdgStatus esdg_advance(EsdgRun *run, double landing, unsigned *requests);
EsdgStatus esdg_start_stepping(EsdgRun *run);
// loop.c
EsdgStatus esdg_time_loop(EsdgRun *run);

// report.c
int64_t esdg_run_node_count(const EsdgRun *run);
int64_t esdg_run_rhs_evaluations(const EsdgTally *tally);
double esdg_run_ns_per_node_rhs(const EsdgRun *run, double loop_seconds);
void esdg_report_size(const EsdgRun *run);
EsdgFirstStep esdg_report_first_step(const EsdgRun *run);
void esdg_report_speed(const EsdgRun *run);

// summary.c
EsdgStatus esdg_write_summary(const EsdgRun *run, const EsdgFirstStep *first, EsdgStatus outcome);

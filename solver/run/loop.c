// The time loop and its output. Tables get their rows before a snapshot of the same step is written, so whatever
// snapshot a run resumes from, the rows up to it are on the disk.
#include <inttypes.h>
#include <string.h>

#include "base/log.h"
#include "run/controller.h"
#include "run/monitors.h"
#include "run/run.h"
#include "run/schedule.h"

// Until a snapshot has been timed: a slow file system, and a state that is a tenth of the run's memory.
static const double guessed_seconds_per_byte = 0.1 / 100e6;

static bool is_over(const EsdgRun *run) {
    return esdg_run_is_over(&run->config.time, run->now.time, run->now.step);
}

static EsdgStatus save(EsdgRun *run, const char *path) {
    const double begun = esdg_clock();
    EsdgStatus status = esdg_monitors_sync(run);
    if (!status)
        status = esdg_save_snapshot(run, path);
    esdg_stopwatch_note_snapshot(&run->watch, begun);
    run->is_saved = status == ESDG_OK;
    return status;
}

static EsdgStatus save_numbered(EsdgRun *run) {
    esdg_snapshot_path(run->config.output.prefix, false, run->now.next_number++, run->numbered_path);
    const EsdgStatus status = save(run, run->numbered_path);
    if (!status)
        esdg_print_path(run->numbered_path);
    return status;
}

// Gives the file that holds the present state, which may be there already.
static EsdgStatus save_checkpoint(EsdgRun *run, bool replaces_older, char path[PATH_MAX]) {
    const EsdgCaseOutput *output = &run->config.output;
    if (*run->numbered_path)
        memcpy(path, run->numbered_path, PATH_MAX);
    else
        esdg_snapshot_path(output->prefix, true, run->now.step, path);
    if (run->is_saved)
        return ESDG_OK;
    const EsdgStatus status = save(run, path);
    if (!status && replaces_older && run->domain.rank == 0)
        esdg_remove_old_checkpoints(output->prefix, output->checkpoints_kept);
    return status;
}

// Of the checkpoints only a job's last is announced: the others may be gone by the time a reader gets to them.
static EsdgStatus save_last_state(EsdgRun *run, bool replaces_older, char path[PATH_MAX]) {
    const EsdgStatus status = save_checkpoint(run, replaces_older, path);
    if (!status && !*run->numbered_path)
        esdg_print_path(path);
    return status;
}

static EsdgStatus stop_early(EsdgRun *run, unsigned requests) {
    char path[PATH_MAX];
    const EsdgStatus status = save_last_state(run, true, path);
    const char *signal = esdg_caught_signal() ? esdg_caught_signal() : "a signal";
    return status ? status
                  : esdg_fail(ESDG_STOPPED_EARLY,
                              "stopped by %s at t = %.10g, step %" PRId64 ", with a checkpoint in %s; continue with "
                              "--restart auto",
                              requests & ESDG_REQUEST_SIGNAL ? signal : "the wall limit", run->now.time, run->now.step,
                              path);
}

static EsdgStatus stop_unphysical(EsdgRun *run) {
    char cause[ESDG_MESSAGE_SIZE], path[PATH_MAX];
    snprintf(cause, sizeof cause, "%s", esdg_error_message());
    EsdgStatus status = esdg_monitors_record_all(run, false);
    // The older checkpoints stay: they may be the only sound ones.
    if (!status)
        status = save_last_state(run, false, path);
    if (status)
        return esdg_fail(ESDG_UNPHYSICAL, "%s.\nThe last good state could not be saved: %s", cause,
                         esdg_error_message());
    return esdg_fail(ESDG_UNPHYSICAL, "%s.\nThe last good state is in %s", cause, path);
}

static EsdgStatus write_first_state(EsdgRun *run) {
    if (run->now.step == 0)
        run->now.dt = esdg_controller_propose(&run->config.time, &run->now.memory, run->stable_dt);
    const EsdgStatus status = esdg_monitors_record_all(run, !is_over(run));
    if (status || (run->is_saved && !is_over(run)))
        return status;
    if (run->is_resumed && is_over(run))
        esdg_log("the run has reached its end already; raise [time] end or steps to go on");
    if (!*run->numbered_path || run->has_new_degree)
        return save_numbered(run);
    esdg_print_path(run->numbered_path);
    return ESDG_OK;
}

static EsdgStatus write_output(EsdgRun *run, double time_before, double landing, unsigned requests) {
    EsdgStatus status =
        is_over(run) ? esdg_monitors_record_all(run, false) : esdg_monitors_record_due(run, time_before);
    if (!status && (run->now.time == landing || is_over(run)))
        status = save_numbered(run);
    if (status || is_over(run))
        return status;
    if (requests & ESDG_REQUESTS_TO_STOP)
        return stop_early(run, requests);
    char path[PATH_MAX];
    return requests & ESDG_REQUEST_CHECKPOINT ? save_checkpoint(run, true, path) : ESDG_OK;
}

// Of this job's work, so that the time left is right after a restart.
static double fraction_done(const EsdgRun *run, const EsdgSnapshotHeader *first) {
    const EsdgCaseTime *limits = &run->config.time;
    return fmax((run->now.time - first->time) / (limits->end - first->time),
                (double)(run->now.step - first->step) / (double)(limits->steps - first->step));
}

EsdgStatus esdg_time_loop(EsdgRun *run) {
    const EsdgSolveOptions *options = run->options;
    run->watch = esdg_stopwatch_start(options->started, options->wall_limit, run->config.output.checkpoint_seconds,
                                      guessed_seconds_per_byte * run->estimated_bytes);
    EsdgStatus status = write_first_state(run);
    const EsdgSnapshotHeader first = run->now;
    EsdgProgress progress = esdg_progress_start(options->progress);
    double landing = run->now.time;
    while (!status && !is_over(run)) {
        const double time_before = run->now.time;
        if (time_before >= landing)
            landing = esdg_next_landing(&run->config, time_before);
        unsigned requests = esdg_stopwatch_requests(&run->watch);
        if (esdg_advance(run, landing, &requests))
            return stop_unphysical(run);
        status = write_output(run, time_before, landing, esdg_stopwatch_confirm(run->domain.comm, requests));
        esdg_progress_update(&progress, fraction_done(run, &first), "t = %.6g, step %" PRId64 ", dt = %.3g",
                             run->now.time, run->now.step, run->now.dt);
    }
    return status;
}

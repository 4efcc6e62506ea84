// What a run does about the files that are already under its prefix. Only --force deletes any.
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log.h"
#include "parallel/agree.h"
#include "run/controller.h"
#include "run/run.h"

static bool has_earlier_run(const EsdgRun *run) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s_monitor.csv", run->config.output.prefix);
    struct stat facts;
    return run->earlier.count > 0 || (stat(path, &facts) == 0 && facts.st_size > 0);
}

static EsdgStatus survey(EsdgRun *run) {
    const EsdgSolveOptions *options = run->options;
    const char *prefix = run->config.output.prefix;
    EsdgStatus status = options->only_checks ? ESDG_OK : esdg_prefix_claim(prefix, &run->lock);
    if (!status)
        status = esdg_catalogue_list(prefix, &run->earlier);
    if (status || options->restart)
        return status ? status : esdg_catalogue_inspect(&run->earlier);
    if (options->overwrites || !has_earlier_run(run))
        return ESDG_OK;
    esdg_set_error_message("%s_*: an earlier run has this prefix; continue it with --restart auto, replace it with "
                           "--force, or choose another [output] prefix",
                           prefix);
    if (options->only_checks)
        esdg_warn("%s", esdg_error_message());
    return options->only_checks ? ESDG_OK : ESDG_BAD_INPUT;
}

EsdgStatus esdg_survey_prefix(EsdgRun *run) {
    return esdg_agree(run->domain.comm, run->domain.rank == 0 ? survey(run) : ESDG_OK);
}

static EsdgStatus resume_from_newest(EsdgRun *run) {
    for (int i = 0; !run->is_resumed; i++) {
        EsdgStoredSnapshot *stored = i < run->earlier.count ? &run->earlier.snapshots[i] : NULL;
        char path[PATH_MAX] = "";
        if (stored && !stored->is_damaged)
            snprintf(path, sizeof path, "%s", stored->path);
        MPI_Bcast(path, PATH_MAX, MPI_CHAR, 0, run->domain.comm);
        if (!*path)
            break;
        bool is_damaged = false;
        const EsdgStatus status = esdg_load_snapshot(run, path, &is_damaged);
        if (status && !is_damaged)
            return status;
        if (stored)
            stored->is_damaged = is_damaged;
    }
    return ESDG_OK;
}

static EsdgStatus resume(EsdgRun *run) {
    if (strcasecmp(run->options->restart, "auto") == 0)
        return resume_from_newest(run);
    char path[PATH_MAX];
    bool is_damaged = false;
    const EsdgStatus status = esdg_resolve_input(run->domain.comm, "snapshot", run->options->restart, path);
    return status ? status : esdg_load_snapshot(run, path, &is_damaged);
}

EsdgStatus esdg_set_first_state(EsdgRun *run) {
    run->now = (EsdgSnapshotHeader){.element_count = run->domain.mesh->element_count,
                                    .degree = run->config.problem.degree,
                                    .mesh_fingerprint = run->domain.mesh->fingerprint,
                                    .case_text = run->config.text,
                                    .memory = esdg_controller_start()};
    const EsdgStatus status = run->options->restart ? resume(run) : ESDG_OK;
    if (status || run->is_resumed)
        return status;
    if (run->options->restart)
        esdg_log("no complete snapshot under %s_*: starting afresh", run->config.output.prefix);
    return esdg_flow_set_initial(run->flow);
}

// The newest goes first, so that a job killed half way leaves a run that can still be resumed.
static EsdgStatus remove_earlier_run(const EsdgRun *run) {
    for (int i = 0; i < run->earlier.count; i++)
        if (unlink(run->earlier.snapshots[i].path) != 0)
            return esdg_fail(ESDG_SYSTEM_ERROR, "%s: cannot remove: %s", run->earlier.snapshots[i].path,
                             strerror(errno));
    return ESDG_OK;
}

static bool precedes_present(const EsdgRun *run, const EsdgStoredSnapshot *stored) {
    const EsdgSnapshotHeader *now = &run->now;
    if (!run->is_resumed)
        return false;
    if (stored->is_damaged)
        return stored->step < 0 && stored->number < (stored->is_checkpoint ? now->step : now->next_number - 1);
    return stored->step <= now->step && stored->time <= now->time && stored->mesh_fingerprint == now->mesh_fingerprint;
}

static void keep(EsdgRun *run, const EsdgStoredSnapshot *stored) {
    if (!stored->is_checkpoint && stored->number >= run->now.next_number)
        run->now.next_number = stored->number + 1;
    if (stored->step != run->now.step || stored->time != run->now.time)
        return;
    run->is_saved = true;
    if (!stored->is_checkpoint && !*run->numbered_path)
        snprintf(run->numbered_path, PATH_MAX, "%s", stored->path);
}

// Left in place, the snapshots of a future that this run replaces would be the next restart's newest.
static EsdgStatus set_aside_later(EsdgRun *run) {
    int kept = 0, later = 0;
    for (int i = 0; i < run->earlier.count; i++) {
        const EsdgStoredSnapshot *stored = &run->earlier.snapshots[i];
        if (precedes_present(run, stored)) {
            keep(run, stored);
            kept++;
            continue;
        }
        const EsdgStatus status = esdg_set_aside(stored->path);
        if (status)
            return status;
        if (stored->is_damaged)
            esdg_warn("%s is damaged or incomplete: passed over, and kept with the ending .old", stored->path);
        later += !stored->is_damaged;
    }
    if (later)
        esdg_warn("%d snapshots under %s_* do not lead up to step %" PRId64 "; they are kept with the ending .old",
                  later, run->config.output.prefix, run->now.step);
    // Under a new prefix the first state takes the number before the next, so the numbers go on as in the old run.
    if (!kept && run->now.next_number > 0)
        run->now.next_number--;
    return ESDG_OK;
}

EsdgStatus esdg_adopt_prefix(EsdgRun *run) {
    const MPI_Comm comm = run->domain.comm;
    EsdgStatus status = ESDG_OK;
    if (run->domain.rank == 0)
        status = run->options->restart ? set_aside_later(run) : remove_earlier_run(run);
    MPI_Bcast(&run->now.next_number, 1, MPI_INT64_T, 0, comm);
    MPI_Bcast(&run->is_saved, 1, MPI_C_BOOL, 0, comm);
    MPI_Bcast(run->numbered_path, PATH_MAX, MPI_CHAR, 0, comm);
    return esdg_agree(comm, status);
}

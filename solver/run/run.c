#include "run/run.h"

#include "base/log.h"
#include "base/safe_file.h"
#include "parallel/agree.h"
#include "run/monitors.h"

// Days of work should not end at a summary that cannot be written.
static EsdgStatus probe_summary(const EsdgRun *run) {
    EsdgStatus status = ESDG_OK;
    if (run->domain.rank == 0 && run->options->summary_path) {
        EsdgSafeFile probe;
        status = esdg_safe_file_begin(run->options->summary_path, &probe);
        esdg_safe_file_finish(&probe, ESDG_SYSTEM_ERROR);
    }
    return esdg_agree(run->domain.comm, status);
}

static EsdgStatus create_flow(EsdgRun *run) {
    const EsdgStatus status = esdg_flow_create(&run->config.problem, &run->domain, &run->flow);
    if (status == ESDG_SYSTEM_ERROR)
        return esdg_fail(status, "%s; the run needs about %.3g GB of memory over all ranks", esdg_error_message(),
                         run->estimated_bytes / 1e9);
    return status;
}

// The cheap checks come first.
static EsdgStatus set_up(MPI_Comm comm, EsdgRun *run) {
    EsdgStatus status = esdg_agree(comm, esdg_flow_instruction_set(&run->instruction_set));
    if (!status)
        status = esdg_read_inputs(comm, run);
    if (!status)
        status = probe_summary(run);
    if (!status)
        status = esdg_survey_prefix(run);
    if (!status)
        status = esdg_domain_read(&run->domain, run->config.problem.degree);
    if (!status)
        status = esdg_check_memory(run);
    if (!status)
        status = esdg_monitors_create(run);
    if (status)
        return status;
    esdg_report_size(run);
    status = create_flow(run);
    if (!status)
        status = esdg_set_first_state(run);
    return status ? status : esdg_start_stepping(run);
}

static EsdgStatus solve(EsdgRun *run) {
    EsdgStatus status = esdg_adopt_prefix(run);
    if (!status)
        status = esdg_monitors_open(run);
    return status ? status : esdg_time_loop(run);
}

static EsdgStatus carry_out(EsdgRun *run) {
    const EsdgFirstStep first = esdg_report_first_step(run);
    run->tally.setup_seconds = esdg_clock() - run->options->started;
    const EsdgStatus outcome = run->options->only_checks ? ESDG_OK : solve(run);
    if (outcome == ESDG_SYSTEM_ERROR || outcome == ESDG_BAD_INPUT)
        return outcome;
    if (run->options->only_checks)
        esdg_log("the case and the mesh are in order");
    else
        esdg_report_speed(run);
    const EsdgStatus status = esdg_write_summary(run, &first, outcome);
    return status ? status : outcome;
}

EsdgStatus esdg_run(MPI_Comm comm, const EsdgSolveOptions *options) {
    // The report is all that a check is for.
    if (options->only_checks && esdg_log_level() == ESDG_LOG_QUIET && !options->summary_path)
        esdg_log_set_level(ESDG_LOG_NORMAL);
    EsdgRun run = {.options = options};
    EsdgStatus status = set_up(comm, &run);
    if (!status)
        status = carry_out(&run);
    esdg_monitors_destroy(run.monitors);
    esdg_flow_destroy(run.flow);
    esdg_domain_close(&run.domain);
    esdg_case_release(&run.config);
    esdg_pool_release(&run.earlier.pool);
    esdg_prefix_release(&run.lock);
    return status;
}

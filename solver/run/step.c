// One time step, taken again with a smaller size where it fails.
#include <inttypes.h>

#include "base/log.h"
#include "run/controller.h"
#include "run/run.h"
#include "run/schedule.h"

enum { WARNINGS_SHOWN = 3, TEXT_SIZE = 512 };

// A stable step that falls to this share of the time gone by would never arrive anywhere.
static const double collapsed_step = 1e-12;

static const char *const fault_names[] = {
    [ESDG_FAULT_NONE] = "the time step collapses, as the speed of sound runs away",
    [ESDG_FAULT_DENSITY] = "negative density",
    [ESDG_FAULT_PRESSURE] = "negative pressure",
    [ESDG_FAULT_PROJECTION] = "the entropy projection gives no admissible density and pressure",
    [ESDG_FAULT_NOT_FINITE] = "a density, momentum or energy that is NaN or infinite",
};

static void describe_fault(EsdgRun *run, EsdgFault fault, char text[TEXT_SIZE]) {
    double median_dt = 0;
    const EsdgPlace place = fault ? esdg_flow_fault_place(run->flow) : esdg_flow_limiting_place(run->flow, &median_dt);
    snprintf(text, TEXT_SIZE, "%s in %s", fault_names[fault], esdg_describe_place(run->domain.mesh, &place).text);
}

EsdgStatus esdg_start_stepping(EsdgRun *run) {
    const EsdgStepReport report = esdg_flow_start(run->flow);
    run->stable_dt = report.stable_dt;
    if (!report.fault)
        return ESDG_OK;
    char fault[TEXT_SIZE];
    describe_fault(run, report.fault, fault);
    return esdg_fail(ESDG_UNPHYSICAL, "the first state, at t = %.10g, is unphysical at degree %d: %s. %s",
                     run->now.time, run->now.degree, fault,
                     run->is_resumed ? "Keep the snapshot's degree and gas, or resume from an earlier one"
                                     : "Smooth the jumps of [initial], or refine the mesh there");
}

static EsdgStatus give_up(EsdgRun *run, const char *fault) {
    const EsdgCaseTime *rule = &run->config.time;
    const EsdgProblem *problem = &run->config.problem;
    char first[TEXT_SIZE] = "a smaller [time] cfl";
    if (rule->control == ESDG_STEP_FIXED)
        snprintf(first, sizeof first, "a smaller [time] dt, or none (it is %.3g, and the stable step about %.3g)",
                 rule->dt, run->stable_dt);
    if (rule->control == ESDG_STEP_ERROR)
        snprintf(first, sizeof first, "a smaller [time] tolerance");
    const bool is_robust = problem->volume_flux <= ESDG_FLUX_RANOCHA && problem->riemann == ESDG_RIEMANN_RUSANOV;
    // Whoever resumes from here has changed something, and starts with a clean record.
    run->now.memory = esdg_controller_start();
    return esdg_fail(ESDG_UNPHYSICAL,
                     "the solution became unphysical after t = %.10g, step %" PRId64 ": %s.\n"
                     "Try %s%s, a lower degree or a finer mesh there, and check the boundary values and sources nearby",
                     run->now.time, run->now.step, fault, first,
                     is_robust ? "" : ", volume_flux = chandrashekar with riemann = rusanov");
}

// Monitors evaluate right-hand sides too, so the stages are timed around the steps alone.
static void add_stage_seconds(EsdgRun *run, double sign) {
    const char *const *names = NULL;
    const double *seconds = NULL;
    esdg_flow_stage_seconds(run->flow, &names, &seconds);
    for (int i = 0; i < ESDG_MOST_TIMED_STAGES && names[i]; i++)
        run->tally.stage_seconds[i] += sign * seconds[i];
}

static void accept(EsdgRun *run, double dt, double new_time, double stable_dt) {
    EsdgSnapshotHeader *now = &run->now;
    now->time = new_time;
    now->dt = dt;
    now->step++;
    run->tally.steps++;
    run->stable_dt = stable_dt;
    run->is_saved = false;
    *run->numbered_path = '\0';
    const double span = fmin(dt, new_time - run->config.output.average_start);
    if (run->config.problem.keeps_averages && span > 0) {
        now->averaged_time += span;
        esdg_flow_average(run->flow, span / now->averaged_time);
    }
}

static EsdgStatus recover(EsdgRun *run, EsdgFault fault, double dt) {
    char text[TEXT_SIZE];
    describe_fault(run, fault, text);
    esdg_flow_undo(run->flow);
    run->tally.faulty_steps++;
    if (!esdg_controller_back_off(&run->config.time, &run->now.memory, run->stable_dt, dt))
        return give_up(run, text);
    if (run->tally.faulty_steps <= WARNINGS_SHOWN)
        esdg_warn("t = %.6g: %s; taking the step again at half the size%s", run->now.time, text,
                  run->tally.faulty_steps == WARNINGS_SHOWN ? " (further repeats are only counted)" : "");
    return ESDG_OK;
}

static EsdgStatus take_step(EsdgRun *run, double landing, unsigned *requests) {
    const EsdgCaseTime *rule = &run->config.time;
    EsdgSnapshotHeader *now = &run->now;
    if (!(run->stable_dt > collapsed_step * now->time)) {
        char text[TEXT_SIZE];
        describe_fault(run, ESDG_FAULT_NONE, text);
        return give_up(run, text);
    }
    for (EsdgStatus status = ESDG_OK;;) {
        const double wanted = esdg_controller_propose(rule, &now->memory, run->stable_dt), left = landing - now->time;
        const double dt = esdg_step_towards(left, wanted, rule->control != ESDG_STEP_FIXED);
        const EsdgStepReport report = esdg_flow_step(run->flow, now->time, dt, *requests);
        *requests = report.flags;
        if (report.fault) {
            status = recover(run, report.fault, dt);
            if (status)
                return status;
        } else if (esdg_controller_judge(rule, &now->memory, run->stable_dt, dt, report.error)) {
            accept(run, dt, dt == left ? landing : now->time + dt, report.stable_dt);
            return ESDG_OK;
        } else {
            esdg_flow_undo(run->flow);
            run->tally.rejected_steps++;
        }
    }
}

EsdgStatus esdg_advance(EsdgRun *run, double landing, unsigned *requests) {
    add_stage_seconds(run, -1);
    const double begun = esdg_clock();
    const EsdgStatus status = take_step(run, landing, requests);
    run->tally.loop_seconds += esdg_clock() - begun;
    add_stage_seconds(run, 1);
    return status;
}

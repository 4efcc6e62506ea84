// What a run says about itself in the log.
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "run/controller.h"
#include "run/run.h"

int64_t esdg_run_node_count(const EsdgRun *run) {
    return run->domain.mesh->element_count * esdg_node_count(run->domain.mesh->dimension, run->config.problem.degree);
}

int64_t esdg_run_rhs_evaluations(const EsdgTally *tally) {
    return ESDG_RK_STAGES * (tally->steps + tally->rejected_steps + tally->faulty_steps);
}

double esdg_run_ns_per_node_rhs(const EsdgRun *run, double loop_seconds) {
    return 1e9 * loop_seconds * run->domain.rank_count /
           ((double)esdg_run_node_count(run) * (double)esdg_run_rhs_evaluations(&run->tally));
}

void esdg_report_size(const EsdgRun *run) {
    const EsdgMeshHeader *mesh = run->domain.mesh;
    char shapes[256] = "";
    for (int shape = 0; shape < ESDG_SHAPE_COUNT; shape++)
        if (mesh->shape_counts[shape])
            snprintf(shapes + strlen(shapes), sizeof shapes - strlen(shapes), "%s%" PRId64 " %s", *shapes ? ", " : "",
                     mesh->shape_counts[shape], esdg_shapes[shape].name);
    esdg_log("%" PRId64 " elements (%s), %dD, of order %d", mesh->element_count, shapes, mesh->dimension, mesh->order);
    const bool is_large = run->estimated_bytes >= 1e9;
    esdg_log("%s at degree %d: %" PRId64 " nodes on %d rank%s with %s kernels, in about %.1f %s of memory",
             run->config.problem.gas.viscosity > 0 ? "Navier-Stokes" : "Euler", run->config.problem.degree,
             esdg_run_node_count(run), run->domain.rank_count, run->domain.rank_count > 1 ? "s" : "",
             run->instruction_set, run->estimated_bytes / (is_large ? 1e9 : 1e6), is_large ? "GB" : "MB");
    if (run->domain.rank_count > mesh->element_count)
        esdg_warn("there are more ranks than elements, so some have nothing to do");
}

EsdgFirstStep esdg_report_first_step(const EsdgRun *run) {
    const EsdgCaseTime *rule = &run->config.time;
    EsdgFirstStep first = {.dt = esdg_controller_propose(rule, &run->now.memory, run->stable_dt),
                           .stable_dt = run->stable_dt};
    first.place = esdg_flow_limiting_place(run->flow, &first.median_dt);
    char steps[64] = "";
    if (isfinite(rule->end) && rule->control != ESDG_STEP_ERROR && rule->end > run->now.time)
        snprintf(steps, sizeof steps, ": about %.0f steps to t = %g", ceil((rule->end - run->now.time) / first.dt),
                 rule->end);
    esdg_log("time step dt = %.4g%s%s", first.dt,
             rule->control == ESDG_STEP_ERROR ? " at first, then by the error" : "", steps);
    esdg_log("the stable step, %.4g, is limited by %s; the median element's is %.3g times that", first.stable_dt,
             esdg_describe_place(run->domain.mesh, &first.place).text, first.median_dt / first.stable_dt);
    if (rule->control == ESDG_STEP_FIXED && rule->dt > 1.5 * run->stable_dt)
        esdg_warn("[time] dt is %.3g times the stable step; expect the run to blow up", rule->dt / run->stable_dt);
    return first;
}

void esdg_report_speed(const EsdgRun *run) {
    const EsdgTally *tally = &run->tally;
    if (tally->steps)
        esdg_log("%" PRId64 " steps to t = %.10g in %.3g s: %.3g ns per node and right-hand side", tally->steps,
                 run->now.time, tally->loop_seconds, esdg_run_ns_per_node_rhs(run, tally->loop_seconds));
    if (tally->faulty_steps || tally->rejected_steps)
        esdg_log("steps that were undone: %" PRId64 " as unphysical, %" PRId64 " for their error", tally->faulty_steps,
                 tally->rejected_steps);
}

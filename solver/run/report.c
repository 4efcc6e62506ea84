#include "run/report.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "march/runge_kutta.h"

int64_t esdg_report_node_count(const EsdgReport *report) {
    return report->inputs->domain.mesh->element_count *
           esdg_node_count(report->inputs->domain.mesh->dimension, report->inputs->config.problem.degree);
}

double esdg_report_ns_per_node_rhs(const EsdgReport *report, double loop_seconds) {
    return 1e9 * loop_seconds * report->inputs->domain.rank_count /
           ((double)esdg_report_node_count(report) * report->tally->rhs_evaluations);
}

void esdg_report_size(const EsdgReport *report) {
    const EsdgMeshHeader *mesh = report->inputs->domain.mesh;
    char shapes[256] = "";
    for (int shape = 0; shape < ESDG_SHAPE_COUNT; shape++)
        if (mesh->shape_counts[shape])
            snprintf(shapes + strlen(shapes), sizeof shapes - strlen(shapes), "%s%" PRId64 " %s", *shapes ? ", " : "",
                     mesh->shape_counts[shape], esdg_shapes[shape].name);
    esdg_log("%" PRId64 " elements (%s), %dD, of order %d", mesh->element_count, shapes, mesh->dimension, mesh->order);
    const bool is_large = report->estimated_bytes >= 1e9;
    esdg_log("%s at degree %d: %" PRId64 " nodes on %d rank%s with %s kernels, in about %.1f %s of memory",
             report->inputs->config.problem.gas.viscosity > 0 ? "Navier-Stokes" : "Euler",
             report->inputs->config.problem.degree, esdg_report_node_count(report), report->inputs->domain.rank_count,
             report->inputs->domain.rank_count > 1 ? "s" : "", report->instruction_set,
             report->estimated_bytes / (is_large ? 1e9 : 1e6), is_large ? "GB" : "MB");
    if (report->inputs->domain.rank_count > mesh->element_count)
        esdg_warn("there are more ranks than elements, so some have nothing to do");
}

static void report_levels(const EsdgStepOutlook *first) {
    const EsdgLevelOutlook *levels = &first->levels;
    char counts[24 * ESDG_MOST_LEVELS] = "";
    for (int level = 0; level < levels->count; level++)
        snprintf(counts + strlen(counts), sizeof counts - strlen(counts), "%s%" PRId64, level ? ", " : "",
                 levels->element_counts[level]);
    if (levels->count > 1)
        esdg_log("%d levels, each with half the step of the last, hold %s elements: an expected gain of %.3g",
                 levels->count, counts, levels->gain);
    else
        esdg_log("1 level: all elements take the same step, of %d stages", first->stages);
    if (first->stable_dt != first->cautious_dt)
        esdg_log("the sharp rule makes the stable step %.3g times the cautious rule's%s",
                 first->stable_dt / first->cautious_dt, first->is_sampled ? ", to judge by a sample" : "");
}

void esdg_report_first_step(const EsdgReport *report) {
    const EsdgCaseTime *rule = &report->inputs->config.time;
    const EsdgStepOutlook first = report->first_step;
    char steps[64] = "";
    if (isfinite(rule->end) && rule->control != ESDG_STEP_ERROR && rule->end > report->now->time)
        snprintf(steps, sizeof steps, ": about %.0f steps to t = %g", ceil((rule->end - report->now->time) / first.dt),
                 rule->end);
    esdg_log("time step dt = %.4g%s%s", first.dt,
             rule->control == ESDG_STEP_ERROR ? " at first, then by the error" : "", steps);
    esdg_log("the stable step, %.4g, is limited by %s; the median element's is %.3g times that", first.stable_dt,
             esdg_describe_place(report->inputs->domain.mesh, &first.place).text, first.median_dt / first.stable_dt);
    report_levels(&first);
    const double finest_dt = ldexp(rule->dt, 1 - first.levels.count) / esdg_runge_kutta(rule->scheme).reach;
    if (rule->control == ESDG_STEP_FIXED && finest_dt > 1.5 * first.stable_dt && !report->now->shock_capturing)
        esdg_warn("[time] dt is %.3g times the stable step; expect the run to blow up", finest_dt / first.stable_dt);
}

void esdg_report_speed(const EsdgReport *report) {
    const EsdgTally *tally = report->tally;
    if (tally->steps && report->inputs->config.problem.is_steady)
        esdg_log("%" PRId64 " iterations, with %" PRId64 " of GMRES, in %.3g s", tally->steps,
                 report->convergence.linear_iterations, tally->loop_seconds);
    else if (tally->steps)
        esdg_log("%" PRId64 " steps to t = %.10g in %.3g s: %.3g ns per node and right-hand side", tally->steps,
                 report->now->time, tally->loop_seconds, esdg_report_ns_per_node_rhs(report, tally->loop_seconds));
    if (tally->faulty_steps || tally->rejected_steps)
        esdg_log("steps that were undone: %" PRId64 " as unphysical, %" PRId64 " for their error", tally->faulty_steps,
                 tally->rejected_steps);
    if (report->now->stretch.factor > 0)
        esdg_log("the stability limit was measured, and made the step %.3g times the rule's",
                 report->now->stretch.factor);
    if (tally->overtaken_steps)
        esdg_log("long steps that were undone, as the flow changed too fast for them: %" PRId64,
                 tally->overtaken_steps);
}

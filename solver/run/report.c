// What a run says about itself: in the log, and as the JSON of --summary.
#include <inttypes.h>
#include <string.h>
#include <sys/resource.h>

#include "base/log.h"
#include "base/safe_file.h"
#include "base/text.h"
#include "parallel/agree.h"
#include "run/controller.h"
#include "run/run.h"

// Over all ranks.
typedef struct {
    double loop_seconds;                          // the longest
    double peak_bytes;                            // the sum
    double stage_seconds[ESDG_MOST_TIMED_STAGES]; // the mean
} Totals;

static int64_t node_count(const EsdgRun *run) {
    const int64_t n = run->config.problem.degree + 1;
    return run->domain.mesh->element_count * n * n * (run->domain.mesh->dimension == 3 ? n : 1);
}

static int64_t rhs_evaluations(const EsdgTally *tally) {
    return ESDG_RK_STAGES * (tally->steps + tally->rejected_steps + tally->faulty_steps);
}

static double ns_per_node_rhs(const EsdgRun *run, double loop_seconds) {
    return 1e9 * loop_seconds * run->domain.rank_count /
           ((double)node_count(run) * (double)rhs_evaluations(&run->tally));
}

static const char *instruction_set(void) {
    const char *name = "";
    return esdg_flow_instruction_set(&name) ? "unknown" : name;
}

void esdg_describe_place(const EsdgRun *run, const EsdgPlace *place, char *text, size_t size) {
    char z[32] = "", name[ESDG_ELEMENT_NAME_SIZE];
    if (run->domain.mesh->dimension == 3)
        snprintf(z, sizeof z, ", %.6g", place->position[2]);
    snprintf(text, size, "%s, a %s at (%.6g, %.6g%s)",
             esdg_element_name(run->domain.mesh, place->source_id, place->source_zone, name),
             esdg_shapes[place->shape].name, place->position[0], place->position[1], z);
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
             node_count(run), run->domain.rank_count, run->domain.rank_count > 1 ? "s" : "", instruction_set(),
             run->estimated_bytes / (is_large ? 1e9 : 1e6), is_large ? "GB" : "MB");
    if (run->domain.rank_count > mesh->element_count)
        esdg_warn("there are more ranks than elements, so some have nothing to do");
}

EsdgFirstStep esdg_report_first_step(const EsdgRun *run) {
    const EsdgCaseTime *rule = &run->config.time;
    EsdgFirstStep first = {.dt = esdg_controller_propose(rule, &run->now.memory, run->stable_dt),
                           .stable_dt = run->stable_dt};
    first.place = esdg_flow_limiting_place(run->flow, &first.median_dt);
    char place[256], steps[64] = "";
    esdg_describe_place(run, &first.place, place, sizeof place);
    if (isfinite(rule->end) && rule->control != ESDG_STEP_ERROR && rule->end > run->now.time)
        snprintf(steps, sizeof steps, ": about %.0f steps to t = %g", ceil((rule->end - run->now.time) / first.dt),
                 rule->end);
    esdg_log("time step dt = %.4g%s%s", first.dt,
             rule->control == ESDG_STEP_ERROR ? " at first, then by the error" : "", steps);
    esdg_log("the stable step, %.4g, is limited by %s; the median element's is %.3g times that", first.stable_dt, place,
             first.median_dt / first.stable_dt);
    if (rule->control == ESDG_STEP_FIXED && rule->dt > 1.5 * run->stable_dt)
        esdg_warn("[time] dt is %.3g times the stable step; expect the run to blow up", rule->dt / run->stable_dt);
    return first;
}

void esdg_report_speed(const EsdgRun *run) {
    const EsdgTally *tally = &run->tally;
    if (tally->steps)
        esdg_log("%" PRId64 " steps to t = %.10g in %.3g s: %.3g ns per node and right-hand side", tally->steps,
                 run->now.time, tally->loop_seconds, ns_per_node_rhs(run, tally->loop_seconds));
    if (tally->faulty_steps || tally->rejected_steps)
        esdg_log("steps that were undone: %" PRId64 " as unphysical, %" PRId64 " for their error", tally->faulty_steps,
                 tally->rejected_steps);
}

static Totals add_up(const EsdgRun *run) {
    const MPI_Comm comm = run->domain.comm;
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    const double peak_bytes = 1024 * (double)usage.ru_maxrss;
    Totals totals = {0};
    MPI_Reduce(&run->tally.loop_seconds, &totals.loop_seconds, 1, MPI_DOUBLE, MPI_MAX, 0, comm);
    MPI_Reduce(&peak_bytes, &totals.peak_bytes, 1, MPI_DOUBLE, MPI_SUM, 0, comm);
    MPI_Reduce(run->tally.stage_seconds, totals.stage_seconds, ESDG_MOST_TIMED_STAGES, MPI_DOUBLE, MPI_SUM, 0, comm);
    for (int i = 0; i < ESDG_MOST_TIMED_STAGES; i++)
        totals.stage_seconds[i] /= run->domain.rank_count;
    return totals;
}

static void write_number(FILE *out, const char *key, double value) {
    fprintf(out, "  \"%s\": ", key);
    esdg_write_json_number(out, value);
    fputs(",\n", out);
}

static void write_text(FILE *out, const char *key, const char *text) {
    fprintf(out, "  \"%s\": ", key);
    esdg_write_json_string(out, text);
    fputs(",\n", out);
}

static void write_json(FILE *out, const EsdgRun *run, const EsdgFirstStep *first, const Totals *totals,
                       EsdgStatus outcome) {
    const EsdgTally *tally = &run->tally;
    fputs("{\n", out);
    write_text(out, "version", ESDG_VERSION);
    write_text(out, "instruction_set", instruction_set());
    write_text(out, "mesh", run->mesh_path);
    write_text(out, "prefix", run->config.output.prefix);
    write_number(out, "exit_status", outcome);
    write_number(out, "ranks", run->domain.rank_count);
    write_number(out, "elements", (double)run->now.element_count);
    write_number(out, "degree", run->now.degree);
    write_number(out, "nodes", (double)node_count(run));
    write_number(out, "time", run->now.time);
    write_number(out, "steps", (double)run->now.step);
    write_number(out, "steps_taken", (double)tally->steps);
    write_number(out, "steps_rejected", (double)tally->rejected_steps);
    write_number(out, "steps_unphysical", (double)tally->faulty_steps);
    write_number(out, "rhs_evaluations", (double)rhs_evaluations(tally));
    write_number(out, "first_dt", first->dt);
    write_number(out, "stable_dt", first->stable_dt);
    write_number(out, "median_stable_dt", first->median_dt);
    write_number(out, "limiting_element", (double)first->place.source_id);
    write_number(out, "estimated_bytes", run->estimated_bytes);
    write_number(out, "peak_bytes", totals->peak_bytes);
    write_number(out, "setup_seconds", tally->setup_seconds);
    write_number(out, "loop_seconds", totals->loop_seconds);
    write_number(out, "wall_seconds", esdg_clock() - run->options->started);
    write_number(out, "ns_per_node_rhs", ns_per_node_rhs(run, totals->loop_seconds));
    const char *const *names = NULL;
    const double *own_seconds = NULL;
    esdg_flow_stage_seconds(run->flow, &names, &own_seconds);
    fputs("  \"stage_seconds\": {", out);
    for (int i = 0; i < ESDG_MOST_TIMED_STAGES && names[i]; i++) {
        fputs(i ? ", " : "", out);
        esdg_write_json_string(out, names[i]);
        fputs(": ", out);
        esdg_write_json_number(out, totals->stage_seconds[i]);
    }
    fputs("}\n}\n", out);
}

EsdgStatus esdg_write_summary(const EsdgRun *run, const EsdgFirstStep *first, EsdgStatus outcome) {
    if (!run->options->summary_path)
        return ESDG_OK;
    const Totals totals = add_up(run);
    EsdgStatus status = ESDG_OK;
    if (run->domain.rank == 0) {
        EsdgSafeFile file;
        status = esdg_safe_file_open(run->options->summary_path, &file);
        if (!status)
            write_json(file.stream, run, first, &totals, outcome);
        status = esdg_safe_file_finish(&file, status);
    }
    return esdg_agree(run->domain.comm, status);
}

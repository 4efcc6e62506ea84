#include "run/summary.h"

#include <sys/resource.h>

#include "base/safe_file.h"
#include "base/text.h"
#include "march/stretch.h"
#include "parallel/agree.h"

// Over all ranks.
typedef struct {
    double loop_seconds;                          // the longest
    double peak_bytes;                            // the sum
    double stage_seconds[ESDG_MOST_TIMED_STAGES]; // the mean
} Totals;

static Totals add_up(const EsdgReport *report) {
    const MPI_Comm comm = report->inputs->domain.comm;
    struct rusage usage = {0};
    getrusage(RUSAGE_SELF, &usage);
    const double peak_bytes = 1024 * (double)usage.ru_maxrss;
    Totals totals = {0};
    MPI_Reduce(&report->tally->loop_seconds, &totals.loop_seconds, 1, MPI_DOUBLE, MPI_MAX, 0, comm);
    MPI_Reduce(&peak_bytes, &totals.peak_bytes, 1, MPI_DOUBLE, MPI_SUM, 0, comm);
    MPI_Reduce(report->tally->stage_seconds, totals.stage_seconds, ESDG_MOST_TIMED_STAGES, MPI_DOUBLE, MPI_SUM, 0,
               comm);
    for (int i = 0; i < ESDG_MOST_TIMED_STAGES; i++)
        totals.stage_seconds[i] /= report->inputs->domain.rank_count;
    return totals;
}

static void write_number(FILE *out, const char *key, double value) {
    fprintf(out, "  \"%s\": ", key);
    esdg_write_json_number(out, value);
    fputs(",\n", out);
}

static void write_truth(FILE *out, const char *key, bool value) {
    fprintf(out, "  \"%s\": %s,\n", key, value ? "true" : "false");
}

static void write_text(FILE *out, const char *key, const char *text) {
    fprintf(out, "  \"%s\": ", key);
    esdg_write_json_string(out, text);
    fputs(",\n", out);
}

static void write_json(FILE *out, const EsdgReport *report, const Totals *totals, EsdgStatus outcome) {
    const EsdgTally *tally = report->tally;
    const EsdgStepOutlook *first = &report->first_step;
    fputs("{\n", out);
    write_text(out, "version", ESDG_VERSION);
    write_text(out, "instruction_set", report->instruction_set);
    write_text(out, "mesh", report->inputs->mesh_path);
    write_text(out, "prefix", report->inputs->config.output.prefix);
    write_number(out, "exit_status", outcome);
    write_number(out, "ranks", report->inputs->domain.rank_count);
    write_number(out, "elements", (double)report->now->element_count);
    write_number(out, "degree", report->now->degree);
    write_number(out, "nodes", (double)esdg_report_node_count(report));
    write_number(out, "time", report->now->time);
    write_number(out, "steps", (double)report->now->step);
    write_number(out, "steps_taken", (double)tally->steps);
    write_number(out, "steps_rejected", (double)tally->rejected_steps);
    write_number(out, "steps_unphysical", (double)tally->faulty_steps);
    write_number(out, "rhs_evaluations", tally->rhs_evaluations);
    write_number(out, "steps_overtaken", (double)tally->overtaken_steps);
    write_number(out, "limit_trials", (double)tally->trials);
    write_number(out, "stretch", esdg_stretch_factor(&report->now->stretch));
    write_number(out, "levels", fmax(report->now->levels.count, 1));
    write_number(out, "expected_gain", first->levels.gain);
    write_truth(out, "shock_capturing", report->now->shock_capturing);
    if (report->inputs->config.problem.is_steady) {
        write_truth(out, "converged", report->convergence.has_converged);
        write_number(out, "residual_drop", report->convergence.residual_drop);
        write_number(out, "iterations", (double)tally->steps);
        write_number(out, "linear_iterations", (double)report->convergence.linear_iterations);
    }
    write_number(out, "first_dt", first->dt);
    write_number(out, "stable_dt", first->stable_dt);
    write_number(out, "median_stable_dt", first->median_dt);
    write_number(out, "limiting_element", (double)first->place.source_id);
    write_number(out, "estimated_bytes", report->estimated_bytes);
    write_number(out, "peak_bytes", totals->peak_bytes);
    write_number(out, "setup_seconds", report->setup_seconds);
    write_number(out, "loop_seconds", totals->loop_seconds);
    write_number(out, "wall_seconds", esdg_clock() - report->inputs->options->started);
    write_number(out, "ns_per_node_rhs", esdg_report_ns_per_node_rhs(report, totals->loop_seconds));
    const char *const *names = tally->stage_names;
    fputs("  \"stage_seconds\": {", out);
    for (int i = 0; i < ESDG_MOST_TIMED_STAGES && names[i]; i++) {
        fputs(i ? ", " : "", out);
        esdg_write_json_string(out, names[i]);
        fputs(": ", out);
        esdg_write_json_number(out, totals->stage_seconds[i]);
    }
    fputs("}\n}\n", out);
}

EsdgStatus esdg_summary_probe(const EsdgInputs *inputs) {
    EsdgStatus status = ESDG_OK;
    if (inputs->domain.rank == 0 && inputs->options->summary_path) {
        EsdgSafeFile probe;
        status = esdg_safe_file_begin(inputs->options->summary_path, &probe);
        esdg_safe_file_finish(&probe, ESDG_SYSTEM_ERROR);
    }
    return esdg_agree(inputs->domain.comm, status);
}

EsdgStatus esdg_summary_write(const EsdgReport *report, EsdgStatus outcome) {
    if (!report->inputs->options->summary_path)
        return ESDG_OK;
    const Totals totals = add_up(report);
    EsdgStatus status = ESDG_OK;
    if (report->inputs->domain.rank == 0) {
        EsdgSafeFile file;
        status = esdg_safe_file_open(report->inputs->options->summary_path, &file);
        if (!status)
            write_json(file.stream, report, &totals, outcome);
        status = esdg_safe_file_finish(&file, status);
    }
    return esdg_agree(report->inputs->domain.comm, status);
}

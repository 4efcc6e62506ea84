// The JSON of --summary.
#include <sys/resource.h>

#include "base/safe_file.h"
#include "base/text.h"
#include "parallel/agree.h"
#include "run/run.h"

// Over all ranks.
typedef struct {
    double loop_seconds;                          // the longest
    double peak_bytes;                            // the sum
    double stage_seconds[ESDG_MOST_TIMED_STAGES]; // the mean
} Totals;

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
    write_text(out, "instruction_set", run->instruction_set);
    write_text(out, "mesh", run->mesh_path);
    write_text(out, "prefix", run->config.output.prefix);
    write_number(out, "exit_status", outcome);
    write_number(out, "ranks", run->domain.rank_count);
    write_number(out, "elements", (double)run->now.element_count);
    write_number(out, "degree", run->now.degree);
    write_number(out, "nodes", (double)esdg_run_node_count(run));
    write_number(out, "time", run->now.time);
    write_number(out, "steps", (double)run->now.step);
    write_number(out, "steps_taken", (double)tally->steps);
    write_number(out, "steps_rejected", (double)tally->rejected_steps);
    write_number(out, "steps_unphysical", (double)tally->faulty_steps);
    write_number(out, "rhs_evaluations", (double)esdg_run_rhs_evaluations(tally));
    write_number(out, "first_dt", first->dt);
    write_number(out, "stable_dt", first->stable_dt);
    write_number(out, "median_stable_dt", first->median_dt);
    write_number(out, "limiting_element", (double)first->place.source_id);
    write_number(out, "estimated_bytes", run->estimated_bytes);
    write_number(out, "peak_bytes", totals->peak_bytes);
    write_number(out, "setup_seconds", tally->setup_seconds);
    write_number(out, "loop_seconds", totals->loop_seconds);
    write_number(out, "wall_seconds", esdg_clock() - run->options->started);
    write_number(out, "ns_per_node_rhs", esdg_run_ns_per_node_rhs(run, totals->loop_seconds));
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

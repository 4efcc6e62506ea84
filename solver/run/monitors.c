#include "run/monitors.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/forces.h"
#include "analysis/probes.h"
#include "parallel/agree.h"
#include "run/schedule.h"
#include "run/series.h"

typedef struct Table Table;

struct Table {
    EsdgSeries series;
    void (*measure)(const EsdgRun *run, Table *table); // collective; fills the first rank's values
    double *values;
    EsdgSurface surface; // for forces
};

struct EsdgMonitors {
    EsdgPool pool;
    int table_count;
    Table *tables;
    EsdgProbe *probes;
    double *coefficients; // of one element
};

static const char *const integral_columns[] = {
    "dt",         "mass",      "energy", "entropy",   "entropy_rate",       "kinetic_energy",
    "enstrophy",  "min_rho",   "min_p",  "mass_rate", "entropy_rate_scale", "momentum_x",
    "momentum_y", "momentum_z"};
enum { INTEGRAL_COLUMNS = sizeof integral_columns / sizeof *integral_columns };

static void measure_integrals(const EsdgRun *run, Table *table) {
    const EsdgIntegrals sums = esdg_flow_integrals(run->flow, run->now.time);
    const double values[INTEGRAL_COLUMNS] = {
        run->now.dt,      sums.mass,       sums.energy, sums.entropy,   sums.entropy_rate,       sums.kinetic_energy,
        sums.enstrophy,   sums.min_rho,    sums.min_p,  sums.mass_rate, sums.entropy_rate_scale, sums.momentum[0],
        sums.momentum[1], sums.momentum[2]};
    memcpy(table->values, values, sizeof values);
}

static void measure_forces(const EsdgRun *run, Table *table) {
    const EsdgSurface *surface = &table->surface;
    EsdgLoad own = {0}, total = {0};
    for (int64_t f = 0; f < surface->face_count; f++) {
        const EsdgSurfaceFace *face = &surface->faces[f];
        if (f == 0 || face->element != face[-1].element)
            esdg_flow_get_element(run->flow, face->element, run->monitors->coefficients);
        esdg_surface_add_load(surface, face, run->monitors->coefficients, &run->config.reference, &own);
    }
    MPI_Reduce(&own, &total, ESDG_LOAD_DOUBLES, MPI_DOUBLE, MPI_SUM, 0, run->domain.comm);
    double columns[ESDG_LOAD_COLUMNS];
    esdg_load_columns(&total, &run->config.reference, columns);
    memcpy(table->values, columns, (size_t)table->series.value_count * sizeof *columns);
}

static void measure_probes(const EsdgRun *run, Table *table) {
    const EsdgMonitors *monitors = run->monitors;
    const EsdgMeshSlice *slice = &run->domain.slice;
    memset(table->values, 0, (size_t)table->series.value_count * sizeof *table->values);
    for (ptrdiff_t i = 0; i < run->config.probe_count; i++) {
        const EsdgProbe *probe = &monitors->probes[i];
        if (!esdg_probe_is_in(probe, slice))
            continue;
        esdg_flow_get_element(run->flow, probe->element - slice->first, monitors->coefficients);
        esdg_probe_primitive(probe, &run->config.problem.gas, monitors->coefficients,
                             table->values + ESDG_VARIABLES * i);
    }
    MPI_Reduce(run->domain.rank ? table->values : MPI_IN_PLACE, run->domain.rank ? NULL : table->values,
               table->series.value_count, MPI_DOUBLE, MPI_SUM, 0, run->domain.comm);
}

static EsdgStatus add_table(const EsdgRun *run, const char *name, double interval, int count,
                            const char *const *columns, void (*measure)(const EsdgRun *, Table *)) {
    EsdgMonitors *monitors = run->monitors;
    Table *table = &monitors->tables[monitors->table_count++];
    table->measure = measure;
    table->values = ESDG_NEW(&monitors->pool, double, count);
    const EsdgStatus status = esdg_pool_status(&monitors->pool);
    return status ? status
                  : esdg_series_create(&monitors->pool, run->config.output.prefix, name,
                                       isnan(interval) ? run->config.output.monitor_interval : interval, count, columns,
                                       &table->series);
}

static EsdgStatus add_forces(const EsdgRun *run, const EsdgCaseForces *group) {
    EsdgMonitors *monitors = run->monitors;
    const EsdgCase *config = &run->config;
    const char *name = esdg_pool_format(&monitors->pool, "forces%s%s", *group->name ? "_" : "", group->name);
    const int count = config->reference.dynamic_pressure > 0 ? ESDG_LOAD_COLUMNS : ESDG_LOAD_PLAIN_COLUMNS;
    const EsdgStatus status =
        add_table(run, name, config->output.forces_interval, count, esdg_load_column_names, measure_forces);
    return status ? status
                  : esdg_surface_create(&monitors->pool, run->domain.mesh, &run->domain.slice, group->includes,
                                        &config->problem.gas, config->problem.degree,
                                        &monitors->tables[monitors->table_count - 1].surface);
}

static EsdgStatus add_probes(const EsdgRun *run) {
    static const char *const variables[ESDG_VARIABLES] = {"rho", "u", "v", "w", "p"};
    EsdgMonitors *monitors = run->monitors;
    const EsdgCase *config = &run->config;
    const int count = ESDG_VARIABLES * config->probe_count;
    const char **columns = ESDG_NEW(&monitors->pool, const char *, count);
    for (int i = 0; columns && i < count; i++)
        columns[i] = esdg_pool_format(&monitors->pool, "%s_%s", config->probes[i / ESDG_VARIABLES].name,
                                      variables[i % ESDG_VARIABLES]);
    for (int i = 0; i < config->probe_count; i++)
        memcpy(monitors->probes[i].x, config->probes[i].position, sizeof monitors->probes[i].x);
    const EsdgStatus status = add_table(run, "probes", config->output.probes_interval, count, columns, measure_probes);
    return status ? status
                  : esdg_probes_search(run->domain.mesh, &run->domain.slice, config->probe_count, monitors->probes);
}

static EsdgStatus add_tables(EsdgRun *run) {
    const EsdgCase *config = &run->config;
    EsdgMonitors *monitors = run->monitors = calloc(1, sizeof *monitors);
    if (!monitors)
        return esdg_fail(ESDG_SYSTEM_ERROR, "out of memory");
    monitors->tables = ESDG_NEW(&monitors->pool, Table, config->forces_count + 2);
    monitors->probes = ESDG_NEW(&monitors->pool, EsdgProbe, config->probe_count);
    monitors->coefficients =
        ESDG_NEW(&monitors->pool, double, (ESDG_VARIABLES * esdg_shape_mode_count(ESDG_HEX, config->problem.degree)));
    EsdgStatus status = esdg_pool_status(&monitors->pool);
    if (!status)
        status = add_table(run, "monitor", NAN, INTEGRAL_COLUMNS, integral_columns, measure_integrals);
    for (int i = 0; !status && i < config->forces_count; i++)
        status = add_forces(run, &config->forces[i]);
    return status || !config->probe_count ? status : add_probes(run);
}

static EsdgStatus refuse_probes_outside(const EsdgRun *run) {
    char list[ESDG_MESSAGE_SIZE] = "";
    for (int i = 0; i < run->config.probe_count; i++)
        if (esdg_probes_check(run->domain.mesh, 1, &run->monitors->probes[i]))
            snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s%s", *list ? "\n" : "",
                     run->config.probes[i].place, esdg_error_message());
    return *list ? esdg_fail(ESDG_BAD_INPUT, "%s", list) : ESDG_OK;
}

EsdgStatus esdg_monitors_create(EsdgRun *run) {
    const EsdgDomain *domain = &run->domain;
    const int probe_count = run->config.probe_count;
    EsdgStatus status = esdg_agree(domain->comm, add_tables(run));
    if (status || !run->monitors)
        return status;
    status = esdg_probes_agree(domain->comm, probe_count, run->monitors->probes);
    if (!status)
        status = refuse_probes_outside(run);
    if (!status)
        status = esdg_probes_prepare(&run->monitors->pool, &domain->slice, run->config.problem.degree, probe_count,
                                     run->monitors->probes);
    return esdg_agree(domain->comm, status);
}

EsdgStatus esdg_monitors_open(const EsdgRun *run) {
    EsdgStatus status = ESDG_OK;
    for (int i = 0; i < run->monitors->table_count; i++) {
        EsdgSeries *series = &run->monitors->tables[i].series;
        if (!status && run->domain.rank == 0)
            status = esdg_series_open(series, run->is_resumed ? run->now.step : -1);
        MPI_Bcast(&series->last_step, 1, MPI_INT64_T, 0, run->domain.comm);
    }
    return esdg_agree(run->domain.comm, status);
}

static EsdgStatus record(const EsdgRun *run, Table *table) {
    table->measure(run, table);
    return esdg_agree(run->domain.comm,
                      esdg_series_append(&table->series, run->now.time, run->now.step, table->values));
}

EsdgStatus esdg_monitors_record_due(const EsdgRun *run, double time_before) {
    EsdgStatus status = ESDG_OK;
    for (int i = 0; !status && i < run->monitors->table_count; i++) {
        Table *table = &run->monitors->tables[i];
        if (esdg_row_is_due(&run->config.time, table->series.interval, time_before, run->now.time, run->now.step))
            status = record(run, table);
    }
    return status;
}

EsdgStatus esdg_monitors_record_all(const EsdgRun *run, bool only_empty) {
    EsdgStatus status = ESDG_OK;
    for (int i = 0; !status && i < run->monitors->table_count; i++) {
        Table *table = &run->monitors->tables[i];
        if (table->series.last_step < (only_empty ? 0 : run->now.step))
            status = record(run, table);
    }
    return status;
}

EsdgStatus esdg_monitors_sync(const EsdgRun *run) {
    EsdgStatus status = ESDG_OK;
    for (int i = 0; !status && i < run->monitors->table_count; i++)
        status = esdg_series_sync(&run->monitors->tables[i].series);
    return esdg_agree(run->domain.comm, status);
}

void esdg_monitors_destroy(EsdgMonitors *monitors) {
    if (!monitors)
        return;
    for (int i = 0; i < monitors->table_count; i++)
        esdg_series_close(&monitors->tables[i].series);
    esdg_pool_release(&monitors->pool);
    free(monitors);
}

#include "run/history/load.h"

#include <inttypes.h>

#include "base/log.h"
#include "files/snapshot_layout.h"
#include "parallel/agree.h"
#include "run/history/case_changes.h"
#include "run/history/outflow_rows.h"
#include "run/history/transfer/degree_change.h"

enum { BLOCK_VALUES = 1 << 19 };

typedef struct {
    EsdgPool pool;
    const EsdgInputs *inputs;
    EsdgFlow *flow;
    EsdgSnapshotFile *file;
    int degree; // the snapshot's
    double *block;
    bool changes_degree;
    EsdgDegreeChange change;
    // Averages are values at the nodes of the cube, whatever the shape.
    EsdgBasis cube; // of the snapshot's degree, on the nodes of the run's
    double *averages;
} Loader;

static EsdgStatus prepare(Loader *loader) {
    const EsdgInputs *inputs = loader->inputs;
    const int degree = inputs->config.problem.degree, dimension = inputs->domain.mesh->dimension;
    loader->degree = esdg_snapshot_file_header(loader->file)->degree;
    loader->changes_degree = loader->degree != degree;
    loader->block = ESDG_NEW(&loader->pool, double, BLOCK_VALUES);
    if (!loader->changes_degree)
        return esdg_pool_status(&loader->pool);
    loader->change =
        (EsdgDegreeChange){.placer = {.inputs = inputs, .flow = loader->flow}, .old_degree = loader->degree};
    loader->averages = ESDG_NEW(&loader->pool, double, (ESDG_AVERAGES * esdg_node_count(dimension, degree)));
    const EsdgStatus status = esdg_basis_create_gauss(&loader->pool, esdg_cube_shape(dimension), loader->degree,
                                                      degree + 1, &loader->cube, NULL);
    return status ? status : esdg_degree_change_prepare(&loader->change);
}

static void put_state(Loader *loader, int64_t element, const double *coefficients) {
    if (loader->changes_degree)
        esdg_degree_change_take(&loader->change, element, coefficients);
    else
        esdg_flow_set_element(loader->flow, element, coefficients);
}

static void put_averages(Loader *loader, int64_t element, const double *values) {
    const EsdgBasis *cube = &loader->cube;
    for (ptrdiff_t f = 0; loader->changes_degree && f < ESDG_AVERAGES; f++)
        esdg_basis_evaluate(cube, ESDG_VALUES, values + f * cube->mode_count, loader->averages + f * cube->point_count);
    esdg_flow_set_averages(loader->flow, element, loader->changes_degree ? loader->averages : values);
}

static void put_level(Loader *loader, int64_t element, const double *level) {
    esdg_flow_levels(loader->flow)[element] = (int8_t)fmin(fmax(*level, 0), ESDG_MOST_LEVELS - 1);
}

static EsdgStatus load_array(Loader *loader, const EsdgSnapshotArray *array,
                             void (*put)(Loader *, int64_t, const double *)) {
    const EsdgMeshSlice *slice = &loader->inputs->domain.slice;
    EsdgStatus status = ESDG_OK;
    for (int64_t element = 0; !status && element < slice->count;) {
        const EsdgMeshSlice part = esdg_snapshot_part(array, slice, loader->degree, element, BLOCK_VALUES);
        status = esdg_snapshot_file_read_array(loader->file, array, &part, loader->block);
        const double *values = loader->block;
        for (const int64_t end = element + part.count; !status && element < end; element++) {
            put(loader, element, values);
            values += array->element_size((EsdgShape)slice->shapes[element], loader->degree);
        }
    }
    return status;
}

// Not if the case now has them start later than they did.
static bool averages_go_on(const EsdgInputs *inputs, const EsdgSnapshotHeader *header) {
    return inputs->config.problem.keeps_averages && header->averaged_time > 0 &&
           header->time - header->averaged_time >= inputs->config.output.average_start - 1e-9 * header->time;
}

static EsdgStatus load_arrays(const EsdgInputs *inputs, EsdgSnapshotFile *file, bool resumes, EsdgFlow *flow) {
    const EsdgSnapshotHeader *header = esdg_snapshot_file_header(file);
    Loader loader = {.inputs = inputs, .flow = flow, .file = file};
    EsdgStatus status = prepare(&loader);
    if (!status)
        status = load_array(&loader, &esdg_snapshot_state, put_state);
    if (!status && resumes && averages_go_on(inputs, header))
        status = load_array(&loader, &esdg_snapshot_averages, put_averages);
    if (!status && resumes && !loader.changes_degree && header->levels.count)
        status = load_array(&loader, &esdg_snapshot_levels, put_level);
    status = esdg_agree(inputs->domain.comm, status);
    if (!status && loader.changes_degree)
        esdg_degree_change_finish(&loader.change);
    esdg_pool_release(&loader.change.placer.pool);
    esdg_pool_release(&loader.pool);
    return status;
}

bool esdg_snapshot_fits_mesh(const EsdgSnapshotHeader *header, const EsdgMeshHeader *mesh) {
    return header->mesh_fingerprint == mesh->fingerprint && header->element_count == mesh->element_count;
}

EsdgStatus esdg_load_state(const EsdgInputs *inputs, EsdgSnapshotFile *file, EsdgFlow *flow) {
    return load_arrays(inputs, file, false, flow);
}

static void take_over(const EsdgInputs *inputs, const char *path, const EsdgSnapshotHeader *header,
                      EsdgSnapshotHeader *now) {
    now->time = header->time;
    now->step = header->step;
    now->dt = header->dt;
    now->next_number = header->next_number;
    now->averaged_time = averages_go_on(inputs, header) ? header->averaged_time : 0;
    now->shock_capturing = header->shock_capturing;
    if (header->degree == now->degree) {
        now->memory = header->memory;
        now->levels = header->levels;
        now->stretch = header->stretch;
    }
    esdg_log("resuming from %s at t = %.10g, step %" PRId64, path, now->time, now->step);
    esdg_report_case_changes(inputs, path, header);
    if (header->averaged_time > 0 && now->averaged_time == 0)
        esdg_warn("%s: its time averages are not carried on, as the case %s", path,
                  inputs->config.problem.keeps_averages ? "has them start later" : "has no [average]");
}

EsdgStatus esdg_load_snapshot(const EsdgInputs *inputs, const char *path, EsdgFlow *flow, EsdgSnapshotHeader *now,
                              bool *is_damaged) {
    EsdgSnapshotFile *file = NULL;
    EsdgStatus status = esdg_agree(inputs->domain.comm, esdg_snapshot_file_open(path, &file));
    const EsdgSnapshotHeader *header = file ? esdg_snapshot_file_header(file) : NULL;
    *is_damaged = false;
    if (!status && header) {
        if (!esdg_snapshot_fits_mesh(header, inputs->domain.mesh)) {
            status = esdg_fail(ESDG_BAD_INPUT,
                               "%s: was computed on another mesh (of %" PRId64 " elements) than %s (%" PRId64
                               "); name its own with --mesh, or begin a new run from its state with --start-from",
                               path, header->element_count, inputs->mesh_path, now->element_count);
        } else {
            status = load_arrays(inputs, file, true, flow);
            if (!status)
                status = esdg_agree(inputs->domain.comm,
                                    esdg_load_boundaries(file, &inputs->config.problem, &inputs->domain, flow));
            *is_damaged = status == ESDG_BAD_INPUT;
        }
        if (!status)
            take_over(inputs, path, header, now);
    }
    esdg_snapshot_file_close(file);
    return status;
}

#include "files/snapshot_layout.h"

#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "case/problem.h"

const EsdgFileFormat esdg_snapshot_format = {"esdg-snapshot", 1, "snapshot"};

static int state_size(EsdgShape shape, int degree) {
    return ESDG_VARIABLES * esdg_shape_mode_count(shape, degree);
}

static int averages_size(EsdgShape shape, int degree) {
    return ESDG_AVERAGES * esdg_node_count(esdg_shapes[shape].dimension, degree);
}

static int level_size(EsdgShape shape, int degree) {
    (void)shape;
    (void)degree;
    return 1;
}

const EsdgSnapshotArray esdg_snapshot_state = {"state", "state_index", state_size};
const EsdgSnapshotArray esdg_snapshot_averages = {"averages", "averages_index", averages_size};
const EsdgSnapshotArray esdg_snapshot_levels = {"levels", "levels_index", level_size};

int64_t esdg_snapshot_array_size(const EsdgSnapshotArray *array, const EsdgMeshSlice *slice, int degree) {
    int64_t size = 0;
    for (int64_t e = 0; e < slice->count; e++)
        size += array->element_size((EsdgShape)slice->shapes[e], degree);
    return size;
}

EsdgMeshSlice esdg_snapshot_part(const EsdgSnapshotArray *array, const EsdgMeshSlice *slice, int degree, int64_t from,
                                 int64_t capacity) {
    EsdgMeshSlice part = {.first = slice->first + from, .shapes = slice->shapes + from};
    while (from + part.count < slice->count &&
           (capacity -= array->element_size((EsdgShape)part.shapes[part.count], degree)) >= 0)
        part.count++;
    return part;
}

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "checksums are those of little-endian bytes");

int64_t esdg_snapshot_checksum(int64_t element, const double *values, int count) {
    return (int64_t)crc32((uint32_t)element, (const Bytef *)values, (uInt)count * (uInt)sizeof *values);
}

typedef struct {
    const char *name;
    hid_t type;
    int count;
    void *values;
    bool is_optional; // the first files of this version lack it
} Attribute;

static void transfer_attributes(EsdgHdf5 *file, EsdgSnapshotHeader *header, int64_t *text_checksum, bool writing) {
    int shock_capturing = header->shock_capturing;
    const Attribute attributes[] = {
        {"time", H5T_NATIVE_DOUBLE, 1, &header->time, false},
        {"step", H5T_NATIVE_INT64, 1, &header->step, false},
        {"dt", H5T_NATIVE_DOUBLE, 1, &header->dt, false},
        {"degree", H5T_NATIVE_INT, 1, &header->degree, false},
        {"element_count", H5T_NATIVE_INT64, 1, &header->element_count, false},
        {"mesh_fingerprint", H5T_NATIVE_UINT64, 1, &header->mesh_fingerprint, false},
        {"averaged_time", H5T_NATIVE_DOUBLE, 1, &header->averaged_time, false},
        {"next_number", H5T_NATIVE_INT64, 1, &header->next_number, false},
        {"step_caution", H5T_NATIVE_DOUBLE, 1, &header->memory.caution, false},
        {"next_dt", H5T_NATIVE_DOUBLE, 1, &header->memory.next_dt, false},
        {"step_errors", H5T_NATIVE_DOUBLE, 2, header->memory.errors, false},
        {"case_checksum", H5T_NATIVE_INT64, 1, text_checksum, false},
        {"outflow_face_count", H5T_NATIVE_INT64, 1, &header->outflow_face_count, true},
        {"control_count", H5T_NATIVE_INT, 1, &header->control_count, true},
        {"shock_capturing", H5T_NATIVE_INT, 1, &shock_capturing, true},
        {"level_count", H5T_NATIVE_INT, 1, &header->levels.count, true},
        {"mesh_is_uniform", H5T_NATIVE_INT, 1, &header->levels.is_uniform, true},
        {"level_reserve", H5T_NATIVE_DOUBLE, 1, &header->levels.reserve, true},
        {"level_regret", H5T_NATIVE_DOUBLE, 1, &header->levels.regret, true},
        {"stretch", H5T_NATIVE_DOUBLE, 1, &header->stretch.factor, true},
        {"stretch_slacks", H5T_NATIVE_DOUBLE, ESDG_MOST_LEVELS, header->stretch.slacks, true},
        {"stretch_stages", H5T_NATIVE_INT, 1, &header->stretch.stages, true},
        {"stretch_rule_dt", H5T_NATIVE_DOUBLE, 1, &header->stretch.rule_dt, true},
        {"stretch_age", H5T_NATIVE_DOUBLE, 1, &header->stretch.age, true},
        {"stretch_debt", H5T_NATIVE_DOUBLE, 1, &header->stretch.debt, true},
        {"stretch_doubt", H5T_NATIVE_DOUBLE, 1, &header->stretch.doubt, true},
        {"stretch_usual_error", H5T_NATIVE_DOUBLE, 1, &header->stretch.usual_error, true},
        {"stretch_last_limit", H5T_NATIVE_DOUBLE, 1, &header->stretch.last_limit, true},
    };
    for (const Attribute *at = attributes; at < attributes + sizeof attributes / sizeof *attributes; at++)
        if (writing)
            esdg_hdf5_write_attribute(file, at->name, at->type, at->count, at->values);
        else if (!at->is_optional || esdg_hdf5_has_attribute(file, at->name))
            esdg_hdf5_read_attribute(file, at->name, at->type, at->count, at->values);
    header->shock_capturing = shock_capturing != 0;
}

static int64_t checksum_of_text(const char *text) {
    return (int64_t)crc32(0, (const Bytef *)text, (uInt)strlen(text));
}

static void read_texts(EsdgHdf5 *file, const char *name, EsdgPool *pool, int wanted, const char **texts) {
    int count = 0;
    char **found = NULL;
    if (!esdg_hdf5_read_texts(file, name, pool, &count, &found) && count != wanted)
        esdg_hdf5_damaged(file, "the dataset '%s' has the wrong shape", name);
    for (int i = 0; i < wanted; i++)
        texts[i] = file->status ? "" : found[i];
}

static bool is_plausible(const EsdgSnapshotHeader *header) {
    const EsdgStepMemory *memory = &header->memory;
    const EsdgStretchMemory *stretch = &header->stretch;
    const double sizes[] = {header->time,      header->dt,           header->averaged_time,  memory->next_dt,
                            memory->errors[0], memory->errors[1],    header->levels.reserve, header->levels.regret,
                            stretch->factor,   stretch->rule_dt,     stretch->age,           stretch->debt,
                            stretch->doubt,    stretch->usual_error, stretch->last_limit};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        if (!isfinite(sizes[i]) || sizes[i] < 0)
            return false;
    for (int level = 0; level < ESDG_MOST_LEVELS; level++)
        if (!(stretch->slacks[level] >= 0 && stretch->slacks[level] <= 1))
            return false;
    return header->degree >= 1 && header->degree <= ESDG_MAX_DEGREE && header->element_count > 0 && header->step >= 0 &&
           header->next_number >= 0 && header->next_number < INT64_MAX / 2 && memory->caution > 0 &&
           memory->caution <= 1 && header->levels.count >= 0 && header->levels.count <= ESDG_MOST_LEVELS &&
           header->levels.reserve < 1;
}

EsdgStatus esdg_snapshot_read_header(EsdgHdf5 *file, EsdgPool *pool, EsdgSnapshotHeader *header,
                                     const char *mesh_places[ESDG_MESH_PLACES]) {
    int64_t text_checksum = 0;
    *header = (EsdgSnapshotHeader){0};
    transfer_attributes(file, header, &text_checksum, false);
    read_texts(file, "case", pool, 1, &header->case_text);
    read_texts(file, "mesh_path", pool, ESDG_MESH_PLACES, mesh_places);
    if (!is_plausible(header))
        return esdg_hdf5_damaged(file, "one of its attributes is out of range");
    if (checksum_of_text(header->case_text) != text_checksum)
        return esdg_hdf5_damaged(file, "its case does not match its checksum");
    return file->status;
}

// Both paths are absolute and free of links; the folder's ends with a slash.
static void write_relative_path(const char *folder, const char *path, char *relative, size_t size) {
    size_t shared = 0;
    for (size_t i = 0; folder[i] && folder[i] == path[i]; i++)
        if (folder[i] == '/')
            shared = i + 1;
    size_t used = 0;
    for (const char *at = folder + shared; *at && used + 4 < size; at++)
        if (*at == '/')
            used += (size_t)snprintf(relative + used, size - used, "../");
    snprintf(relative + used, size - used, "%s", path + shared);
}

EsdgStatus esdg_snapshot_write_header(EsdgHdf5 *file, const EsdgSnapshotHeader *header, const char *mesh_path) {
    EsdgSnapshotHeader copy = *header;
    int64_t text_checksum = checksum_of_text(header->case_text);
    transfer_attributes(file, &copy, &text_checksum, true);
    esdg_hdf5_write_text_attribute(file, "written_by", "esdg " ESDG_VERSION);
    esdg_hdf5_write_texts(file, "case", 1, &header->case_text);

    char path[PATH_MAX], resolved[PATH_MAX], folder[PATH_MAX + 1] = "/", relative[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s", file->path);
    if (realpath(dirname(path), resolved) && resolved[1])
        snprintf(folder, sizeof folder, "%s/", resolved);
    write_relative_path(folder, mesh_path, relative, sizeof relative);
    const char *places[ESDG_MESH_PLACES] = {[ESDG_MESH_RELATIVE] = relative, [ESDG_MESH_ABSOLUTE] = mesh_path};
    return esdg_hdf5_write_texts(file, "mesh_path", ESDG_MESH_PLACES, places);
}

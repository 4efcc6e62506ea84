#include "files/mesh_file_writer.h"

#include <string.h>

#include "base/safe_file.h"
#include "files/mesh_file_layout.h"

enum { SLICE_NODES = 1 << 18 };

typedef struct {
    EsdgHdf5 hdf5;
    hid_t link_type;
    int64_t nodes_written;
    uint64_t fingerprint;
} Writer;

int64_t esdg_mesh_slice_length(const EsdgMeshHeader *header) {
    return SLICE_NODES / esdg_node_count(header->dimension, header->order);
}

static int64_t count_nodes(const EsdgMeshHeader *header) {
    int64_t nodes = 0;
    for (int shape = 0; shape < ESDG_SHAPE_COUNT; shape++)
        nodes += header->shape_counts[shape] * esdg_shape_mode_count((EsdgShape)shape, header->order);
    return nodes;
}

static int64_t bytes_of_names(char *const *names, int count) {
    size_t longest = 0;
    for (int i = 0; i < count; i++)
        longest = strlen(names[i]) > longest ? strlen(names[i]) : longest;
    return count * (int64_t)(longest + 1);
}

static int64_t bytes_needed(const EsdgMeshHeader *header) {
    const int64_t per_element = ESDG_MAX_FACES * sizeof(EsdgLink) + 2 * sizeof(int64_t) + 2 * sizeof(int32_t) + 1;
    return header->element_count * per_element + count_nodes(header) * (int64_t)sizeof(double[3]) +
           bytes_of_names(header->boundary_names, header->boundary_count) +
           bytes_of_names(header->zone_names, header->zone_count) + header->boundary_count * (int64_t)sizeof(int64_t) +
           header->transform_count * (int64_t)sizeof(EsdgTransform);
}

static void write_table(EsdgHdf5 *hdf5, const char *name, hid_t type, int columns, int rows, const void *values) {
    esdg_hdf5_create_rows(hdf5, name, type, columns, rows);
    esdg_hdf5_write_rows(hdf5, name, type, columns, 0, rows, values);
}

static void write_header(EsdgHdf5 *hdf5, const EsdgMeshHeader *header) {
    const uint32_t checksum = esdg_mesh_header_checksum(header);
    esdg_hdf5_write_attribute(hdf5, "dimension", H5T_NATIVE_INT, 1, &header->dimension);
    esdg_hdf5_write_attribute(hdf5, "order", H5T_NATIVE_INT, 1, &header->order);
    esdg_hdf5_write_attribute(hdf5, "shape_counts", H5T_NATIVE_INT64, ESDG_SHAPE_COUNT, header->shape_counts);
    esdg_hdf5_write_attribute(hdf5, "volume", H5T_NATIVE_DOUBLE, 1, &header->volume);
    esdg_hdf5_write_attribute(hdf5, "lower", H5T_NATIVE_DOUBLE, 3, header->lower);
    esdg_hdf5_write_attribute(hdf5, "upper", H5T_NATIVE_DOUBLE, 3, header->upper);
    esdg_hdf5_write_attribute(hdf5, "checksum", H5T_NATIVE_UINT32, 1, &checksum);
    esdg_hdf5_write_texts(hdf5, "boundary_names", header->boundary_count, (const char *const *)header->boundary_names);
    esdg_hdf5_write_texts(hdf5, "zone_names", header->zone_count, (const char *const *)header->zone_names);
    write_table(hdf5, "boundary_face_counts", H5T_NATIVE_INT64, 0, header->boundary_count,
                header->boundary_face_counts);
    write_table(hdf5, "transforms", H5T_NATIVE_DOUBLE, ESDG_TRANSFORM_COLUMNS, header->transform_count,
                header->transforms);
}

static void create_element_datasets(Writer *writer, const EsdgMeshHeader *header) {
    EsdgHdf5 *hdf5 = &writer->hdf5;
    const int64_t count = header->element_count;
    esdg_hdf5_create_rows(hdf5, "shapes", H5T_NATIVE_INT8, 0, count);
    esdg_hdf5_create_rows(hdf5, "source_ids", H5T_NATIVE_INT64, 0, count);
    esdg_hdf5_create_rows(hdf5, "source_zones", H5T_NATIVE_INT32, 0, count);
    esdg_hdf5_create_rows(hdf5, "checksums", H5T_NATIVE_UINT32, 0, count);
    esdg_hdf5_create_rows(hdf5, "links", writer->link_type, ESDG_MAX_FACES, count);
    esdg_hdf5_create_rows(hdf5, "node_starts", H5T_NATIVE_INT64, 0, count + 1);
    esdg_hdf5_create_rows(hdf5, "nodes", H5T_NATIVE_DOUBLE, 3, count_nodes(header));
}

// The step of the FNV-1a hash, on whole checksums.
static uint64_t add_to_fingerprint(uint64_t fingerprint, uint32_t checksum) {
    return (fingerprint ^ checksum) * UINT64_C(0x100000001b3);
}

static EsdgStatus write_slice(Writer *writer, EsdgMeshSlice *slice) {
    EsdgHdf5 *hdf5 = &writer->hdf5;
    const int64_t first = slice->first, count = slice->count, nodes = slice->node_starts[count];
    uint32_t *checksums = ESDG_NEW(&slice->pool, uint32_t, count);
    if (!checksums)
        return esdg_pool_status(&slice->pool);
    for (int64_t e = 0; e < count; e++) {
        checksums[e] = esdg_mesh_element_checksum(slice, e);
        writer->fingerprint = add_to_fingerprint(writer->fingerprint, checksums[e]);
    }
    for (int64_t e = 0; e <= count; e++)
        slice->node_starts[e] += writer->nodes_written;
    esdg_hdf5_write_rows(hdf5, "shapes", H5T_NATIVE_INT8, 0, first, count, slice->shapes);
    esdg_hdf5_write_rows(hdf5, "source_ids", H5T_NATIVE_INT64, 0, first, count, slice->source_ids);
    esdg_hdf5_write_rows(hdf5, "source_zones", H5T_NATIVE_INT32, 0, first, count, slice->source_zones);
    esdg_hdf5_write_rows(hdf5, "checksums", H5T_NATIVE_UINT32, 0, first, count, checksums);
    esdg_hdf5_write_rows(hdf5, "links", writer->link_type, ESDG_MAX_FACES, first, count, slice->links);
    esdg_hdf5_write_rows(hdf5, "node_starts", H5T_NATIVE_INT64, 0, first, count + 1, slice->node_starts);
    esdg_hdf5_write_rows(hdf5, "nodes", H5T_NATIVE_DOUBLE, 3, writer->nodes_written, nodes, slice->nodes);
    writer->nodes_written += nodes;
    return hdf5->status;
}

static EsdgStatus write_contents(Writer *writer, const EsdgMeshHeader *header, EsdgSliceSource *source, void *context) {
    EsdgHdf5 *hdf5 = &writer->hdf5;
    writer->link_type = esdg_mesh_link_type();
    write_header(hdf5, header);
    create_element_datasets(writer, header);
    const int64_t length = esdg_mesh_slice_length(header);
    for (int64_t first = 0; first < header->element_count && !hdf5->status; first += length) {
        const int64_t left = header->element_count - first;
        EsdgMeshSlice slice = {0};
        hdf5->status = source(context, first, left < length ? left : length, &slice);
        if (!hdf5->status)
            hdf5->status = write_slice(writer, &slice);
        esdg_pool_release(&slice.pool);
    }
    H5Tclose(writer->link_type);
    esdg_hdf5_write_attribute(hdf5, "fingerprint", H5T_NATIVE_UINT64, 1, &writer->fingerprint);
    return esdg_hdf5_finish(hdf5);
}

EsdgStatus esdg_mesh_file_write(const char *path, const EsdgMeshHeader *header, EsdgSliceSource *source,
                                void *context) {
    EsdgSafeFile file;
    Writer writer = {.fingerprint = UINT64_C(0xcbf29ce484222325)};
    EsdgStatus status = esdg_safe_file_begin(path, &file);
    if (!status)
        status = esdg_hdf5_create(file.temporary, path, &esdg_mesh_format, bytes_needed(header), &writer.hdf5);
    if (!status)
        status = write_contents(&writer, header, source, context);
    return esdg_safe_file_finish(&file, status);
}

#include "files/mesh_file.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "element/orientation.h"
#include "files/mesh_file_layout.h"

struct EsdgMeshFile {
    EsdgPool pool;
    EsdgHdf5 hdf5;
    EsdgMeshHeader header;
    int64_t node_count;
    int nodes_of_shape[ESDG_SHAPE_COUNT];
};

static EsdgStatus read_sizes(EsdgMeshFile *file) {
    EsdgHdf5 *hdf5 = &file->hdf5;
    EsdgMeshHeader *header = &file->header;
    esdg_hdf5_read_attribute(hdf5, "dimension", H5T_NATIVE_INT, 1, &header->dimension);
    esdg_hdf5_read_attribute(hdf5, "order", H5T_NATIVE_INT, 1, &header->order);
    esdg_hdf5_read_attribute(hdf5, "shape_counts", H5T_NATIVE_INT64, ESDG_SHAPE_COUNT, header->shape_counts);
    esdg_hdf5_count_rows(hdf5, "shapes", 0, &header->element_count);
    if (esdg_hdf5_count_rows(hdf5, "nodes", 3, &file->node_count))
        return hdf5->status;
    if (header->dimension < 2 || header->dimension > 3 || header->order < 1 || header->order > ESDG_MAX_ORDER)
        return esdg_hdf5_damaged(hdf5, "it claims dimension %d and order %d", header->dimension, header->order);
    int64_t elements = 0, nodes = 0;
    for (int shape = 0; shape < ESDG_SHAPE_COUNT; shape++) {
        const int64_t count = header->shape_counts[shape];
        if (count < 0 || count > (esdg_shapes[shape].dimension == header->dimension ? header->element_count : 0))
            return esdg_hdf5_damaged(hdf5, "its count of %s elements is out of range", esdg_shapes[shape].name);
        file->nodes_of_shape[shape] = esdg_shape_mode_count((EsdgShape)shape, header->order);
        elements += count;
        nodes += count * file->nodes_of_shape[shape];
    }
    if (!elements || elements != header->element_count || nodes != file->node_count)
        return esdg_hdf5_damaged(hdf5, "its counts of elements and nodes do not fit its datasets");
    return ESDG_OK;
}

static EsdgStatus read_header(EsdgMeshFile *file) {
    EsdgHdf5 *hdf5 = &file->hdf5;
    EsdgMeshHeader *header = &file->header;
    uint32_t checksum = 0;
    int64_t transforms = 0;
    read_sizes(file);
    esdg_hdf5_read_attribute(hdf5, "volume", H5T_NATIVE_DOUBLE, 1, &header->volume);
    esdg_hdf5_read_attribute(hdf5, "lower", H5T_NATIVE_DOUBLE, 3, header->lower);
    esdg_hdf5_read_attribute(hdf5, "upper", H5T_NATIVE_DOUBLE, 3, header->upper);
    esdg_hdf5_read_attribute(hdf5, "fingerprint", H5T_NATIVE_UINT64, 1, &header->fingerprint);
    esdg_hdf5_read_attribute(hdf5, "checksum", H5T_NATIVE_UINT32, 1, &checksum);
    esdg_hdf5_read_texts(hdf5, "boundary_names", &file->pool, &header->boundary_count, &header->boundary_names);
    esdg_hdf5_read_texts(hdf5, "zone_names", &file->pool, &header->zone_count, &header->zone_names);
    if (esdg_hdf5_count_rows(hdf5, "transforms", ESDG_TRANSFORM_COLUMNS, &transforms) || transforms > INT16_MAX)
        return esdg_hdf5_damaged(hdf5, "it has too many transforms");
    header->transform_count = (int)transforms;
    header->transforms = ESDG_NEW(&file->pool, EsdgTransform, transforms);
    header->boundary_face_counts = ESDG_NEW(&file->pool, int64_t, header->boundary_count);
    hdf5->status = esdg_pool_status(&file->pool);
    esdg_hdf5_read_rows(hdf5, "transforms", H5T_NATIVE_DOUBLE, ESDG_TRANSFORM_COLUMNS, 0, transforms,
                        header->transforms);
    esdg_hdf5_read_rows(hdf5, "boundary_face_counts", H5T_NATIVE_INT64, 0, 0, header->boundary_count,
                        header->boundary_face_counts);
    if (hdf5->status || checksum != esdg_mesh_header_checksum(header))
        return esdg_hdf5_damaged(hdf5, "its names, face counts or transforms do not fit their checksum");
    if (!(header->volume > 0 && isfinite(header->volume)))
        return esdg_hdf5_damaged(hdf5, "its volume is %g", header->volume);
    return ESDG_OK;
}

EsdgStatus esdg_mesh_file_open(const char *path, EsdgMeshFile **file) {
    *file = calloc(1, sizeof **file);
    if (!*file)
        return esdg_fail(ESDG_SYSTEM_ERROR, "out of memory");
    EsdgStatus status = esdg_hdf5_open(path, &esdg_mesh_format, &(*file)->hdf5);
    if (!status)
        status = read_header(*file);
    if (status) {
        esdg_mesh_file_close(*file);
        *file = NULL;
    }
    return status;
}

void esdg_mesh_file_close(EsdgMeshFile *file) {
    if (!file)
        return;
    esdg_hdf5_close(&file->hdf5);
    esdg_pool_release(&file->pool);
    free(file);
}

bool esdg_is_mesh_file(const char *path) {
    return esdg_hdf5_has_format(path, &esdg_mesh_format);
}

const EsdgMeshHeader *esdg_mesh_file_header(const EsdgMeshFile *file) {
    return &file->header;
}

static EsdgStatus refuse_row(EsdgMeshFile *file, int64_t row, const char *cause) {
    return esdg_hdf5_damaged(&file->hdf5, "the element in row %" PRId64 " %s; make the file again with esdg-mesh", row,
                             cause);
}

EsdgStatus esdg_mesh_file_read_shapes(EsdgMeshFile *file, int64_t first, int64_t count, int8_t *shapes) {
    if (esdg_hdf5_read_rows(&file->hdf5, "shapes", H5T_NATIVE_INT8, 0, first, count, shapes))
        return file->hdf5.status;
    for (int64_t e = 0; e < count; e++)
        if (shapes[e] < 0 || shapes[e] >= ESDG_SHAPE_COUNT || !file->header.shape_counts[shapes[e]])
            return refuse_row(file, first + e, "has a shape that is out of range");
    return ESDG_OK;
}

static EsdgStatus read_nodes(EsdgMeshFile *file, EsdgMeshSlice *slice) {
    int64_t *starts = slice->node_starts;
    if (esdg_hdf5_read_rows(&file->hdf5, "node_starts", H5T_NATIVE_INT64, 0, slice->first, slice->count + 1, starts))
        return file->hdf5.status;
    const int64_t first_node = starts[0];
    for (int64_t e = 0; e < slice->count; e++)
        if (starts[e] < 0 || starts[e] > file->node_count - file->nodes_of_shape[slice->shapes[e]] ||
            starts[e + 1] != starts[e] + file->nodes_of_shape[slice->shapes[e]])
            return refuse_row(file, slice->first + e, "has node indices that are out of range");
    for (int64_t e = 0; e <= slice->count; e++)
        starts[e] -= first_node;
    slice->nodes = esdg_pool_allocate(&slice->pool, starts[slice->count], sizeof *slice->nodes);
    file->hdf5.status = esdg_pool_status(&slice->pool);
    return esdg_hdf5_read_rows(&file->hdf5, "nodes", H5T_NATIVE_DOUBLE, 3, first_node, starts[slice->count],
                               slice->nodes);
}

static bool link_is_in_range(const EsdgMeshHeader *header, const EsdgShapeInfo *shape, int face, EsdgLink link) {
    if (face >= shape->face_count)
        return link.neighbour == -1 && link.boundary == -1 && link.transform == -1;
    if (link.neighbour == -1)
        return link.boundary >= 0 && link.boundary < header->boundary_count && link.transform == -1;
    return link.neighbour >= 0 && link.neighbour < header->element_count && link.boundary == -1 &&
           link.transform >= -1 && link.transform < header->transform_count && link.face >= 0 &&
           link.face < ESDG_MAX_FACES && link.orientation >= 0 &&
           link.orientation < esdg_orientation_count(shape->faces[face].kind);
}

static EsdgStatus check_element(EsdgMeshFile *file, const EsdgMeshSlice *slice, int64_t e, uint32_t checksum) {
    const int64_t row = slice->first + e;
    for (int face = 0; face < ESDG_MAX_FACES; face++)
        if (!link_is_in_range(&file->header, &esdg_shapes[slice->shapes[e]], face, slice->links[e][face]))
            return refuse_row(file, row, "has a neighbour, boundary, transform or orientation that is out of range");
    if (slice->source_zones[e] < 0 || (slice->source_zones[e] && slice->source_zones[e] >= file->header.zone_count))
        return refuse_row(file, row, "has a zone that is out of range");
    for (int64_t node = slice->node_starts[e]; node < slice->node_starts[e + 1]; node++)
        if (!isfinite(slice->nodes[node][0] + slice->nodes[node][1] + slice->nodes[node][2]))
            return refuse_row(file, row, "has a coordinate that is not finite");
    if (checksum != esdg_mesh_element_checksum(slice, e))
        return refuse_row(file, row, "does not fit its checksum");
    return ESDG_OK;
}

// As far as the slice can tell.
static bool neighbours_link_back(const EsdgMeshSlice *slice, int64_t e) {
    for (int face = 0; face < ESDG_MAX_FACES; face++) {
        const EsdgLink link = slice->links[e][face];
        const int64_t other = link.neighbour - slice->first;
        if (other < 0 || other >= slice->count)
            continue;
        const EsdgLink back = slice->links[other][link.face];
        if (back.neighbour != slice->first + e || back.face != face ||
            esdg_shapes[slice->shapes[other]].faces[link.face].kind != esdg_shapes[slice->shapes[e]].faces[face].kind)
            return false;
    }
    return true;
}

EsdgStatus esdg_mesh_file_read_slice(EsdgMeshFile *file, int64_t first, int64_t count, EsdgMeshSlice *slice) {
    EsdgHdf5 *hdf5 = &file->hdf5;
    esdg_slice_allocate(slice, first, count);
    uint32_t *checksums = ESDG_NEW(&slice->pool, uint32_t, count);
    if (esdg_pool_status(&slice->pool))
        return ESDG_SYSTEM_ERROR;
    const hid_t link_type = esdg_mesh_link_type();
    esdg_hdf5_read_rows(hdf5, "links", link_type, ESDG_MAX_FACES, first, count, slice->links);
    H5Tclose(link_type);
    esdg_hdf5_read_rows(hdf5, "source_ids", H5T_NATIVE_INT64, 0, first, count, slice->source_ids);
    esdg_hdf5_read_rows(hdf5, "source_zones", H5T_NATIVE_INT32, 0, first, count, slice->source_zones);
    esdg_hdf5_read_rows(hdf5, "checksums", H5T_NATIVE_UINT32, 0, first, count, checksums);
    esdg_mesh_file_read_shapes(file, first, count, slice->shapes);
    read_nodes(file, slice);
    for (int64_t e = 0; e < count && !hdf5->status; e++)
        check_element(file, slice, e, checksums[e]);
    for (int64_t e = 0; e < count && !hdf5->status; e++)
        if (!neighbours_link_back(slice, e))
            refuse_row(file, first + e, "has a neighbour that does not link back to it");
    return hdf5->status;
}

#include "files/mesh_file_layout.h"

#include <string.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "checksums are defined on little-endian bytes");
_Static_assert(sizeof(EsdgLink) == 16 && sizeof(EsdgTransform) == ESDG_TRANSFORM_COLUMNS * sizeof(double),
               "these are stored as they lie in memory");

const EsdgFileFormat esdg_mesh_format = {"esdg-mesh", 1, "mesh file"};

hid_t esdg_mesh_link_type(void) {
    const hid_t type = H5Tcreate(H5T_COMPOUND, sizeof(EsdgLink));
    H5Tinsert(type, "neighbour", offsetof(EsdgLink, neighbour), H5T_NATIVE_INT64);
    H5Tinsert(type, "boundary", offsetof(EsdgLink, boundary), H5T_NATIVE_INT32);
    H5Tinsert(type, "transform", offsetof(EsdgLink, transform), H5T_NATIVE_INT16);
    H5Tinsert(type, "face", offsetof(EsdgLink, face), H5T_NATIVE_INT8);
    H5Tinsert(type, "orientation", offsetof(EsdgLink, orientation), H5T_NATIVE_INT8);
    return type;
}

static uint32_t add(uint32_t checksum, const void *items, int64_t count, size_t size) {
    return count ? (uint32_t)crc32_z(checksum, items, (size_t)count * size) : checksum;
}

static uint32_t add_names(uint32_t checksum, char *const *names, int count) {
    for (int i = 0; i < count; i++)
        checksum = add(checksum, names[i], 1, strlen(names[i]) + 1);
    return checksum;
}

uint32_t esdg_mesh_header_checksum(const EsdgMeshHeader *header) {
    uint32_t checksum = add_names(0, header->boundary_names, header->boundary_count);
    checksum = add_names(checksum, header->zone_names, header->zone_count);
    checksum = add(checksum, header->boundary_face_counts, header->boundary_count, sizeof(int64_t));
    return add(checksum, header->transforms, header->transform_count, sizeof(EsdgTransform));
}

uint32_t esdg_mesh_element_checksum(const EsdgMeshSlice *slice, int64_t element) {
    const int64_t numbers[4] = {slice->first + element, slice->shapes[element], slice->source_ids[element],
                                slice->source_zones[element]};
    uint32_t checksum = add(0, numbers, 1, sizeof numbers);
    checksum = add(checksum, slice->links[element], ESDG_MAX_FACES, sizeof(EsdgLink));
    return add(checksum, esdg_slice_nodes(slice, element),
               slice->node_starts[element + 1] - slice->node_starts[element], sizeof *slice->nodes);
}

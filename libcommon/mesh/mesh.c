#include "mesh/mesh.h"

#include <inttypes.h>
#include <stdio.h>

bool esdg_transform_is_translation(const EsdgTransform *transform) {
    for (int i = 0; i < 9; i++)
        if (transform->rotation[i / 3][i % 3] != (i / 3 == i % 3))
            return false;
    return true;
}

const char *esdg_element_name(const EsdgMeshHeader *mesh, int64_t source_id, int source_zone,
                              char name[ESDG_ELEMENT_NAME_SIZE]) {
    if (source_zone < mesh->zone_count)
        snprintf(name, ESDG_ELEMENT_NAME_SIZE, "element %" PRId64 " of zone '%s'", source_id,
                 mesh->zone_names[source_zone]);
    else
        snprintf(name, ESDG_ELEMENT_NAME_SIZE, "element %" PRId64, source_id);
    return name;
}

EsdgStatus esdg_slice_allocate(EsdgMeshSlice *slice, int64_t first, int64_t count) {
    *slice = (EsdgMeshSlice){.first = first, .count = count};
    slice->shapes = ESDG_NEW(&slice->pool, int8_t, count);
    slice->source_ids = ESDG_NEW(&slice->pool, int64_t, count);
    slice->source_zones = ESDG_NEW(&slice->pool, int32_t, count);
    slice->node_starts = ESDG_NEW(&slice->pool, int64_t, count + 1);
    slice->links = esdg_pool_allocate(&slice->pool, count, sizeof *slice->links);
    return esdg_pool_status(&slice->pool);
}

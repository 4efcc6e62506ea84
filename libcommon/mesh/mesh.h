// A mesh in memory: the facts about all of it, and a contiguous slice of its elements.
#pragma once

#include <stdint.h>

#include "base/pool.h"
#include "element/shape.h"

// Moves a periodic neighbour to where it touches this side: x here = rotation * x there + translation.
typedef struct {
    double rotation[3][3]; // exactly the identity for a translation
    double translation[3];
} EsdgTransform;

bool esdg_transform_is_translation(const EsdgTransform *transform);

typedef struct {
    int dimension, order;
    int64_t element_count, shape_counts[ESDG_SHAPE_COUNT];
    double volume, lower[3], upper[3];
    uint64_t fingerprint; // of the elements, their order, nodes and neighbours
    int boundary_count;   // names that have faces; periodic faces are not boundaries
    char **boundary_names;
    int64_t *boundary_face_counts;
    int transform_count;
    EsdgTransform *transforms;
    int zone_count; // 0 unless the user's file has several zones, each with element numbers of its own
    char **zone_names;
} EsdgMeshHeader;

typedef struct {
    int64_t neighbour;  // global element number; -1 on a boundary, and beyond the shape's last face
    int32_t boundary;   // into boundary_names, or -1
    int16_t transform;  // into transforms, or -1
    int8_t face;        // the neighbour's
    int8_t orientation; // see element/orientation.h
} EsdgLink;

// Arrays are indexed by the place in the slice.
typedef struct {
    EsdgPool pool;
    int64_t first, count;
    int8_t *shapes;        // EsdgShape
    int64_t *source_ids;   // each element's number in the user's own mesh file
    int32_t *source_zones; // into zone_names; 0 if there are none
    int64_t *node_starts;  // [count + 1], into nodes
    double (*nodes)[3];    // each element's own copy, in lattice order; z = 0 in 2D
    EsdgLink (*links)[ESDG_MAX_FACES];
} EsdgMeshSlice;

static inline const double (*esdg_slice_nodes(const EsdgMeshSlice *slice, int64_t element))[3] {
    return (const double(*)[3])slice->nodes + slice->node_starts[element];
}

enum { ESDG_ELEMENT_NAME_SIZE = 128 };

// As the user knows it: "element 12", or "element 12 of zone 'wake'". Gives `name` back.
const char *esdg_element_name(const EsdgMeshHeader *mesh, int64_t source_id, int source_zone,
                              char name[ESDG_ELEMENT_NAME_SIZE]);
// Allocates every array but the nodes, in the slice's pool.
EsdgStatus esdg_slice_allocate(EsdgMeshSlice *slice, int64_t first, int64_t count);

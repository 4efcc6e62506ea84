#include "raw/topology.h"

#include <string.h>

// An affine map of the lattice, by the vertices that the origin and the ends of the axes go to.
typedef struct {
    int origin[3], axis[3][3];
} LatticeMap;

static LatticeMap map_through(const Topology *topology, const int images[4]) {
    LatticeMap map = {.axis[2][2] = 1};
    memcpy(map.origin, topology->vertex_ijk[images[0]], sizeof map.origin);
    for (int m = 0; m < esdg_shapes[topology->shape].dimension; m++)
        for (int d = 0; d < 3; d++)
            map.axis[m][d] = topology->vertex_ijk[images[m + 1]][d] - map.origin[d];
    return map;
}

static int image_of(EsdgShape shape, const LatticeMap *map, int order, const int ijk[3]) {
    int image[3];
    for (int d = 0; d < 3; d++)
        image[d] =
            order * map->origin[d] + ijk[0] * map->axis[0][d] + ijk[1] * map->axis[1][d] + ijk[2] * map->axis[2][d];
    return esdg_lattice_index(shape, order, image);
}

static int determinant(const LatticeMap *map) {
    int sum = 0;
    for (int d = 0; d < 3; d++)
        sum += map->axis[0][d] * (map->axis[1][(d + 1) % 3] * map->axis[2][(d + 2) % 3] -
                                  map->axis[1][(d + 2) % 3] * map->axis[2][(d + 1) % 3]);
    return sum;
}

static unsigned corner_set(const Topology *topology, int face, const Symmetry *symmetry) {
    unsigned set = 0;
    for (int c = 0; c < topology->corner_count[face]; c++) {
        const int vertex = topology->face_corners[face][c];
        set |= 1U << (symmetry ? symmetry->vertex[vertex] : vertex);
    }
    return set;
}

// False unless the map takes the shape onto itself.
static bool symmetry_of(const Topology *topology, const LatticeMap *map, Symmetry *symmetry) {
    for (int v = 0; v < topology->vertex_count; v++) {
        symmetry->vertex[v] = (int8_t)image_of(topology->shape, map, 1, topology->vertex_ijk[v]);
        if (symmetry->vertex[v] < 0)
            return false;
    }
    for (int face = 0; face < topology->face_count; face++)
        for (int old = 0; old < topology->face_count; old++)
            if (corner_set(topology, face, symmetry) == corner_set(topology, old, NULL))
                symmetry->face[face] = (int8_t)old;
    return true;
}

// The origin and the ends of the axes.
static void frame_vertices(EsdgShape shape, int frame[4]) {
    memset(frame, 0, sizeof(int[4]));
    for (int m = 0; m < esdg_shapes[shape].dimension; m++)
        frame[m + 1] = esdg_lattice_index(shape, 1, (const int[3]){m == 0, m == 1, m == 2});
}

static void find_symmetries(Topology *topology) {
    int frame[4] = {0};
    frame_vertices(topology->shape, frame);
    const int n = topology->vertex_count, dimension = esdg_shapes[topology->shape].dimension;
    for (int choice = 0; choice < n * n * n * (dimension == 3 ? n : 1); choice++) {
        int images[4];
        for (int i = 0, rest = choice; i < 4; i++, rest /= n)
            images[i] = (frame[i] + rest) % n;
        const LatticeMap map = map_through(topology, images);
        Symmetry symmetry = {{0}, {0}};
        if (determinant(&map) == 1 && symmetry_of(topology, &map, &symmetry))
            topology->rotations[topology->rotation_count++] = symmetry;
    }
    const bool(*shrinks)[3] = esdg_shapes[topology->shape].shrinks;
    const LatticeMap mirror = {{1, 0, 0}, {{-1, 0, 0}, {-shrinks[1][0], 1, 0}, {-shrinks[2][0], 0, 1}}};
    symmetry_of(topology, &mirror, &topology->mirror);
}

// Two vertices bound an edge if they share two faces, or in 2D one.
static void find_edges(Topology *topology) {
    for (int a = 0; a < topology->vertex_count; a++)
        for (int b = a + 1; b < topology->vertex_count; b++) {
            int shared = 0;
            for (int face = 0; face < topology->face_count; face++)
                shared += (int)(corner_set(topology, face, NULL) >> a & corner_set(topology, face, NULL) >> b & 1);
            if (shared != esdg_shapes[topology->shape].dimension - 1)
                continue;
            topology->edges[topology->edge_count][0] = a;
            topology->edges[topology->edge_count++][1] = b;
        }
}

static void derive(EsdgShape shape, Topology *topology) {
    topology->shape = shape;
    topology->vertex_count = esdg_shapes[shape].vertex_count;
    topology->face_count = esdg_shapes[shape].face_count;
    esdg_lattice_list(shape, 1, topology->vertex_ijk);
    for (int order = 1; order <= ESDG_MAX_ORDER; order++)
        for (int v = 0; v < topology->vertex_count; v++) {
            const int *ijk = topology->vertex_ijk[v];
            topology->vertex_nodes[order][v] =
                esdg_lattice_index(shape, order, (const int[3]){order * ijk[0], order * ijk[1], order * ijk[2]});
        }
    for (int face = 0; face < topology->face_count; face++)
        topology->corner_count[face] = esdg_lattice_face_nodes(shape, 1, face, topology->face_corners[face]);
    find_edges(topology);
    find_symmetries(topology);
}

const Topology *topology_of(EsdgShape shape) {
    static Topology topologies[ESDG_SHAPE_COUNT];
    if (!topologies[shape].vertex_count)
        derive(shape, &topologies[shape]);
    return &topologies[shape];
}

void symmetry_nodes(EsdgShape shape, const Symmetry *symmetry, int order, int *old_node) {
    int images[4] = {0};
    frame_vertices(shape, images);
    for (int i = 0; i < 4; i++)
        images[i] = (uint8_t)symmetry->vertex[images[i]];
    const LatticeMap map = map_through(topology_of(shape), images);
    for (int i = 0; i <= order; i++)
        for (int j = 0; j < esdg_shape_j_count(shape, order, i); j++)
            for (int k = 0; k < esdg_shape_k_count(shape, order, i, j); k++)
                *old_node++ = image_of(shape, &map, order, (const int[3]){i, j, k});
}

bool face_is_right_handed(EsdgFace face) {
    return (face.side > 0) != (face.direction == 1);
}

bool sides_are_opposite(EsdgFace ours, EsdgFace theirs, int orientation) {
    const bool reflects = ours.kind == ESDG_FACE_QUAD ? __builtin_parity((unsigned)orientation) : orientation & 1;
    return (face_is_right_handed(ours) == face_is_right_handed(theirs)) == reflects;
}

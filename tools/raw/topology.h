// The vertices, edges, faces and symmetries of each shape, all derived from its lattice.
#pragma once

#include "element/orientation.h"

// A renumbering of an element: its new vertex v is the old `vertex[v]`, and its new face f the old `face[f]`.
typedef struct {
    int8_t vertex[8], face[ESDG_MAX_FACES];
} Symmetry;

typedef struct {
    EsdgShape shape;
    int vertex_count, face_count, edge_count, rotation_count;
    int vertex_ijk[8][3];
    int vertex_nodes[ESDG_MAX_ORDER + 1][8]; // [order][vertex], places in the lattice
    int corner_count[ESDG_MAX_FACES], face_corners[ESDG_MAX_FACES][4];
    int edges[12][2];
    Symmetry rotations[24]; // those that keep the handedness; the first is the identity
    Symmetry mirror;        // reverses eta1, which moves no collapsed vertex
} Topology;

const Topology *topology_of(EsdgShape shape);

// old_node[new node], as places in the lattice.
void symmetry_nodes(EsdgShape shape, const Symmetry *symmetry, int order, int *old_node);
// Whether a face's (a, b) and its outward normal are right-handed. For an edge, b is z.
bool face_is_right_handed(EsdgFace face);
// Whether two elements of positive volume that meet so lie on opposite sides of the face, as they should.
bool sides_are_opposite(EsdgFace ours, EsdgFace theirs, int orientation);

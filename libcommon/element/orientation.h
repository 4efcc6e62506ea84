// How the two sides of a face lie on each other. The codes are stored in mesh files.
//   quad:     bit 0 reverses a, bit 1 reverses b, and then bit 2 swaps them, to give the neighbour's (a, b);
//   edge:     1 reverses it;
//   triangle: 0 and 1 (a reversed) are matched; 2 to 5 are turned, the sides collapsing at different corners.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "element/shape.h"

int esdg_face_corner_count(EsdgFaceKind kind);
int esdg_orientation_count(EsdgFaceKind kind);

// The neighbour's corner that lies on each of ours. Corners are ordered as by esdg_lattice_face_nodes.
const int *esdg_orientation_corners(EsdgFaceKind kind, int orientation);
// From the vertex numbers at both sides' corners; -1 if they are not the same face.
int esdg_orientation_find(EsdgFaceKind kind, const int64_t *ours, const int64_t *theirs);
// The code that the neighbour holds for the same face.
int esdg_orientation_inverse(EsdgFaceKind kind, int orientation);

static inline bool esdg_orientation_is_turned(EsdgFaceKind kind, int orientation) {
    return kind == ESDG_FACE_TRIANGLE && orientation >= 2;
}

// For a face that is not turned, with n Gauss points each way: the neighbour's node on each of ours (b fastest).
void esdg_orientation_gauss_nodes(EsdgFaceKind kind, int orientation, int n, int *theirs);
// For any face: the neighbour's geometry node on each of ours, both as places in esdg_lattice_face_nodes.
void esdg_orientation_lattice_nodes(EsdgFaceKind kind, int orientation, int order, int *theirs);

// The six shapes as data. Each is the cube eta in [-1,1]^3 (the square in 2D) with some directions collapsed; xi are
// the coordinates of the reference shape itself. With p = (1+eta)/2 and c = (1-eta)/2, (1+xi_m)/2 is p_m times the
// c_l of every direction l that shrinks m.
#pragma once

#include <stdbool.h>

// The values are stored in files.
typedef enum { ESDG_HEX, ESDG_PRISM, ESDG_PYRAMID, ESDG_TET, ESDG_QUAD, ESDG_TRI } EsdgShape;
typedef enum { ESDG_FACE_QUAD, ESDG_FACE_TRIANGLE, ESDG_FACE_EDGE } EsdgFaceKind;

enum {
    ESDG_SHAPE_COUNT = 6,
    ESDG_MAX_FACES = 6,
    ESDG_MAX_DEGREE = 12, // of the solution
    ESDG_MAX_ORDER = 10,  // of the geometry
    ESDG_MAX_POINTS = ESDG_MAX_DEGREE + 1,
};

// The cube face eta_direction = side. Its coordinates (a, b) are the other directions in ascending order, and a
// triangle collapses at b = 1. Faces are listed by direction, the side -1 (which always exists) first.
typedef struct {
    int direction, side;
    EsdgFaceKind kind;
} EsdgFace;

typedef struct {
    const char *name;
    int dimension, vertex_count, face_count;
    bool shrinks[3][3]; // [l][m]: the extent in direction m vanishes at eta_l = 1
    double volume;      // in xi
    EsdgFace faces[ESDG_MAX_FACES];
} EsdgShapeInfo;

extern const EsdgShapeInfo esdg_shapes[ESDG_SHAPE_COUNT];

// Hexes and quads hold values at their Gauss nodes; the others hold modal coefficients.
static inline bool esdg_shape_is_nodal(EsdgShape shape) {
    return shape == ESDG_HEX || shape == ESDG_QUAD;
}

// The shape whose Gauss nodes all the shapes of a dimension use.
static inline EsdgShape esdg_cube_shape(int dimension) {
    return dimension == 3 ? ESDG_HEX : ESDG_QUAD;
}

static inline int esdg_face_node_count(int dimension, int degree) {
    return (degree + 1) * (dimension == 3 ? degree + 1 : 1);
}

static inline int esdg_node_count(int dimension, int degree) {
    return (degree + 1) * esdg_face_node_count(dimension, degree);
}

// Modes, and geometry nodes too, are the triples (i, j, k), k fastest, with i <= degree and j and k below these.
static inline int esdg_shape_j_count(EsdgShape shape, int degree, int i) {
    return degree + 1 - (shape == ESDG_PRISM || shape == ESDG_TET || shape == ESDG_TRI ? i : 0);
}

static inline int esdg_shape_k_count(EsdgShape shape, int degree, int i, int j) {
    if (shape == ESDG_TET)
        return degree + 1 - i - j;
    if (shape == ESDG_PYRAMID)
        return degree + 1 - (i > j ? i : j);
    return shape == ESDG_QUAD || shape == ESDG_TRI ? 1 : degree + 1;
}

// The number of modes of a degree, which is also the number of geometry nodes of that order.
int esdg_shape_mode_count(EsdgShape shape, int degree);

// Geometry node (i, j, k) lies at (1+xi)/2 = (i, j, k) / order. The vertices are the nodes of order 1, in that order.
void esdg_lattice_list(EsdgShape shape, int order, int (*ijk)[3]);
// The place of (i, j, k) in that list, or -1 outside the shape.
int esdg_lattice_index(EsdgShape shape, int order, const int ijk[3]);
void esdg_lattice_eta(EsdgShape shape, int order, const int ijk[3], double eta[3]);
// The geometry nodes on a face, in the lattice order of the face as a quad or triangle (a, b); gives their number.
// With order 1 they are the face's corners: 00, 01, 10, 11, or 00, the collapsed one, 10.
int esdg_lattice_face_nodes(EsdgShape shape, int order, int face, int *nodes);

void esdg_shape_xi_of_eta(EsdgShape shape, const double eta[3], double xi[3]);
// A coordinate that is undefined on a collapsed edge or vertex comes out as -1.
void esdg_shape_eta_of_xi(EsdgShape shape, const double xi[3], double eta[3]);
// Gives Jhat = det(d xi / d eta), and lambda[l][m] = Jhat d eta_l / d xi_m.
double esdg_shape_collapse(EsdgShape shape, const double eta[3], double lambda[3][3]);

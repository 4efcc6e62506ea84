// The operators of one shape at one degree. Its nodes are the Gauss points of the cube, last direction fastest.
#pragma once

#include "element/basis.h"

// Row l of lambda (see esdg_shape_collapse) is a factor that is constant along a line in direction l, which goes
// into the line's weight, times own(eta_l) at column l and shear(eta_l) at the columns of the directions that shrink l.
typedef struct {
    int stride;      // between the nodes of a line
    int *first_node; // [line]; a line has the number of the face nodes at its ends
    double *weight;  // [line], which is also the weight of those face nodes
    int face[2];     // at eta = -1 and 1; -1 where the shape collapses
    bool is_sheared;
    double own[ESDG_MAX_POINTS], shear[ESDG_MAX_POINTS];
} EsdgDirection;

typedef struct {
    EsdgShape shape;
    int degree, n, dimension;
    int node_count, mode_count, face_count, face_node_count;
    double points[ESDG_MAX_POINTS], weights[ESDG_MAX_POINTS];
    double derivative[ESDG_MAX_POINTS][ESDG_MAX_POINTS]; // [at point][of Lagrange polynomial]
    double to_end[2][ESDG_MAX_POINTS];                   // extrapolation to -1 and 1
    double *weight;                                      // [node]: W, collapse factor included
    EsdgDirection directions[3];
    double face_normal[ESDG_MAX_FACES][3]; // in xi, outward, per unit of the face's weights
    EsdgBasis basis;                       // on the nodes
} EsdgReference;

EsdgStatus esdg_reference_create(EsdgPool *pool, EsdgShape shape, int degree, EsdgReference *reference);
EsdgGrid esdg_reference_grid(const EsdgReference *reference);

// The grid of a face: `points` (n of them, kept by the caller) in the directions along it.
EsdgGrid esdg_face_grid(EsdgShape shape, int face, int n, const double *points);
// The Gauss weights of a face with n points each way, collapse factor included; gives their number.
int esdg_face_weights(EsdgFaceKind kind, int n, double *weights);

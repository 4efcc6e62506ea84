// An element's map from its reference shape into space. A 2D element is taken as a slab of unit thickness in z.
#pragma once

#include "element/basis.h"

// Holds one element at a time, of one shape and order.
typedef struct {
    EsdgShape shape;
    int order, node_count;
    int (*lattice)[3];
    double *fit; // [coefficient][geometry node]
    // The loaded element. It is kept relative to its centre, so that derivatives lose no digits far from the origin.
    double centre[3];
    double *coefficients; // [3][node_count]
    bool is_affine;       // to the round-off of its coordinates
    double tangent[3][3]; // dx/dxi_m at [m], if affine
} EsdgMap;

// The loaded element at the points of a grid.
typedef struct {
    EsdgBasis basis;
    double (*x)[3];
    double (*metric)[3][3];    // [point][m] = J grad xi_m
    double *jacobian;          // J = det(dx/dxi)
    double (*eta_by_xi)[3][3]; // [point][l][m]; infinite on a collapsed edge or vertex
    double *slopes;            // [coefficient][m][point]: the basis by xi_m; NULL if that is large
    double *scratch;
} EsdgMapSamples;

EsdgStatus esdg_map_create(EsdgPool *pool, EsdgShape shape, int order, EsdgMap *map);
// nodes[node_count] in lattice order.
void esdg_map_load(EsdgMap *map, const double (*nodes)[3]);
// The same without the coefficients, which sampling needs.
void esdg_map_place(EsdgMap *map, const double (*nodes)[3]);

EsdgStatus esdg_map_samples_create(EsdgPool *pool, const EsdgMap *map, EsdgGrid grid, EsdgMapSamples *samples);
void esdg_map_sample_positions(const EsdgMap *map, EsdgMapSamples *samples);
// Fills metric and jacobian.
void esdg_map_sample_metrics(const EsdgMap *map, EsdgMapSamples *samples);
// The outward area vector at a sample that lies on the face, per unit of esdg_face_weights.
void esdg_map_face_normal(const EsdgMapSamples *samples, int face, int point, double normal[3]);

// The tables for metric terms A^m that keep a free stream and conserve entropy: they have no discrete divergence, and
// their traces are face normals that depend on the face alone, so that both sides agree. Where the exact terms fall
// short of that, the normals are projected to one degree below the solution's and the terms get the smallest change
// that fits.
#pragma once

#include "base/sparse.h"
#include "element/reference.h"
#include "geometry/map.h"

// The conditions on the terms are the divergence at every node, then the outward normal at every face node, per unit
// of the face's weights. Their columns are [node][m], with three m.
typedef struct {
    const EsdgReference *reference;
    EsdgPool *pool;
    bool is_exact; // the exact terms of every element of this order qualify
    EsdgMapSamples nodes;
    EsdgSparseMatrix traces;
    int face_points; // each way, at which the exact normals are sampled
    // The correction, built when the first element needs it.
    EsdgSparseMatrix divergence;
    EsdgMapSamples faces[ESDG_MAX_FACES];
    double *face_projection[ESDG_MAX_FACES]; // [sample][face node]
    double *row_scale, *pseudo_inverse;      // [condition], [m, node][condition]
} EsdgMetric;

static inline int esdg_metric_condition_count(const EsdgReference *reference) {
    return reference->node_count + reference->face_count * reference->face_node_count;
}

// The pool must outlive the object.
EsdgStatus esdg_metric_create(EsdgPool *pool, const EsdgReference *reference, const EsdgMap *map, EsdgMetric *metric);
// Before the first element that is not affine; it does nothing the second time, or if the terms are exact.
EsdgStatus esdg_metric_prepare_correction(EsdgMetric *metric, const EsdgMap *map);

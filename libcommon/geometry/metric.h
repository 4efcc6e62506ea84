// Metric terms A^m that keep a free stream and conserve entropy: they have no discrete divergence, and their traces
// are face normals that depend on the face alone, so that both sides agree. Where the exact terms fall short of that,
// the normals are projected to one degree below the solution's and the terms get the smallest change that fits.
#pragma once

#include "element/reference.h"
#include "geometry/map.h"

typedef struct {
    const EsdgReference *reference;
    EsdgPool *pool;
    bool is_exact;        // the exact terms of every element of this order qualify
    EsdgMapSamples nodes; // `metric` holds the result
    double (*normals)[3]; // [face][face node]: outward, per unit of the face's weights
    // The correction, built when the first element needs it.
    EsdgMapSamples faces[ESDG_MAX_FACES];
    double *face_projection[ESDG_MAX_FACES]; // [sample][face node]
    double *row_scale, *pseudo_inverse;      // [condition], [condition][m, node]
    double (*defect)[3], *change;
} EsdgMetric;

// The pool must outlive the object.
EsdgStatus esdg_metric_create(EsdgPool *pool, const EsdgReference *reference, const EsdgMap *map, EsdgMetric *metric);
// For the element that the map holds: fills nodes.metric, nodes.jacobian (exact) and normals.
EsdgStatus esdg_metric_load(EsdgMetric *metric, const EsdgMap *map);

// A k-d tree: which of a set of points lie in a box.
#pragma once

#include "raw/list.h"

typedef struct {
    double x[3];
    int32_t item;
    int32_t axis; // that it splits its part of the tree along
} TreePoint;

// Push the points, then build.
typedef LIST(TreePoint) PointTree;

typedef struct {
    double lower[3], upper[3];
} Bounds;

Bounds bounds_of_point(const double x[3]);
void bounds_include(Bounds *bounds, const double x[3]);
Bounds bounds_widened(Bounds bounds, double margin);

void point_tree_build(PointTree *tree);
// Replaces the contents of `items`.
EsdgStatus point_tree_find(const PointTree *tree, Bounds bounds, IndexList *items);

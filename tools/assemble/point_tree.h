// A k-d tree: which of a set of points lie in a box.
#pragma once

#include "base/bounds.h"
#include "raw/list.h"

typedef struct {
    double x[3];
    int32_t item;
    int32_t axis; // that it splits its part of the tree along
} TreePoint;

// Push the points, then build.
typedef LIST(TreePoint) PointTree;

void point_tree_build(PointTree *tree);
// Replaces the contents of `items`.
EsdgStatus point_tree_find(const PointTree *tree, EsdgBounds bounds, IndexList *items);

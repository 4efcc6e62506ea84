#include "assemble/point_tree.h"

#include <stdbool.h>

// Quickselect: no point before the middle one is greater, and none after it is less.
static void split_at_median(TreePoint *points, int64_t count, int axis) {
    const int64_t middle = count / 2;
    uint64_t scramble = (uint64_t)count; // meshes are regular enough to defeat any fixed choice of pivot
    for (int64_t low = 0, high = count - 1; low < high;) {
        scramble = scramble * UINT64_C(6364136223846793005) + 1;
        const double pivot = points[low + (int64_t)(scramble >> 33) % (high - low + 1)].x[axis];
        int64_t left = low, right = high;
        while (left <= right) {
            while (points[left].x[axis] < pivot)
                left++;
            while (points[right].x[axis] > pivot)
                right--;
            if (left > right)
                break;
            const TreePoint moved = points[left];
            points[left++] = points[right];
            points[right--] = moved;
        }
        high = middle < left ? right : high;
        low = middle > right ? left : low;
    }
}

static void build(TreePoint *points, int64_t count) {
    if (count < 2)
        return;
    EsdgBounds bounds = esdg_bounds_of_point(points[0].x);
    for (int64_t p = 1; p < count; p++)
        esdg_bounds_include(&bounds, points[p].x);
    int axis = 0;
    for (int d = 1; d < 3; d++)
        axis = bounds.upper[d] - bounds.lower[d] > bounds.upper[axis] - bounds.lower[axis] ? d : axis;
    split_at_median(points, count, axis);
    points[count / 2].axis = axis;
    build(points, count / 2);
    build(points + count / 2 + 1, count - count / 2 - 1);
}

void point_tree_build(PointTree *tree) {
    build(tree->at, tree->count);
}

static EsdgStatus collect(const TreePoint *points, int64_t count, const EsdgBounds *bounds, IndexList *items) {
    if (!count)
        return ESDG_OK;
    const TreePoint *middle = &points[count / 2];
    bool is_inside = true;
    for (int d = 0; d < 3; d++)
        is_inside = is_inside && middle->x[d] >= bounds->lower[d] && middle->x[d] <= bounds->upper[d];
    EsdgStatus status = is_inside ? LIST_PUSH(*items, middle->item) : ESDG_OK;
    if (!status && bounds->lower[middle->axis] <= middle->x[middle->axis])
        status = collect(points, count / 2, bounds, items);
    if (!status && bounds->upper[middle->axis] >= middle->x[middle->axis])
        status = collect(middle + 1, count - count / 2 - 1, bounds, items);
    return status;
}

EsdgStatus point_tree_find(const PointTree *tree, EsdgBounds bounds, IndexList *items) {
    items->count = 0;
    return collect(tree->at, tree->count, &bounds, items);
}

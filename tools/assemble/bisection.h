// Cuts a graph in two, for vertices that may prefer a side.
#pragma once

#include <stdint.h>

#include "base/status.h"

// Each edge is listed from both ends.
typedef struct {
    int32_t count;
    int64_t *starts; // [vertex], and one more
    int32_t *adjacent, *strengths;
    int64_t *weights;
    int64_t *leanings; // what a vertex costs more on side 1 than on side 0
} Graph;

// Gives side 0 its share of the weight, to within half a vertex, and keeps low the strengths of the cut edges plus the
// leanings of side 1. The result depends on nothing but the arguments.
EsdgStatus bisect_graph(const Graph *graph, double share, int8_t *sides);

// Which contiguous slice of a mesh file each rank takes.
#pragma once

#include <stdint.h>

#include "element/shape.h"

// The degree whose costs weigh the order of a mesh file's elements.
enum { ESDG_ORDERING_DEGREE = 3 };

// The relative cost of one element per right-hand side.
int64_t esdg_element_cost(EsdgShape shape, int degree);
// The rank that takes an element, from its cost and that of all the elements before it. Never falls along the file.
int esdg_partition_rank(int64_t cost_before, int64_t cost, int64_t total_cost, int rank_count);

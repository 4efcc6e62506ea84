#include "mesh/partition.h"

int64_t esdg_element_cost(EsdgShape shape, int degree) {
    static const int64_t per_node[ESDG_SHAPE_COUNT] = {10, 12, 13, 11, 10, 11};
    const int64_t n = degree + 1;
    return per_node[shape] * n * n * (esdg_shapes[shape].dimension == 3 ? n : 1);
}

int esdg_partition_rank(int64_t cost_before, int64_t cost, int64_t total_cost, int rank_count) {
    const double middle = (double)cost_before + 0.5 * (double)cost;
    const int rank = (int)(middle / (double)total_cost * rank_count);
    return rank < rank_count ? rank : rank_count - 1;
}

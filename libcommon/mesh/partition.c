#include "mesh/partition.h"

enum { MEASURED_DEGREES = 8 };

// Per cent of a hex's or a quad's cost, on curved meshes with AVX-512, halfway between Euler and Navier-Stokes.
static const int64_t costs[ESDG_SHAPE_COUNT][MEASURED_DEGREES] = {
    [ESDG_HEX] = {100, 100, 100, 100, 100, 100, 100, 100},     [ESDG_PRISM] = {108, 110, 114, 130, 130, 136, 143, 148},
    [ESDG_PYRAMID] = {104, 110, 120, 132, 146, 162, 182, 205}, [ESDG_TET] = {98, 98, 102, 105, 120, 114, 127, 128},
    [ESDG_QUAD] = {100, 100, 100, 100, 100, 100, 100, 100},    [ESDG_TRI] = {94, 106, 106, 120, 122, 124, 128, 131},
};

int64_t esdg_element_cost(EsdgShape shape, int degree) {
    return costs[shape][(degree < MEASURED_DEGREES ? degree : MEASURED_DEGREES) - 1];
}

int esdg_partition_rank(int64_t cost_before, int64_t cost, int64_t total_cost, int rank_count) {
    const double middle = (double)cost_before + 0.5 * (double)cost;
    const int rank = (int)(middle / (double)total_cost * rank_count);
    return rank < rank_count ? rank : rank_count - 1;
}

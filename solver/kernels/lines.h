// Nodal operators, applied along the lines of the cube.
#pragma once

#include "kernels/stages.h"

// values[node] to faces[2][face node], at both ends of direction l.
void esdg_extrapolate_to_ends(const EsdgReference *reference, int l, const Variables *values, Variables *faces)
    PER_ISA(esdg_extrapolate_to_ends);
// Adds E^T faces[face][face node][component] to the last `components` variables of the residual.
void esdg_spread_from_faces(const EsdgReference *reference, int components, const vec *faces, Variables *residual)
    PER_ISA(esdg_spread_from_faces);

// A derivative matrix times the n values of one line.
INLINE void apply_folded(int n, const EsdgFoldedMatrix *matrix, const vec *in, vec *out) {
    const int half = n / 2, sum_count = (n + 1) / 2;
    vec sums[ESDG_MAX_POINTS / 2 + 1], differences[ESDG_MAX_POINTS / 2 + 1];
    for (int j = 0; j < half; j++) {
        sums[j] = in[j] + in[n - 1 - j];
        differences[j] = in[j] - in[n - 1 - j];
    }
    if (n % 2)
        sums[half] = in[half];
    for (int i = 0; i < sum_count; i++) {
        vec even = matrix->of_differences[i][0] * differences[0], odd = matrix->of_sums[i][0] * sums[0];
        for (int j = 1; j < half; j++)
            even += matrix->of_differences[i][j] * differences[j];
        for (int j = 1; j < sum_count; j++)
            odd += matrix->of_sums[i][j] * sums[j];
        out[i] = i == half ? even : even + odd;
        if (i < half)
            out[n - 1 - i] = even - odd;
    }
}

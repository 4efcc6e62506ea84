// Nodal operators, applied along the lines of the cube.
#pragma once

#include "kernels/stages.h"

// values[node] to faces[2][face node], at both ends of direction l.
void esdg_extrapolate_to_ends(const EsdgReference *reference, int l, const Variables *values, Variables *faces)
    PER_ISA(esdg_extrapolate_to_ends);
// Adds E^T faces[face][face node][component] to the last `components` variables of the residual.
void esdg_spread_from_faces(const EsdgReference *reference, int components, const vec *faces, Variables *residual)
    PER_ISA(esdg_spread_from_faces);

// With each entry in all lanes, so that no product needs a broadcast.
typedef struct {
    vec of_sums[ESDG_MAX_POINTS / 2 + 1][ESDG_MAX_POINTS / 2 + 1];
    vec of_differences[ESDG_MAX_POINTS / 2 + 1][ESDG_MAX_POINTS / 2 + 1];
} Folded;

INLINE void splat_folded(int n, const EsdgFoldedMatrix *matrix, Folded *folded) {
    for (int i = 0; 2 * i < n; i++)
        for (int j = 0; 2 * j < n; j++) {
            folded->of_sums[i][j] = splat(matrix->of_sums[i][j]);
            folded->of_differences[i][j] = splat(matrix->of_differences[i][j]);
        }
}

INLINE void splat_ends(int n, const double ends[2][ESDG_MAX_POINTS], vec splats[2][ESDG_MAX_POINTS]) {
    for (int end = 0; end < 2; end++)
        for (int i = 0; i < n; i++)
            splats[end][i] = splat(ends[end][i]);
}

// The values of a line as sums and differences of mirrored ones. A middle value counts as a sum.
typedef struct {
    vec sums[ESDG_MAX_POINTS / 2 + 1], differences[ESDG_MAX_POINTS / 2 + 1];
} Mirrored;

INLINE void mirror(int n, const vec *in, Mirrored *out) {
    for (int j = 0; j < n / 2; j++) {
        out->sums[j] = in[j] + in[n - 1 - j];
        out->differences[j] = in[j] - in[n - 1 - j];
    }
    if (n % 2)
        out->sums[n / 2] = in[n / 2];
}

// Mirroring negates the lifting from the two ends as well: [0] for the parts that it keeps, [1] for those it negates.
INLINE void splat_lifting(int n, const double lifted[2][ESDG_MAX_POINTS], vec parts[2][ESDG_MAX_POINTS / 2 + 1]) {
    for (int i = 0; 2 * i < n; i++) {
        parts[0][i] = splat(0.5 * (lifted[0][i] - lifted[1][i]));
        parts[1][i] = splat(0.5 * (lifted[0][i] + lifted[1][i]));
    }
}

// A derivative matrix times a line, plus the lifting of the two ends' values if `ends` is not NULL.
INLINE void apply_folded(int n, const Folded *matrix, const Mirrored *in, vec lifting[2][ESDG_MAX_POINTS / 2 + 1],
                         const Mirrored *ends, vec *out) {
    const int half = n / 2, sum_count = (n + 1) / 2;
    for (int i = 0; i < sum_count; i++) {
        vec even = matrix->of_differences[i][0] * in->differences[0], odd = matrix->of_sums[i][0] * in->sums[0];
        for (int j = 1; j < half; j++)
            even += matrix->of_differences[i][j] * in->differences[j];
        for (int j = 1; j < sum_count; j++)
            odd += matrix->of_sums[i][j] * in->sums[j];
        if (ends) {
            even += lifting[0][i] * ends->differences[0];
            odd += lifting[1][i] * ends->sums[0];
        }
        out[i] = i == half ? even : even + odd;
        if (i < half)
            out[n - 1 - i] = even - odd;
    }
}

// The transpose of that lifting.
INLINE void lower_to_ends(int n, vec lifting[2][ESDG_MAX_POINTS / 2 + 1], const Mirrored *in, vec ends[2]) {
    vec of_sums = lifting[0][0] * in->sums[0], of_differences = lifting[1][0] * in->differences[0];
    for (int j = 1; j < (n + 1) / 2; j++)
        of_sums += lifting[0][j] * in->sums[j];
    for (int j = 1; j < n / 2; j++)
        of_differences += lifting[1][j] * in->differences[j];
    ends[0] = of_differences + of_sums;
    ends[1] = of_differences - of_sums;
}

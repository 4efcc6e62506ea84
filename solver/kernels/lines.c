#include "kernels/lines.h"

#include "kernels/sizes.h"

// One end's factors are the other's, mirrored.
INLINE void extrapolate(int n, const EsdgReference *reference, int l, const Variables *values, Variables *faces) {
    const EsdgDirection *direction = &reference->directions[l];
    const ptrdiff_t lines = reference->face_node_count, stride = direction->stride;
    vec factors[ESDG_MAX_POINTS];
    for (int i = 0; i < n; i++)
        factors[i] = splat(reference->to_end[0][i]);
    for (int line = 0; line < lines; line++) {
        const Variables *at = values + direction->first_node[line];
#pragma GCC unroll 5
        for (int v = 0; v < ESDG_VARIABLES; v++) {
            vec first = factors[0] * at->v[v], last = factors[n - 1] * at->v[v];
            for (int i = 1; i < n; i++) {
                first += factors[i] * at[i * stride].v[v];
                last += factors[n - 1 - i] * at[i * stride].v[v];
            }
            faces[line].v[v] = first;
            faces[lines + line].v[v] = last;
        }
    }
}

void esdg_extrapolate_to_ends(const EsdgReference *reference, int l, const Variables *values, Variables *faces) {
    const int n = reference->n;
    if (n >= 2 && n <= ESDG_MAX_POINTS) // always; it lets the compiler see that every array is filled
        WITH_SIZE(n, extrapolate, reference, l, values, faces);
}

INLINE void spread(int components, const EsdgReference *reference, const vec *faces, Variables *residual) {
    const ptrdiff_t lines = reference->face_node_count;
    const int n = reference->n;
    for (int l = 0; l < reference->dimension; l++) {
        const EsdgDirection *direction = &reference->directions[l];
        const ptrdiff_t stride = direction->stride;
        for (int line = 0; line < lines; line++) {
            vec ends[2][ESDG_VARIABLES] = {0};
            for (int end = 0; end < 2; end++)
                for (int v = 0; v < components && direction->face[end] >= 0; v++)
                    ends[end][v] = faces[(direction->face[end] * lines + line) * components + v];
            Variables *at = residual + direction->first_node[line];
            for (int i = 0; i < n; i++, at += stride) {
                const double first = reference->to_end[0][i], last = reference->to_end[1][i];
                for (int v = 0; v < components; v++) {
                    vec *sum = at->v + ESDG_VARIABLES - components + v;
                    *sum = *sum + first * ends[0][v] + last * ends[1][v];
                }
            }
        }
    }
}

// The same in one pass.
INLINE void spread_in_hex(int components, const EsdgReference *reference, const vec *faces, Variables *residual) {
    const ptrdiff_t n = reference->n, row = n * components, face = n * row;
    const double *first = reference->to_end[0], *last = reference->to_end[1];
    for (ptrdiff_t a = 0; a < n; a++)
        for (ptrdiff_t b = 0; b < n; b++) {
            const vec *across[3] = {faces + b * row, faces + 2 * face + a * row,
                                    faces + 4 * face + a * row + b * components};
            const double of_a[2] = {first[a], last[a]}, of_b[2] = {first[b], last[b]};
            for (ptrdiff_t c = 0; c < n; c++, residual++, across[0] += components, across[1] += components) {
                const double of_c[2] = {first[c], last[c]};
                for (int v = 0; v < components; v++) {
                    vec *sum = residual->v + ESDG_VARIABLES - components + v;
                    *sum = *sum + of_a[0] * across[0][v] + of_a[1] * across[0][face + v] + of_b[0] * across[1][v] +
                           of_b[1] * across[1][face + v] + of_c[0] * across[2][v] + of_c[1] * across[2][face + v];
                }
            }
        }
}

void esdg_spread_from_faces(const EsdgReference *reference, int components, const vec *faces, Variables *residual) {
    if (components == ESDG_VISCOUS_VARIABLES && reference->shape == ESDG_HEX)
        spread_in_hex(ESDG_VISCOUS_VARIABLES, reference, faces, residual);
    else if (components == ESDG_VISCOUS_VARIABLES)
        spread(ESDG_VISCOUS_VARIABLES, reference, faces, residual);
    else
        spread(ESDG_VARIABLES, reference, faces, residual);
}

#include "kernels/lines.h"

void esdg_extrapolate_to_ends(const EsdgReference *reference, int l, const Variables *values, Variables *faces) {
    const EsdgDirection *direction = &reference->directions[l];
    const ptrdiff_t lines = reference->face_node_count, stride = direction->stride;
    for (int line = 0; line < lines; line++) {
        const Variables *at = values + direction->first_node[line];
        Variables first = {0}, last = {0};
        for (int i = 0; i < reference->n; i++, at += stride)
            for (int v = 0; v < ESDG_VARIABLES; v++) {
                first.v[v] += reference->to_end[0][i] * at->v[v];
                last.v[v] += reference->to_end[1][i] * at->v[v];
            }
        for (int v = 0; v < ESDG_VARIABLES; v++) {
            faces[line].v[v] = first.v[v];
            faces[lines + line].v[v] = last.v[v];
        }
    }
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

void esdg_spread_from_faces(const EsdgReference *reference, int components, const vec *faces, Variables *residual) {
    if (components == ESDG_VISCOUS_VARIABLES)
        spread(ESDG_VISCOUS_VARIABLES, reference, faces, residual);
    else
        spread(ESDG_VARIABLES, reference, faces, residual);
}

// The entropy-stable volume term. Along each line of the cube every pair of nodes exchanges a two-point flux, and so
// does every node with the face nodes at the line's ends.
#include "kernels/stages.h"
#include "kernels/two_point.h"

enum { MAX_LINE = ESDG_MAX_POINTS + 2, MAX_PAIRS = ESDG_MAX_LINE_PAIRS + 2 * ESDG_MAX_POINTS };

// A line's nodes, followed by the face nodes at its ends.
typedef struct {
    State states[MAX_LINE];
    Variables outflow[MAX_LINE];
    vec normals[MAX_PAIRS][3]; // in the order in which the pairs are visited, per unit of the line's weight
} Line;

INLINE void pair_normals(int n, int ends, bool is_sheared, const EsdgBatch *batch, int l, ptrdiff_t line,
                         vec (*normals)[3]) {
    const EsdgReference *reference = &batch->operators->reference;
    const EsdgDirection *direction = &reference->directions[l];
    const ptrdiff_t step = geometry_step(batch);
    const vec *metrics = (const vec *)batch->metrics + 9 * step * direction->first_node[line];
    vec own[ESDG_MAX_POINTS][3], shear[ESDG_MAX_POINTS][3], end_normals[2][3];
    const bool *by_second = esdg_shapes[reference->shape].shrinks[1],
               *by_third = esdg_shapes[reference->shape].shrinks[2];
    for (int i = 0; i < n; i++, metrics += 9 * step * direction->stride)
        for (int d = 0; d < 3; d++) {
            own[i][d] = metrics[3 * l + d];
            if (is_sheared)
                shear[i][d] =
                    by_second[l] && by_third[l] ? metrics[3 + d] + metrics[6 + d] : metrics[(by_second[l] ? 3 : 6) + d];
        }
    for (int end = 0; end < ends; end++)
        for (int d = 0; d < 3; d++)
            end_normals[end][d] = face_normals(batch, direction->face[end])[3 * step * line + d];
    const double *of_own = batch->operators->skew[l][0], *of_shear = batch->operators->skew[l][1];
    for (int i = 0; i < n; i++) {
        for (int j = i + 1; j < n; j++, normals++, of_own++, of_shear++) {
            const double own_factor = *of_own, shear_factor = *of_shear;
            for (int d = 0; d < 3; d++)
                (*normals)[d] = is_sheared
                                    ? own_factor * (own[i][d] + own[j][d]) + shear_factor * (shear[i][d] + shear[j][d])
                                    : own_factor * (own[i][d] + own[j][d]);
        }
        for (int end = 0; end < ends; end++, normals++) {
            const double factor = 0.5 * reference->to_end[end][i];
            for (int d = 0; d < 3; d++)
                (*normals)[d] = factor * (end_normals[end][d] + (end == 0     ? -own[i][d]
                                                                 : is_sheared ? own[i][d] + shear[i][d]
                                                                              : own[i][d]));
        }
    }
}

INLINE void find_normals(int n, const EsdgBatch *batch, int l, ptrdiff_t line, vec (*normals)[3]) {
    const EsdgDirection *direction = &batch->operators->reference.directions[l];
    const int ends = direction->face[1] < 0 ? 1 : 2;
    if (direction->is_sheared)
        pair_normals(n, ends, true, batch, l, line, normals);
    else
        pair_normals(n, ends, false, batch, l, line, normals);
}

INLINE void exchange_pairs(EsdgVolumeFlux kind, Gamma g, int n, int ends, Line *restrict line) {
    const vec *normal = line->normals[0];
    for (int i = 0; i < n; i++) {
        const State *a = line->states + i;
        Variables outflow = line->outflow[i];
        for (int j = i + 1; j < n + ends; j++, normal += 3) {
            const State *b = line->states + j;
            const Variables flux = two_point_flux(kind, g, a, b, pair_means(a, b), normal);
            for (int v = 0; v < ESDG_VARIABLES; v++) {
                outflow.v[v] += flux.v[v];
                line->outflow[j].v[v] -= flux.v[v];
            }
        }
        line->outflow[i] = outflow;
    }
}

__attribute__((noinline)) static void exchange(EsdgVolumeFlux kind, const Gamma *g, int n, int ends, Line *line) {
    if (kind == ESDG_FLUX_CHANDRASHEKAR)
        exchange_pairs(ESDG_FLUX_CHANDRASHEKAR, *g, n, ends, line);
    else if (kind == ESDG_FLUX_RANOCHA)
        exchange_pairs(ESDG_FLUX_RANOCHA, *g, n, ends, line);
    else
        exchange_pairs(ESDG_FLUX_PIROZZOLI, *g, n, ends, line);
}

INLINE void copy_state(const State *from, State *to) {
    for (size_t i = 0; i < sizeof(State) / sizeof(vec); i++)
        ((vec *)to)[i] = ((const vec *)from)[i];
}

INLINE void sweep_direction(int n, const EsdgContext *context, const EsdgBatch *batch, int l, Line *line) {
    const EsdgReference *reference = &batch->operators->reference;
    const EsdgDirection *direction = &reference->directions[l];
    const EsdgWorkspace *work = context->work;
    const Gamma g = gamma_of(&context->gas);
    const ptrdiff_t stride = direction->stride, lines = reference->face_node_count;
    const int ends = direction->face[1] < 0 ? 1 : 2;
    line->outflow[n + 1] = (Variables){0};
    for (ptrdiff_t at = 0; at < lines; at++) {
        if (at == 0 || !is_affine(batch))
            find_normals(n, batch, l, at, line->normals);
        const State *states = work->states + direction->first_node[at];
        for (int i = 0; i < n; i++) {
            copy_state(states + i * stride, line->states + i);
            for (int v = 0; v < ESDG_VARIABLES; v++)
                line->outflow[i].v[v] = splat(0);
        }
        for (int end = 0; end < ends; end++) {
            copy_state(work->face_states + direction->face[end] * lines + at, line->states + n + end);
            for (int v = 0; v < ESDG_VARIABLES; v++)
                line->outflow[n + end].v[v] = work->face_fluxes[direction->face[end] * lines + at].v[v];
        }
        exchange(context->volume_flux, &g, n, ends, line);
        Variables *residual = work->residual + direction->first_node[at];
        const Variables first = line->outflow[n], last = line->outflow[n + 1];
        const double weight = direction->weight[at];
        for (int i = 0; i < n; i++, residual += stride) {
            const double of_first = reference->to_end[0][i], of_last = reference->to_end[1][i];
            for (int v = 0; v < ESDG_VARIABLES; v++)
                residual->v[v] -= weight * (line->outflow[i].v[v] + of_first * first.v[v] + of_last * last.v[v]);
        }
    }
}

void esdg_flux_differences(EsdgContext *context, const EsdgBatch *batch) {
    Line line;
    for (int l = 0; l < batch->operators->reference.dimension; l++)
        sweep_direction(context->n, context, batch, l, &line);
}

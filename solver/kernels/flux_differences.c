// The entropy-stable volume term. Along each line of the cube every pair of nodes exchanges a two-point flux, and so
// does every node with the face nodes at the line's ends.
#include "kernels/sizes.h"
#include "kernels/stages.h"
#include "kernels/two_point.h"

enum { PAGE_BYTES = 4096, MAX_LINE = ESDG_MAX_POINTS + 2, MAX_PAIRS = ESDG_MAX_LINE_PAIRS + 2 * ESDG_MAX_POINTS };

// A line's nodes, followed by the face nodes at its ends. Pairs are numbered in the order in which they are visited.
typedef struct {
    const State *states[MAX_LINE];
    Means means[MAX_PAIRS];
    State copies[ESDG_MAX_POINTS];
} Line;

// The lines of one direction.
typedef struct {
    EsdgWorkspace *work;
    const EsdgReference *reference;
    const EsdgDirection *direction;
    int n, ends;
    bool is_copied; // nodes a whole number of pages apart would evict each other from the cache
    Variables *residuals[MAX_LINE];
    vec normals[MAX_PAIRS][3]; // per unit of the line's weight
    Variables end_residuals[2], copies[ESDG_MAX_POINTS];
    Line lines[2];
} Sweep;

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

INLINE void sized_normals(int n, const EsdgBatch *batch, int l, ptrdiff_t line, vec (*normals)[3]) {
    const EsdgDirection *direction = &batch->operators->reference.directions[l];
    if (direction->is_sheared)
        pair_normals(n, direction->face[1] < 0 ? 1 : 2, true, batch, l, line, normals);
    else
        pair_normals(n, direction->face[1] < 0 ? 1 : 2, false, batch, l, line, normals);
}

__attribute__((noinline)) static void find_normals(const EsdgBatch *batch, int l, ptrdiff_t line, vec (*normals)[3]) {
    WITH_SIZE(batch->operators->reference.n, sized_normals, batch, l, line, normals);
}

INLINE void copy_vectors(size_t bytes, const void *from, void *to) {
    for (size_t i = 0; i < bytes / sizeof(vec); i++)
        ((vec *)to)[i] = ((const vec *)from)[i];
}

INLINE void load_states(const Sweep *s, ptrdiff_t at, Line *line) {
    const State *state = s->work->states + s->direction->first_node[at];
    for (int i = 0; i < s->n; i++, state += s->direction->stride) {
        line->states[i] = s->is_copied ? line->copies + i : state;
        if (s->is_copied)
            copy_vectors(sizeof *state, state, line->copies + i);
    }
    for (int end = 0; end < s->ends; end++)
        line->states[s->n + end] = s->work->face_states + s->direction->face[end] * s->reference->face_node_count + at;
}

INLINE void load_residuals(Sweep *s, ptrdiff_t at) {
    Variables *residual = s->work->residual + s->direction->first_node[at];
    for (int i = 0; i < s->n; i++, residual += s->direction->stride) {
        s->residuals[i] = s->is_copied ? s->copies + i : residual;
        if (s->is_copied)
            copy_vectors(sizeof *residual, residual, s->copies + i);
    }
    const double weight = s->direction->weight[at];
    for (int end = 0; end < s->ends; end++) {
        const Variables *flux = s->work->face_fluxes + s->direction->face[end] * s->reference->face_node_count + at;
        for (int v = 0; v < ESDG_VARIABLES; v++)
            s->end_residuals[end].v[v] = -weight * flux->v[v];
    }
}

INLINE void store_residuals(const Sweep *s, ptrdiff_t at) {
    Variables *residual = s->work->residual + s->direction->first_node[at];
    const Variables first = s->end_residuals[0], last = s->end_residuals[1];
    for (int i = 0; i < s->n; i++, residual += s->direction->stride) {
        const double of_first = s->reference->to_end[0][i], of_last = s->reference->to_end[1][i];
        const vec *sum = s->residuals[i]->v;
        for (int v = 0; v < ESDG_VARIABLES; v++)
            residual->v[v] = sum[v] + of_first * first.v[v] + of_last * last.v[v];
    }
}

static void start_line(const Sweep *s, Line *line) {
    load_states(s, 0, line);
    Means *means = line->means;
    for (int i = 0; i < s->n; i++)
        for (int j = i + 1; j < s->n + s->ends; j++)
            // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): it loses the count that load_states has filled
            *means++ = pair_means(line->states[i], line->states[j]);
}

// A pair's means and its flux are one long chain of dependent operations. So each turn takes the flux of a pair of
// this line, and the means of that pair of the next, which the processor can overlap.
INLINE void exchange_pairs(EsdgVolumeFlux kind, Gamma g, double weight, const Sweep *s, const Line *line, Line *next) {
    const ptrdiff_t n = s->n, count = n + s->ends;
    const vec *normal = s->normals[0];
    const Means *means = line->means;
    Means *next_means = next->means;
    for (ptrdiff_t i = 0; i < n; i++) {
        const State a = *line->states[i], next_a = *next->states[i];
        Variables outflow = {0};
        for (ptrdiff_t j = i + 1; j < count; j++, normal += 3) {
            *next_means++ = pair_means(&next_a, next->states[j]);
            const Variables flux = two_point_flux(kind, g, &a, line->states[j], *means++, normal);
            vec *residual = s->residuals[j]->v;
            for (int v = 0; v < ESDG_VARIABLES; v++) {
                outflow.v[v] += flux.v[v];
                residual[v] += weight * flux.v[v];
            }
        }
        vec *residual = s->residuals[i]->v;
        for (int v = 0; v < ESDG_VARIABLES; v++)
            residual[v] -= weight * outflow.v[v];
        prefetch_next(&s->work->wanted);
    }
}

INLINE void sweep_direction(EsdgVolumeFlux kind, Gamma g, const EsdgBatch *batch, int l, Sweep *s) {
    const ptrdiff_t lines = s->reference->face_node_count;
    s->direction = &s->reference->directions[l];
    s->ends = s->direction->face[1] < 0 ? 1 : 2;
    s->is_copied = (size_t)s->direction->stride * sizeof(vec) % PAGE_BYTES == 0;
    s->end_residuals[1] = (Variables){0};
    start_line(s, s->lines);
    for (ptrdiff_t at = 0; at < lines; at++) {
        Line *line = s->lines + at % 2, *next = s->lines + (at + 1) % 2;
        if (at == 0 || !is_affine(batch))
            find_normals(batch, l, at, s->normals);
        load_states(s, at + 1 < lines ? at + 1 : at, next);
        load_residuals(s, at);
        exchange_pairs(kind, g, s->direction->weight[at], s, line, next);
        store_residuals(s, at);
    }
}

void esdg_flux_differences(EsdgContext *context, const EsdgBatch *batch) {
    const Gamma g = gamma_of(&context->gas);
    Sweep s;
    s.work = context->work;
    s.reference = &batch->operators->reference;
    s.n = context->n;
    s.residuals[s.n] = s.end_residuals;
    s.residuals[s.n + 1] = s.end_residuals + 1;
    for (int l = 0; l < s.reference->dimension; l++) {
        if (context->volume_flux == ESDG_FLUX_CHANDRASHEKAR)
            sweep_direction(ESDG_FLUX_CHANDRASHEKAR, g, batch, l, &s);
        else
            sweep_direction(context->volume_flux, g, batch, l, &s);
    }
}

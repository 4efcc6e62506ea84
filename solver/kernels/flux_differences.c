// The entropy-stable volume term. Along each line of the cube every pair of nodes exchanges a two-point flux, and so
// does every node with the face nodes at the line's ends.
#include "kernels/lines.h"
#include "kernels/sizes.h"
#include "kernels/two_point.h"

enum { PAGE_BYTES = 4096, MAX_PAIRS = ESDG_MAX_LINE_PAIRS + 2 * ESDG_MAX_POINTS };

// GCC has to be told. Clang, if told, unrolls the loop before it knows its length.
#ifdef __clang__
#define UNROLL_WHOLE
#else
#define UNROLL_WHOLE _Pragma("GCC unroll 13")
#endif

// A line's pairs come in rows: each face node at its ends with all its nodes, then each node with those after it.
typedef struct {
    ptrdiff_t from, to; // among the line's nodes, which its face nodes follow
} Pair;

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
    for (int end = 0; end < ends; end++)
        for (int i = 0; i < n; i++, normals++) {
            const double factor = -0.5 * reference->to_end[end][i];
            for (int d = 0; d < 3; d++)
                (*normals)[d] = factor * (end_normals[end][d] + (end == 0     ? -own[i][d]
                                                                 : is_sheared ? own[i][d] + shear[i][d]
                                                                              : own[i][d]));
        }
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n; j++, normals++, of_own++, of_shear++) {
            const double own_factor = *of_own, shear_factor = *of_shear;
            for (int d = 0; d < 3; d++)
                (*normals)[d] = is_sheared
                                    ? own_factor * (own[i][d] + own[j][d]) + shear_factor * (shear[i][d] + shear[j][d])
                                    : own_factor * (own[i][d] + own[j][d]);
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

static int list_pairs(int n, int ends, Pair *pairs) {
    int count = 0;
    for (int end = 0; end < ends; end++)
        for (int i = 0; i < n; i++)
            pairs[count++] = (Pair){n + end, i};
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n; j++)
            pairs[count++] = (Pair){i, j};
    return count;
}

typedef struct {
    Gamma gamma;
    EsdgVolumeFlux kind;
    const Pair *end;
    const State *states[ESDG_MAX_POINTS + 2];
    Pair pairs[MAX_PAIRS];
    vec normals[MAX_PAIRS][3];
    Variables fluxes[MAX_PAIRS];
} Exchanges;

// One flat loop that sums nothing keeps its constants in registers. The means are a turn ahead, for their division.
INLINE void find_fluxes(EsdgVolumeFlux kind, Distance distance, Exchanges *line) {
    const Gamma g = line->gamma;
    const Pair *pair = line->pairs, *end = line->end;
    const State *a = line->states[pair->from], *b = line->states[pair->to];
    const vec *normal = line->normals[0];
    Variables *flux = line->fluxes;
    Means means = means_within(distance, a, b);
#pragma GCC unroll 1
    for (pair++; pair != end; pair++, normal += 3, flux++) {
        *flux = two_point_flux(kind, g, a, b, means, normal);
        a = line->states[pair->from];
        b = line->states[pair->to];
        means = means_within(distance, a, b);
    }
    *flux = two_point_flux(kind, g, a, b, means, normal);
}

static void find_calm_fluxes(Exchanges *line) {
    find_fluxes(ESDG_FLUX_CHANDRASHEKAR, CALM, line);
}

static void find_close_fluxes(Exchanges *line) {
    find_fluxes(ESDG_FLUX_CHANDRASHEKAR, CLOSE, line);
}

static void find_any_fluxes(Exchanges *line) {
    if (line->kind == ESDG_FLUX_CHANDRASHEKAR)
        find_fluxes(ESDG_FLUX_CHANDRASHEKAR, ANY_DISTANCE, line);
    else
        find_fluxes(line->kind, ANY_DISTANCE, line);
}

typedef struct {
    const Variables *fluxes;      // [pair]
    const Variables *face_fluxes; // at its first end
    Variables *residual;          // at its first node
    ptrdiff_t stride, face_stride;
    double weight;
} Line;

// The face nodes return what they have gathered, less the interface flux, by the transpose of the trace.
INLINE void gather_with_ends(int n, int ends, const Line *from, vec to_end[2][ESDG_MAX_POINTS]) {
    const Line line = *from;
#pragma GCC unroll 1
    for (int v = 0; v < ESDG_VARIABLES; v++) {
        const Variables *flux = line.fluxes;
        vec inflows[ESDG_MAX_POINTS], outflows[2];
#pragma GCC unroll 2
        for (int end = 0; end < ends; end++) {
            outflows[end] = line.face_fluxes[end * line.face_stride].v[v];
            UNROLL_WHOLE
            for (int i = 0; i < n; i++, flux++) {
                outflows[end] += flux->v[v];
                inflows[i] = end ? inflows[i] + flux->v[v] : flux->v[v];
            }
        }
        vec *residual = line.residual->v + v;
        UNROLL_WHOLE
        for (int i = 0; i < n; i++, residual += line.stride * ESDG_VARIABLES) {
            vec inflow = inflows[i];
            UNROLL_WHOLE
            for (int j = i + 1; j < n; j++, flux++) {
                inflow -= flux->v[v];
                inflows[j] += flux->v[v];
            }
            for (int end = 0; end < ends; end++)
                inflow -= to_end[end][i] * outflows[end];
            *residual += line.weight * inflow;
        }
    }
}

INLINE void gather(int n, int ends, const Line *line, vec to_end[2][ESDG_MAX_POINTS]) {
    if (ends == 1)
        gather_with_ends(n, 1, line, to_end);
    else
        gather_with_ends(n, 2, line, to_end);
}

INLINE void sweep(int n, Distance distance, EsdgWorkspace *work, const EsdgBatch *batch, int l, Exchanges *exchanges) {
    static void (*const find[])(Exchanges *) = {
        [CALM] = find_calm_fluxes, [CLOSE] = find_close_fluxes, [ANY_DISTANCE] = find_any_fluxes};
    const EsdgReference *reference = &batch->operators->reference;
    const EsdgDirection *direction = &reference->directions[l];
    const ptrdiff_t lines = reference->face_node_count, stride = direction->stride;
    // Many nodes a whole number of pages apart would evict each other from the cache.
    const bool is_copied = n > 5 && (size_t)stride * sizeof(vec) % PAGE_BYTES == 0;
    const int ends = direction->face[1] < 0 ? 1 : 2;
    vec to_end[2][ESDG_MAX_POINTS];
    State copies[ESDG_MAX_POINTS];
    exchanges->end = exchanges->pairs + list_pairs(n, ends, exchanges->pairs);
    splat_ends(n, reference->to_end, to_end);
    for (ptrdiff_t at = 0, face_node = direction->face[0] * lines; at < lines; at++, face_node++) {
        const State *nodes = work->states + direction->first_node[at];
        for (int i = 0; i < n && is_copied; i++)
            copies[i] = nodes[i * stride];
        UNROLL_WHOLE
        for (int i = 0; i < n; i++)
            exchanges->states[i] = is_copied ? copies + i : nodes + i * stride;
        exchanges->states[n] = work->face_states + face_node;
        exchanges->states[n + 1] = exchanges->states[n] + lines;
        if (at == 0 || !is_affine(batch))
            find_normals(batch, l, at, exchanges->normals);
        find[distance](exchanges);
        const Line line = {exchanges->fluxes,
                           work->face_fluxes + face_node,
                           work->residual + direction->first_node[at],
                           stride,
                           lines,
                           direction->weight[at]};
        gather(n, ends, &line, to_end);
        prefetch_next(&work->wanted);
    }
}

// Of any two states in the batch. It stops at the first plane that shows them to be far apart.
static Distance find_distance(const EsdgWorkspace *work, const EsdgReference *reference) {
    Extent rho = {work->states->log_rho, work->states->log_rho},
           beta = {work->states->log_beta, work->states->log_beta};
    const ptrdiff_t size = reference->face_node_count;
    vec spread = splat(0);
    for (int plane = -reference->face_count; plane < reference->n; plane++) {
        const State *states =
            plane < 0 ? work->face_states + (plane + reference->face_count) * size : work->states + plane * size;
        for (ptrdiff_t i = 0; i < size; i++) {
            rho = widen(rho, states[i].log_rho);
            beta = widen(beta, states[i].log_beta);
        }
        spread = vec_max(rho.most - rho.least, beta.most - beta.least);
        if (mask_bits(less(spread, splat(CLOSE_LIMIT))) != ALL_LANES)
            return ANY_DISTANCE;
    }
    return mask_bits(less(spread, splat(CALM_LIMIT))) == ALL_LANES ? CALM : CLOSE;
}

void esdg_flux_differences(EsdgContext *context, const EsdgBatch *batch) {
    const int n = context->n;
    if (n < 2 || n > ESDG_MAX_POINTS) // never; it lets the compiler see that every array is filled
        return;
    const Distance distance = context->volume_flux == ESDG_FLUX_CHANDRASHEKAR
                                  ? find_distance(context->work, &batch->operators->reference)
                                  : ANY_DISTANCE;
    Exchanges exchanges;
    exchanges.gamma = gamma_of(&context->gas);
    exchanges.kind = context->volume_flux;
    for (int l = 0; l < batch->operators->reference.dimension; l++)
        WITH_EVERY_SIZE(n, sweep, distance, context->work, batch, l, &exchanges);
}

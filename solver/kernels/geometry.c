// From the maps of a batch's elements to its metric terms, normals and Jacobians; geometry/metric.h says what they
// meet. No lane's result depends on the others, so an element keeps its geometry to the last bit in any batch.
#include <float.h>

#include "kernels/stages.h"
#include "kernels/transform.h"

enum { BLOCK = 4, MOST_SWEEPS = 3, MOST_POINTS = ESDG_MAX_ORDER + ESDG_MAX_POINTS };

typedef struct {
    vec d[3];
} Triple;

typedef struct {
    const double *entries;
    ptrdiff_t ins, outs, in_step, out_step;
} Matrix;

INLINE void multiply_block(int outs, Matrix matrix, const Triple *in, ptrdiff_t step, Triple *out) {
    Triple sums[BLOCK] = {0};
    for (ptrdiff_t i = 0; i < matrix.ins; i++, in += step, matrix.entries += matrix.in_step) {
#pragma GCC unroll 4
        for (ptrdiff_t o = 0; o < outs; o++)
            for (int d = 0; d < 3; d++)
                sums[o].d[d] += matrix.entries[o * matrix.out_step] * in->d[d];
    }
#pragma GCC unroll 4
    for (ptrdiff_t o = 0; o < outs; o++)
        for (int d = 0; d < 3; d++)
            out[o * step].d[d] = sums[o].d[d];
}

// From in[input][column] to out[output][column].
static void multiply(Matrix matrix, ptrdiff_t columns, const Triple *in, Triple *out) {
    for (ptrdiff_t left = matrix.outs, count = 0; left > 0; left -= count) {
        count = left < BLOCK ? 1 : BLOCK;
        for (ptrdiff_t column = 0; column < columns; column++)
            if (count == BLOCK)
                multiply_block(BLOCK, matrix, in + column, columns, out + column);
            else
                multiply_block(1, matrix, in + column, columns, out + column);
        matrix.entries += count * matrix.out_step;
        out += count * columns;
    }
}

static Matrix by_inputs(const double *entries, ptrdiff_t ins, ptrdiff_t outs) {
    return (Matrix){entries, ins, outs, outs, 1};
}

static void multiply_sparse(const EsdgSparseMatrix *matrix, int rows, const Triple *in, Triple *out) {
    const EsdgSparseEntry *entry = matrix->entries;
    for (int row = 0; row < rows; row++) {
        Triple sum = {0};
        for (const EsdgSparseEntry *end = matrix->entries + matrix->starts[row + 1]; entry < end; entry++)
            for (int d = 0; d < 3; d++)
                sum.d[d] += entry->value * in[entry->column].d[d];
        for (int d = 0; d < 3; d++)
            out[row].d[d] = sum.d[d];
    }
}

static void fit(const EsdgMaps *maps) {
    const int count = maps->map->node_count;
    multiply((Matrix){maps->map->fit, count, count, 1, count}, 1, (const Triple *)maps->nodes,
             (Triple *)maps->coefficients);
}

// The fitted map (ESDG_VALUES) or its derivative by one eta, at the points of the basis.
static void evaluate(const EsdgMaps *maps, const EsdgBasis *basis, int derivative, Triple *values) {
    const ptrdiff_t across = basis->count[1], along = basis->count[2];
    const double *tables[3];
    for (int l = 0; l < 3; l++)
        tables[l] = l == derivative ? basis->slope[l] : basis->factor[l];
    const Triple *coefficients = (const Triple *)maps->coefficients;
    Triple *planes = (Triple *)maps->planes, lines[(ESDG_MAX_ORDER + 1) * MOST_POINTS];
    for (int i = 0; i <= basis->degree; i++) {
        const int j_count = esdg_shape_j_count(basis->shape, basis->degree, i);
        for (int j = 0; j < j_count; j++) {
            const int k_count = esdg_shape_k_count(basis->shape, basis->degree, i, j);
            multiply(by_inputs(tables[2], k_count, along), 1, coefficients, lines + j * along);
            coefficients += k_count;
            tables[2] += k_count * along;
        }
        multiply(by_inputs(tables[1], j_count, across), along, lines, planes + i * across * along);
        tables[1] += j_count * across;
    }
    multiply(by_inputs(tables[0], basis->degree + 1, basis->count[0]), across * along, planes, values);
}

// Gives J.
INLINE vec cross_tangents(const Triple tangents[3], Triple terms[3]) {
    for (int m = 0; m < 3; m++)
        for (int d = 0; d < 3; d++) {
            const vec *a = tangents[(m + 1) % 3].d, *b = tangents[(m + 2) % 3].d;
            terms[m].d[d] = a[(d + 1) % 3] * b[(d + 2) % 3] - a[(d + 2) % 3] * b[(d + 1) % 3];
        }
    return dot(tangents[0].d, terms[0].d);
}

static void find_slopes(const EsdgMaps *maps, const EsdgMapSamples *samples) {
    for (int l = 0; l < maps->metric->reference->dimension; l++)
        evaluate(maps, &samples->basis, l, (Triple *)maps->slopes + (ptrdiff_t)l * samples->basis.point_count);
}

// The exact terms and J, once the slopes are found. A 2D element is a slab of unit thickness.
static vec terms_at(const EsdgMaps *maps, const EsdgMapSamples *samples, ptrdiff_t point, Triple terms[3]) {
    const Triple *slopes = (const Triple *)maps->slopes + point;
    const ptrdiff_t count = samples->basis.point_count;
    const bool is_3d = maps->metric->reference->dimension == 3;
    Triple tangents[3];
#pragma GCC unroll 3
    for (int m = 0; m < 3; m++)
        for (int d = 0; d < 3; d++) {
            tangents[m].d[d] = splat(m == d && m == 2 && !is_3d);
            for (int l = 0; l <= m && (is_3d || (m < 2 && d < 2)); l++)
                tangents[m].d[d] += samples->eta_by_xi[point][l][m] * slopes[l * count].d[d];
        }
    return cross_tangents(tangents, terms);
}

INLINE void find_normal(const double reference_normal[3], const Triple terms[3], Triple *normal) {
    for (int d = 0; d < 3; d++)
        normal->d[d] = reference_normal[0] * terms[0].d[d] + reference_normal[1] * terms[1].d[d] +
                       reference_normal[2] * terms[2].d[d];
}

static void project_normals(const EsdgMaps *maps, Triple *normals) {
    const EsdgReference *reference = maps->metric->reference;
    Triple *areas = (Triple *)maps->defects, terms[3];
    for (int face = 0; face < reference->face_count; face++, normals += reference->face_node_count) {
        const EsdgMapSamples *samples = &maps->metric->faces[face];
        find_slopes(maps, samples);
        for (int sample = 0; sample < samples->basis.point_count; sample++) {
            terms_at(maps, samples, sample, terms);
            find_normal(reference->face_normal[face], terms, areas + sample);
        }
        multiply(by_inputs(maps->metric->face_projection[face], samples->basis.point_count, reference->face_node_count),
                 1, areas, normals);
    }
}

// Fills the defects, and gives the lanes in which they are more than round-off.
static mask measure_defects(const EsdgMaps *maps, const Triple *terms, const Triple *normals) {
    const EsdgMetric *metric = maps->metric;
    const int nodes = metric->reference->node_count, rows = esdg_metric_condition_count(metric->reference);
    Triple *defects = (Triple *)maps->defects;
    multiply_sparse(&metric->divergence, nodes, terms, defects);
    multiply_sparse(&metric->traces, rows - nodes, terms, defects + nodes);
    vec square = splat(0), size = splat(0);
    for (int row = 0; row < rows; row++) {
        for (int d = 0; d < 3 && row >= nodes; d++)
            defects[row].d[d] -= normals[row - nodes].d[d];
        square += metric->row_scale[row] * metric->row_scale[row] * dot(defects[row].d, defects[row].d);
    }
    for (int node = 0; node < nodes; node++, terms += 3)
        for (int m = 0; m < metric->reference->dimension; m++)
            size += metric->reference->weight[node] * dot(terms[m].d, terms[m].d);
    return less(4 * DBL_EPSILON * DBL_EPSILON * size, square);
}

static void correct(const EsdgMaps *maps, Triple *terms, Triple *normals) {
    const EsdgReference *reference = maps->metric->reference;
    const ptrdiff_t nodes = reference->node_count, conditions = esdg_metric_condition_count(reference);
    project_normals(maps, normals);
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        const mask is_short = measure_defects(maps, terms, normals);
        if (!mask_bits(is_short))
            return;
        Triple *changes = (Triple *)maps->slopes;
        multiply((Matrix){maps->metric->pseudo_inverse, conditions, reference->dimension * nodes, 1, conditions}, 1,
                 (const Triple *)maps->defects, changes);
        for (ptrdiff_t m = 0; m < reference->dimension; m++)
            for (ptrdiff_t node = 0; node < nodes; node++, changes++)
                for (int d = 0; d < 3; d++)
                    terms[3 * node + m].d[d] -= choose(is_short, changes->d[d], splat(0));
    }
}

// With a step of 0, only J is kept.
static void sample_nodes(const EsdgMaps *maps, Triple *terms, ptrdiff_t step, vec *jacobian) {
    fit(maps);
    find_slopes(maps, &maps->metric->nodes);
    for (ptrdiff_t node = 0; node < maps->metric->reference->node_count; node++)
        jacobian[node] = terms_at(maps, &maps->metric->nodes, node, terms + step * node);
}

// The two may be the same.
static void project_jacobian(EsdgWorkspace *work, const EsdgOperators *operators, const vec *exact, vec *projected) {
    for (int node = 0; node < operators->reference.node_count; node++)
        projected[node] = operators->reference.weight[node] * exact[node];
    esdg_integrate(operators, 1, projected, work->modal->v);
    esdg_evaluate(operators, 1, work->modal->v, projected);
}

unsigned esdg_check_projected_jacobian(EsdgContext *context, const EsdgOperators *operators, const EsdgMaps *maps) {
    vec *exact = context->work->moments->v, *projected = context->work->nodal->v;
    Triple terms[3];
    sample_nodes(maps, terms, 0, exact);
    project_jacobian(context->work, operators, exact, projected);
    unsigned unsafe = 0;
    for (int node = 0; node < operators->reference.node_count; node++)
        unsafe |= mask_bits(less(projected[node], ESDG_SAFE_JACOBIAN_SHARE * exact[node]));
    return ALL_LANES & ~unsafe;
}

unsigned esdg_fill_geometry(EsdgContext *context, const EsdgBatch *batch, const EsdgMaps *maps) {
    const EsdgReference *reference = &batch->operators->reference;
    const int nodes = is_affine(batch) ? 1 : reference->node_count;
    Triple *terms = (Triple *)batch->metrics, *normals = (Triple *)batch->normals;
    vec *jacobian = (vec *)batch->jacobian;
    if (is_affine(batch)) {
        *jacobian = cross_tangents((const Triple *)maps->tangents, terms);
        for (int face = 0; face < reference->face_count; face++)
            find_normal(reference->face_normal[face], terms, normals + face);
    } else {
        sample_nodes(maps, terms, 3, jacobian);
        if (!maps->metric->is_exact)
            correct(maps, terms, normals);
        multiply_sparse(&maps->metric->traces, reference->face_count * reference->face_node_count, terms, normals);
    }
    unsigned valid = ALL_LANES;
    for (int node = 0; node < nodes; node++)
        valid &= mask_bits(less(splat(0), jacobian[node]));
    if (batch->mass == ESDG_MASS_WEIGHT_ADJUSTED)
        project_jacobian(context->work, batch->operators, jacobian, jacobian);
    for (int node = 0; node < nodes; node++)
        ((vec *)batch->inverse_jacobian)[node] = 1 / jacobian[node];
    return batch->mass == ESDG_MASS_DENSE ? valid & esdg_invert_mass(context->work, batch) : valid;
}

void esdg_find_positions(const EsdgMaps *maps, double *positions) {
    fit(maps);
    evaluate(maps, &maps->metric->nodes.basis, ESDG_VALUES, (Triple *)positions);
    for (int node = 0; node < maps->metric->reference->node_count; node++)
        for (int d = 0; d < 3; d++)
            ((Triple *)positions)[node].d[d] += ((const vec *)maps->centre)[d];
}

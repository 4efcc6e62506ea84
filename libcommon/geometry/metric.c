#include "geometry/metric.h"

#include <lapacke.h>
#include <math.h>

#include "element/polynomial.h"

enum { MOST_SAMPLES = ESDG_MAX_ORDER + ESDG_MAX_DEGREE / 2 + 1 };

// Of term m, along one line.
static EsdgSparseEntry *add_line(int n, const double *weights, double factor, int first_node, int stride, int m,
                                 EsdgSparseEntry *entry) {
    for (ptrdiff_t i = 0; i < n && factor != 0; i++)
        *entry++ = (EsdgSparseEntry){3 * (first_node + i * stride) + m, factor * weights[i]};
    return entry;
}

static EsdgStatus tabulate_traces(EsdgMetric *metric) {
    const EsdgReference *reference = metric->reference;
    const int rows = reference->face_count * reference->face_node_count;
    EsdgSparseMatrix *traces = &metric->traces;
    *traces = (EsdgSparseMatrix){ESDG_NEW(metric->pool, int, rows + 1),
                                 ESDG_NEW(metric->pool, EsdgSparseEntry, (3 * reference->n * rows))};
    EsdgSparseEntry *entry = traces->entries;
    for (int row = 0; row < rows && traces->starts && entry; traces->starts[++row] = (int)(entry - traces->entries)) {
        const int face = row / reference->face_node_count, line = row % reference->face_node_count;
        const EsdgFace *info = &esdg_shapes[reference->shape].faces[face];
        const EsdgDirection *direction = &reference->directions[info->direction];
        for (int m = 0; m < 3; m++)
            entry = add_line(reference->n, reference->to_end[info->side > 0], reference->face_normal[face][m],
                             direction->first_node[line], direction->stride, m, entry);
    }
    return esdg_pool_status(metric->pool);
}

static EsdgStatus tabulate_divergence(EsdgMetric *metric) {
    const EsdgReference *reference = metric->reference;
    const int nodes = reference->node_count, n = reference->n;
    EsdgSparseMatrix *matrix = &metric->divergence;
    *matrix = (EsdgSparseMatrix){ESDG_NEW(metric->pool, int, nodes + 1),
                                 ESDG_NEW(metric->pool, EsdgSparseEntry, (6 * n * nodes))};
    EsdgSparseEntry *entry = matrix->entries;
    for (int node = 0; node < nodes && matrix->starts && entry; matrix->starts[++node] = (int)(entry - matrix->entries))
        for (int l = 0; l < reference->dimension; l++) {
            const int stride = reference->directions[l].stride, i = node / stride % n;
            for (int m = l; m < reference->dimension; m++)
                entry = add_line(n, reference->derivative[i], metric->nodes.eta_by_xi[node][l][m], node - i * stride,
                                 stride, m, entry);
        }
    return esdg_pool_status(metric->pool);
}

EsdgStatus esdg_metric_create(EsdgPool *pool, const EsdgReference *reference, const EsdgMap *map, EsdgMetric *metric) {
    const int normal_degree =
        reference->dimension == 2 ? map->order - 1 : 2 * map->order - 1 - (map->shape == ESDG_TET);
    // Enough to integrate the area vector against the face functions exactly, and those against each other.
    const int for_area = map->order + reference->degree / 2 + 1;
    *metric = (EsdgMetric){
        .reference = reference,
        .pool = pool,
        .is_exact = normal_degree<reference->degree, .face_points = for_area> reference->n ? for_area : reference->n};
    const EsdgStatus status = esdg_map_samples_create(pool, map, esdg_reference_grid(reference), &metric->nodes);
    return status ? status : tabulate_traces(metric);
}

// Orthogonal function (i, j) of a face, at point `at` of a grid with n points each way.
static double face_function(EsdgFaceKind kind, int i, int j, int n, const double *points, int at) {
    if (kind == ESDG_FACE_EDGE)
        return esdg_jacobi(i, 0, 0, points[at]);
    const double first = esdg_jacobi(i, 0, 0, points[at / n]), b = points[at % n];
    if (kind == ESDG_FACE_QUAD)
        return first * esdg_jacobi(j, 0, 0, b);
    return first * pow((1 - b) / 2, i) * esdg_jacobi(j, 2 * i + 1, 0, b);
}

static void build_face_projection(const EsdgReference *reference, EsdgFaceKind kind, int n, const double *points,
                                  double *matrix) {
    double weights[MOST_SAMPLES * MOST_SAMPLES], values[MOST_SAMPLES * MOST_SAMPLES];
    const int samples = esdg_face_weights(kind, n, weights), degree = reference->degree - 1;
    for (int i = 0; i <= degree; i++)
        for (int j = 0; j <= (kind == ESDG_FACE_EDGE ? 0 : kind == ESDG_FACE_QUAD ? degree : degree - i); j++) {
            double square = 0;
            for (int sample = 0; sample < samples; sample++) {
                values[sample] = face_function(kind, i, j, n, points, sample);
                square += weights[sample] * values[sample] * values[sample];
            }
            for (int node = 0; node < reference->face_node_count; node++) {
                const double value = face_function(kind, i, j, reference->n, reference->points, node) / square;
                for (int sample = 0; sample < samples; sample++)
                    matrix[sample * reference->face_node_count + node] += value * weights[sample] * values[sample];
            }
        }
}

static EsdgStatus prepare_faces(EsdgMetric *metric, const EsdgMap *map) {
    const EsdgReference *reference = metric->reference;
    const int n = metric->face_points;
    double points[MOST_SAMPLES], weights[MOST_SAMPLES];
    esdg_gauss_rule(n, points, weights);
    for (int face = 0; face < reference->face_count; face++) {
        metric->face_projection[face] = ESDG_NEW(metric->pool, double, (reference->face_node_count * n * n));
        const EsdgStatus status = esdg_map_samples_create(
            metric->pool, map, esdg_face_grid(map->shape, face, n, points), &metric->faces[face]);
        if (status)
            return status;
        build_face_projection(reference, esdg_shapes[map->shape].faces[face].kind, n, points,
                              metric->face_projection[face]);
    }
    return ESDG_OK;
}

// matrix[condition][m, node], its columns scaled by W^(-1/2) and its rows to unit length.
static void build_conditions(EsdgMetric *metric, double *matrix) {
    const EsdgReference *reference = metric->reference;
    const ptrdiff_t nodes = reference->node_count, rows = esdg_metric_condition_count(reference);
    const ptrdiff_t columns = reference->dimension * nodes;
    for (ptrdiff_t row = 0; row < rows; row++) {
        const EsdgSparseMatrix *part = row < nodes ? &metric->divergence : &metric->traces;
        const int *start = part->starts + (row < nodes ? row : row - nodes);
        for (const EsdgSparseEntry *entry = part->entries + start[0]; entry < part->entries + start[1]; entry++)
            matrix[row * columns + entry->column % 3 * nodes + entry->column / 3] +=
                entry->value / sqrt(reference->weight[entry->column / 3]);
    }
    for (int row = 0; row < rows; row++, matrix += columns) {
        double square = 0;
        for (int column = 0; column < columns; column++)
            square += matrix[column] * matrix[column];
        metric->row_scale[row] = 1 / sqrt(square);
        for (int column = 0; column < columns; column++)
            matrix[column] *= metric->row_scale[row];
    }
}

static EsdgStatus build_pseudo_inverse(EsdgMetric *metric, EsdgPool *scratch) {
    const EsdgReference *reference = metric->reference;
    const int nodes = reference->node_count, rows = esdg_metric_condition_count(reference),
              columns = reference->dimension * nodes;
    const int longest = rows > columns ? rows : columns;
    double *matrix = ESDG_NEW(scratch, double, ((int64_t)rows * columns));
    double *solution = ESDG_NEW(scratch, double, ((int64_t)longest * rows)),
           *singular = ESDG_NEW(scratch, double, rows);
    const EsdgStatus status = esdg_pool_status(scratch);
    if (status)
        return status;
    build_conditions(metric, matrix);
    for (ptrdiff_t row = 0; row < rows; row++)
        solution[row * rows + row] = 1;
    lapack_int rank = 0;
    if (LAPACKE_dgelsd(LAPACK_ROW_MAJOR, rows, columns, rows, matrix, columns, solution, rows, singular, 1e-11, &rank))
        return esdg_fail(ESDG_SYSTEM_ERROR, "LAPACK failed on the metric terms of a %s at degree %d",
                         esdg_shapes[reference->shape].name, reference->degree);
    for (ptrdiff_t row = 0; row < rows; row++)
        for (ptrdiff_t column = 0; column < columns; column++)
            metric->pseudo_inverse[column * rows + row] =
                solution[column * rows + row] * metric->row_scale[row] / sqrt(reference->weight[column % nodes]);
    return ESDG_OK;
}

EsdgStatus esdg_metric_prepare_correction(EsdgMetric *metric, const EsdgMap *map) {
    if (metric->is_exact || metric->pseudo_inverse)
        return ESDG_OK;
    const int rows = esdg_metric_condition_count(metric->reference);
    const int columns = metric->reference->dimension * metric->reference->node_count;
    metric->row_scale = ESDG_NEW(metric->pool, double, rows);
    metric->pseudo_inverse = ESDG_NEW(metric->pool, double, ((int64_t)rows * columns));
    EsdgPool scratch = {0};
    EsdgStatus status = tabulate_divergence(metric);
    if (!status)
        status = prepare_faces(metric, map);
    if (!status)
        status = build_pseudo_inverse(metric, &scratch);
    esdg_pool_release(&scratch);
    return status;
}

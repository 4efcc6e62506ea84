#include "geometry/metric.h"

#include <float.h>
#include <lapacke.h>
#include <string.h>

#include "base/rows.h"
#include "base/vector3.h"
#include "base/wide.h"
#include "element/polynomial.h"

enum { MOST_SAMPLES = ESDG_MAX_ORDER + ESDG_MAX_DEGREE / 2 + 1, MOST_SWEEPS = 3 };
enum { COMMON_POINTS = 4 }; // those of the default degree, which get loops of fixed length

static int condition_count(const EsdgReference *reference) {
    return reference->node_count + reference->face_count * reference->face_node_count;
}

EsdgStatus esdg_metric_create(EsdgPool *pool, const EsdgReference *reference, const EsdgMap *map, EsdgMetric *metric) {
    const int normal_degree =
        reference->dimension == 2 ? map->order - 1 : 2 * map->order - 1 - (map->shape == ESDG_TET);
    *metric = (EsdgMetric){.reference = reference, .pool = pool, .is_exact = normal_degree < reference->degree};
    metric->normals =
        esdg_pool_allocate(pool, (int64_t)reference->face_count * reference->face_node_count, sizeof *metric->normals);
    return esdg_map_samples_create(pool, map, esdg_reference_grid(reference), &metric->nodes);
}

// sum += factor times the n terms of a line, weighted
static inline void add_along_line(int n, const double *weights, const double *terms, ptrdiff_t stride, double factor,
                                  double *sum) {
    double x = 0, y = 0, z = 0;
    for (int i = 0; i < n; i++, terms += 9 * stride) {
        x += weights[i] * terms[0];
        y += weights[i] * terms[1];
        z += weights[i] * terms[2];
    }
    sum[0] += factor * x;
    sum[1] += factor * y;
    sum[2] += factor * z;
}

ESDG_SIZED void trace_sized(int n, const EsdgReference *reference, double (*terms)[3][3], double (*normals)[3]) {
    const int lines = reference->face_node_count;
    memset(normals, 0, (size_t)(reference->face_count * lines) * sizeof *normals);
    for (int face = 0; face < reference->face_count; face++, normals += lines) {
        const EsdgFace *info = &esdg_shapes[reference->shape].faces[face];
        const EsdgDirection *direction = &reference->directions[info->direction];
        for (int m = 0; m < 3; m++)
            for (int line = 0; line < lines && reference->face_normal[face][m] != 0; line++)
                add_along_line(n, reference->to_end[info->side > 0], terms[direction->first_node[line]][m],
                               direction->stride, reference->face_normal[face][m], normals[line]);
    }
}

ESDG_SIZED void divergence_sized(int n, const EsdgMetric *metric, double (*terms)[3][3], double (*divergence)[3]) {
    const EsdgReference *reference = metric->reference;
    memset(divergence, 0, (size_t)reference->node_count * sizeof *divergence);
    for (int l = 0; l < reference->dimension; l++) {
        const EsdgDirection *direction = &reference->directions[l];
        for (int m = l; m < reference->dimension; m++) {
            if (m > l && !esdg_shapes[reference->shape].shrinks[m][l])
                continue;
            for (int line = 0; line < reference->face_node_count; line++)
                for (int i = 0, first = direction->first_node[line], node = first; i < n;
                     i++, node += direction->stride)
                    add_along_line(n, reference->derivative[i], terms[first][m], direction->stride,
                                   metric->nodes.eta_by_xi[node][l][m], divergence[node]);
        }
    }
}

static void trace_normals(const EsdgReference *reference, double (*terms)[3][3], double (*normals)[3]) {
    if (reference->n == COMMON_POINTS)
        trace_sized(COMMON_POINTS, reference, terms, normals);
    else
        trace_sized(reference->n, reference, terms, normals);
}

// The left sides of the conditions: the divergence at every node, then the normal trace at every face node.
static void apply_conditions(const EsdgMetric *metric, double (*terms)[3][3], double (*sides)[3]) {
    const EsdgReference *reference = metric->reference;
    if (reference->n == COMMON_POINTS)
        divergence_sized(COMMON_POINTS, metric, terms, sides);
    else
        divergence_sized(reference->n, metric, terms, sides);
    trace_normals(reference, terms, sides + reference->node_count);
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
    // Enough to integrate the area vector against the face functions exactly, and those against each other.
    const int for_area = map->order + reference->degree / 2 + 1, n = for_area > reference->n ? for_area : reference->n;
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
static void build_conditions(EsdgMetric *metric, double (*unit)[3][3], double *matrix) {
    const EsdgReference *reference = metric->reference;
    const ptrdiff_t nodes = reference->node_count, rows = condition_count(reference);
    const ptrdiff_t columns = reference->dimension * nodes;
    for (int node = 0; node < nodes; node++) {
        for (int m = 0; m < 3; m++)
            unit[node][m][m] = 1 / sqrt(reference->weight[node]);
        apply_conditions(metric, unit, metric->defect);
        memset(unit[node], 0, sizeof unit[node]);
        for (int row = 0; row < rows; row++)
            for (int m = 0; m < reference->dimension; m++)
                matrix[row * columns + m * nodes + node] = metric->defect[row][m];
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
    const int nodes = reference->node_count, rows = condition_count(reference), columns = reference->dimension * nodes;
    const int longest = rows > columns ? rows : columns;
    double(*unit)[3][3] = esdg_pool_allocate(scratch, nodes, sizeof *unit);
    double *matrix = ESDG_NEW(scratch, double, ((int64_t)rows * columns));
    double *solution = ESDG_NEW(scratch, double, ((int64_t)longest * rows)),
           *singular = ESDG_NEW(scratch, double, rows);
    const EsdgStatus status = esdg_pool_status(scratch);
    if (status)
        return status;
    build_conditions(metric, unit, matrix);
    for (ptrdiff_t row = 0; row < rows; row++)
        solution[row * rows + row] = 1;
    lapack_int rank = 0;
    if (LAPACKE_dgelsd(LAPACK_ROW_MAJOR, rows, columns, rows, matrix, columns, solution, rows, singular, 1e-11, &rank))
        return esdg_fail(ESDG_SYSTEM_ERROR, "LAPACK failed on the metric terms of a %s at degree %d",
                         esdg_shapes[reference->shape].name, reference->degree);
    for (ptrdiff_t row = 0; row < rows; row++)
        for (ptrdiff_t column = 0; column < columns; column++)
            metric->pseudo_inverse[row * columns + column] =
                solution[column * rows + row] * metric->row_scale[row] / sqrt(reference->weight[column % nodes]);
    return ESDG_OK;
}

static EsdgStatus prepare_correction(EsdgMetric *metric, const EsdgMap *map) {
    const int rows = condition_count(metric->reference);
    const int columns = metric->reference->dimension * metric->reference->node_count;
    metric->row_scale = ESDG_NEW(metric->pool, double, rows);
    metric->pseudo_inverse = ESDG_NEW(metric->pool, double, ((int64_t)rows * columns));
    metric->defect = esdg_pool_allocate(metric->pool, rows, sizeof *metric->defect);
    metric->change = ESDG_NEW(metric->pool, double, 3 * columns);
    EsdgPool scratch = {0};
    EsdgStatus status = prepare_faces(metric, map);
    if (!status)
        status = build_pseudo_inverse(metric, &scratch);
    esdg_pool_release(&scratch);
    return status;
}

static void project_normals(EsdgMetric *metric, const EsdgMap *map) {
    const EsdgReference *reference = metric->reference;
    double(*normals)[3] = metric->normals, areas[MOST_SAMPLES * MOST_SAMPLES][3];
    for (int face = 0; face < reference->face_count; face++) {
        EsdgMapSamples *samples = &metric->faces[face];
        esdg_map_sample_metrics(map, samples);
        for (int sample = 0; sample < samples->basis.point_count; sample++)
            esdg_map_face_normal(samples, face, sample, areas[sample]);
        const int nodes = reference->face_node_count;
        esdg_combine_rows(samples->basis.point_count, nodes, metric->face_projection[face], (const double(*)[3])areas,
                          metric->change);
        for (int node = 0; node < nodes; node++, normals++)
            for (int d = 0; d < 3; d++)
                (*normals)[d] = metric->change[d * nodes + node];
    }
}

// Fills `defect`, and tells whether it is more than round-off.
static bool measure_defect(EsdgMetric *metric) {
    const EsdgReference *reference = metric->reference;
    const int nodes = reference->node_count;
    apply_conditions(metric, metric->nodes.metric, metric->defect);
    double defect = 0, size = 0;
    for (int row = 0; row < condition_count(reference); row++) {
        for (int d = 0; d < 3; d++)
            metric->defect[row][d] = (row < nodes ? 0 : metric->normals[row - nodes][d]) - metric->defect[row][d];
        defect += metric->row_scale[row] * metric->row_scale[row] * esdg_dot(metric->defect[row], metric->defect[row]);
    }
    for (int node = 0; node < nodes; node++)
        for (int m = 0; m < reference->dimension; m++)
            size += reference->weight[node] * esdg_dot(metric->nodes.metric[node][m], metric->nodes.metric[node][m]);
    return sqrt(defect) > 2 * DBL_EPSILON * sqrt(size);
}

static void remove_defect(EsdgMetric *metric) {
    const EsdgReference *reference = metric->reference;
    const ptrdiff_t nodes = reference->node_count, columns = reference->dimension * nodes;
    double *change = metric->change;
    esdg_combine_rows(condition_count(reference), columns, metric->pseudo_inverse, (const double(*)[3])metric->defect,
                      change);
    for (int d = 0; d < 3; d++)
        for (int m = 0; m < reference->dimension; m++)
            for (int node = 0; node < nodes; node++)
                metric->nodes.metric[node][m][d] += *change++;
}

EsdgStatus esdg_metric_load(EsdgMetric *metric, const EsdgMap *map) {
    esdg_map_sample_metrics(map, &metric->nodes);
    if (!map->is_affine && !metric->is_exact) {
        const EsdgStatus status = metric->pseudo_inverse ? ESDG_OK : prepare_correction(metric, map);
        if (status)
            return status;
        project_normals(metric, map);
        for (int sweep = 0; sweep < MOST_SWEEPS && measure_defect(metric); sweep++)
            remove_defect(metric);
    }
    trace_normals(metric->reference, metric->nodes.metric, metric->normals);
    return ESDG_OK;
}

#include "geometry/map.h"

#include <float.h>
#include <lapacke.h>
#include <string.h>

#include "base/rows.h"
#include "base/vector3.h"

// Up to this many geometry nodes a dense table gives the tangents sooner than sum factorisation does.
enum { MOST_TABULATED_NODES = 32, MOST_TABULATED_POINTS = 1000 };

EsdgStatus esdg_map_create(EsdgPool *pool, EsdgShape shape, int order, EsdgMap *map) {
    const int count = esdg_shape_mode_count(shape, order);
    *map = (EsdgMap){.shape = shape, .order = order, .node_count = count};
    map->lattice = esdg_pool_allocate(pool, count, sizeof *map->lattice);
    map->coefficients = ESDG_NEW(pool, double, 3 * count);
    double(*eta)[3] = esdg_pool_allocate(pool, count, sizeof *eta);
    lapack_int *pivots = ESDG_NEW(pool, lapack_int, count);
    EsdgStatus status = esdg_pool_status(pool);
    if (status)
        return status;
    esdg_lattice_list(shape, order, map->lattice);
    for (int node = 0; node < count; node++)
        esdg_lattice_eta(shape, order, map->lattice[node], eta[node]);
    status = esdg_basis_matrix(pool, shape, order, count, (const double(*)[3])eta, &map->fit);
    // Inverting commutes with transposing, so the storage order does not matter.
    if (!status && (LAPACKE_dgetrf(LAPACK_COL_MAJOR, count, count, map->fit, count, pivots) ||
                    LAPACKE_dgetri(LAPACK_COL_MAJOR, count, map->fit, count, pivots)))
        status = esdg_fail(ESDG_SYSTEM_ERROR, "LAPACK could not invert the basis of a %s of order %d",
                           esdg_shapes[shape].name, order);
    return status;
}

// The affine map through the vertex at the origin and its neighbours along the axes.
static void fit_affine_map(EsdgMap *map, const double (*nodes)[3]) {
    memset(map->tangent, 0, sizeof map->tangent);
    map->tangent[2][2] = 1;
    for (int m = 0; m < esdg_shapes[map->shape].dimension; m++) {
        int ijk[3] = {0, 0, 0};
        ijk[m] = map->order;
        const double *vertex = nodes[esdg_lattice_index(map->shape, map->order, ijk)];
        for (int d = 0; d < 3; d++)
            map->tangent[m][d] = (vertex[d] - nodes[0][d]) / 2;
    }
}

// Far from the origin the coordinates' round-off is large against the element. Ignoring that much would open a gap
// towards a curved neighbour and cost conservation, so the element's size caps the tolerance.
static bool follows_affine_map(const EsdgMap *map, const double (*nodes)[3]) {
    double size = 0;
    for (int m = 0; m < esdg_shapes[map->shape].dimension; m++)
        size = fmax(size, 2 * esdg_norm(map->tangent[m]));
    const double tolerance = fmin(8 * DBL_EPSILON * (esdg_norm(map->centre) + size), 1e-12 * size);
    for (int node = 1; node < map->node_count; node++)
        for (int d = 0; d < 3; d++) {
            double offset = 0;
            for (int m = 0; m < 3; m++)
                offset += map->lattice[node][m] * map->tangent[m][d];
            if (!(fabs(nodes[node][d] - nodes[0][d] - 2 * offset / map->order) <= tolerance))
                return false;
        }
    return true;
}

void esdg_map_place(EsdgMap *map, const double (*nodes)[3]) {
    const int count = map->node_count;
    for (int d = 0; d < 3; d++) {
        double sum = 0;
        for (int node = 0; node < count; node++)
            sum += nodes[node][d];
        map->centre[d] = sum / count;
    }
    fit_affine_map(map, nodes);
    map->is_affine = follows_affine_map(map, nodes);
}

void esdg_map_load(EsdgMap *map, const double (*nodes)[3]) {
    const int count = map->node_count;
    esdg_map_place(map, nodes);
    const double *fit = map->fit;
    for (int mode = 0; mode < count; mode++, fit += count) {
        double sum[3] = {0, 0, 0};
        for (int node = 0; node < count; node++)
            for (int d = 0; d < 3; d++)
                sum[d] += fit[node] * (nodes[node][d] - map->centre[d]);
        for (int d = 0; d < 3; d++)
            map->coefficients[d * count + mode] = sum[d];
    }
}

static void tabulate_collapse(EsdgMapSamples *samples) {
    for (int point = 0; point < samples->basis.point_count; point++) {
        double eta[3], lambda[3][3];
        esdg_basis_point(&samples->basis, point, eta);
        const double collapse = esdg_shape_collapse(samples->basis.shape, eta, lambda);
        for (int l = 0; l < 3; l++)
            for (int m = 0; m < 3; m++)
                samples->eta_by_xi[point][l][m] = collapse != 0 ? lambda[l][m] / collapse : HUGE_VAL;
    }
}

// slopes[m][point] of one function, by xi_m.
static void differentiate(const EsdgMapSamples *samples, const double *coefficients, double *slopes) {
    const ptrdiff_t count = samples->basis.point_count, dimension = esdg_shapes[samples->basis.shape].dimension;
    for (int l = 0; l < dimension; l++)
        esdg_basis_evaluate(&samples->basis, l, coefficients, slopes + l * count);
    for (ptrdiff_t point = 0; point < count; point++)
        for (ptrdiff_t m = dimension - 1; m >= 0; m--) {
            double sum = 0;
            for (ptrdiff_t l = 0; l <= m; l++)
                sum += slopes[l * count + point] * samples->eta_by_xi[point][l][m];
            slopes[m * count + point] = sum;
        }
}

static EsdgStatus tabulate_tangents(EsdgPool *pool, EsdgMapSamples *samples) {
    const ptrdiff_t row = (ptrdiff_t)samples->basis.point_count * esdg_shapes[samples->basis.shape].dimension;
    samples->slopes = ESDG_NEW(pool, double, (samples->basis.mode_count * row));
    for (int mode = 0; samples->slopes && mode < samples->basis.mode_count; mode++) {
        double unit[MOST_TABULATED_NODES] = {0};
        unit[mode] = 1;
        differentiate(samples, unit, samples->slopes + mode * row);
    }
    return esdg_pool_status(pool);
}

EsdgStatus esdg_map_samples_create(EsdgPool *pool, const EsdgMap *map, EsdgGrid grid, EsdgMapSamples *samples) {
    *samples = (EsdgMapSamples){0};
    EsdgStatus status = esdg_basis_create(pool, map->shape, map->order, grid, &samples->basis);
    const int count = samples->basis.point_count;
    samples->x = esdg_pool_allocate(pool, count, sizeof *samples->x);
    samples->metric = esdg_pool_allocate(pool, count, sizeof *samples->metric);
    samples->eta_by_xi = esdg_pool_allocate(pool, count, sizeof *samples->eta_by_xi);
    samples->jacobian = ESDG_NEW(pool, double, count);
    samples->scratch = ESDG_NEW(pool, double, 9 * count);
    if (!status)
        status = esdg_pool_status(pool);
    if (status)
        return status;
    tabulate_collapse(samples);
    const bool is_small = map->node_count <= MOST_TABULATED_NODES && count <= MOST_TABULATED_POINTS;
    return is_small ? tabulate_tangents(pool, samples) : ESDG_OK;
}

void esdg_map_sample_positions(const EsdgMap *map, EsdgMapSamples *samples) {
    const double *coefficients = map->coefficients;
    for (int d = 0; d < 3; d++, coefficients += map->node_count) {
        esdg_basis_evaluate(&samples->basis, ESDG_VALUES, coefficients, samples->scratch);
        for (int point = 0; point < samples->basis.point_count; point++)
            samples->x[point][d] = map->centre[d] + samples->scratch[point];
    }
}

// tangents[d][m][point]
static void find_tangents(const EsdgMap *map, const EsdgMapSamples *samples, double *tangents) {
    const ptrdiff_t row = (ptrdiff_t)samples->basis.point_count * esdg_shapes[map->shape].dimension;
    const ptrdiff_t modes = map->node_count;
    if (!samples->slopes) {
        for (ptrdiff_t d = 0; d < 3; d++)
            differentiate(samples, map->coefficients + d * modes, tangents + d * row);
        return;
    }
    double weights[MOST_TABULATED_NODES][3];
    for (ptrdiff_t mode = 0; mode < modes; mode++)
        for (ptrdiff_t d = 0; d < 3; d++)
            weights[mode][d] = map->coefficients[d * modes + mode];
    esdg_combine_rows(modes, row, samples->slopes, (const double(*)[3])weights, tangents);
}

static inline void store_metric(const double *first, const double *second, const double *third, EsdgMapSamples *samples,
                                int point) {
    esdg_cross(second, third, samples->metric[point][0]);
    esdg_cross(third, first, samples->metric[point][1]);
    esdg_cross(first, second, samples->metric[point][2]);
    samples->jacobian[point] = esdg_dot(first, samples->metric[point][0]);
}

void esdg_map_sample_metrics(const EsdgMap *map, EsdgMapSamples *samples) {
    const ptrdiff_t count = samples->basis.point_count, dimension = esdg_shapes[map->shape].dimension;
    if (map->is_affine) {
        for (int point = 0; point < count; point++)
            store_metric(map->tangent[0], map->tangent[1], map->tangent[2], samples, point);
        return;
    }
    find_tangents(map, samples, samples->scratch);
    for (int point = 0; point < count; point++) {
        const double *at = samples->scratch + point;
        double tangent[3][3];
        for (ptrdiff_t m = 0; m < 3; m++)
            for (ptrdiff_t d = 0; d < 3; d++)
                tangent[m][d] = m < dimension && d < dimension ? at[(d * dimension + m) * count] : m == d;
        store_metric(tangent[0], tangent[1], tangent[2], samples, point);
    }
}

void esdg_map_face_normal(const EsdgMapSamples *samples, int face, int point, double normal[3]) {
    const EsdgShapeInfo *info = &esdg_shapes[samples->basis.shape];
    const int l = info->faces[face].direction, side = info->faces[face].side;
    for (int d = 0; d < 3; d++) {
        normal[d] = side * samples->metric[point][l][d];
        for (int m = l + 1; m < 3; m++)
            normal[d] += side > 0 && info->shrinks[m][l] ? samples->metric[point][m][d] : 0;
    }
}

#include "geometry/map.h"

#include <float.h>
#include <lapacke.h>
#include <string.h>

#include "base/vector3.h"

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

void esdg_map_load(EsdgMap *map, const double (*nodes)[3]) {
    const int count = map->node_count;
    for (int d = 0; d < 3; d++) {
        double sum = 0;
        for (int node = 0; node < count; node++)
            sum += nodes[node][d];
        map->centre[d] = sum / count;
    }
    const double *fit = map->fit;
    for (int mode = 0; mode < count; mode++, fit += count) {
        double sum[3] = {0, 0, 0};
        for (int node = 0; node < count; node++)
            for (int d = 0; d < 3; d++)
                sum[d] += fit[node] * (nodes[node][d] - map->centre[d]);
        for (int d = 0; d < 3; d++)
            map->coefficients[d * count + mode] = sum[d];
    }
    fit_affine_map(map, nodes);
    map->is_affine = follows_affine_map(map, nodes);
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

EsdgStatus esdg_map_samples_create(EsdgPool *pool, const EsdgMap *map, EsdgGrid grid, EsdgMapSamples *samples) {
    EsdgStatus status = esdg_basis_create(pool, map->shape, map->order, grid, &samples->basis);
    const int count = samples->basis.point_count;
    samples->x = esdg_pool_allocate(pool, count, sizeof *samples->x);
    samples->metric = esdg_pool_allocate(pool, count, sizeof *samples->metric);
    samples->eta_by_xi = esdg_pool_allocate(pool, count, sizeof *samples->eta_by_xi);
    samples->jacobian = ESDG_NEW(pool, double, count);
    samples->scratch = ESDG_NEW(pool, double, 9 * count);
    if (!status)
        status = esdg_pool_status(pool);
    if (!status)
        tabulate_collapse(samples);
    return status;
}

void esdg_map_sample_positions(const EsdgMap *map, EsdgMapSamples *samples) {
    const double *coefficients = map->coefficients;
    for (int d = 0; d < 3; d++, coefficients += map->node_count) {
        esdg_basis_evaluate(&samples->basis, ESDG_VALUES, coefficients, samples->scratch);
        for (int point = 0; point < samples->basis.point_count; point++)
            samples->x[point][d] = map->centre[d] + samples->scratch[point];
    }
}

static void store_metric(const double *first, const double *second, const double *third, EsdgMapSamples *samples,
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
    double *by_eta = samples->scratch;
    for (int l = 0; l < dimension; l++)
        for (ptrdiff_t d = 0; d < dimension; d++)
            esdg_basis_evaluate(&samples->basis, l, map->coefficients + d * map->node_count,
                                by_eta + (3 * d + l) * count);
    for (int point = 0; point < count; point++) {
        double tangent[3][3] = {{0, 0, 0}, {0, 0, 0}, {0, 0, dimension == 2}};
        for (int m = 0; m < dimension; m++)
            for (int l = 0; l <= m; l++)
                for (ptrdiff_t d = 0; d < dimension; d++)
                    tangent[m][d] += by_eta[(3 * d + l) * count + point] * samples->eta_by_xi[point][l][m];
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

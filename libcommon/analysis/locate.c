#include "analysis/locate.h"

#include <string.h>

#include "analysis/sampler.h"

enum { NEWTON_STEPS = 20, SLIDING_STEPS = 8, SLIDING_SWEEPS = 30 };

typedef struct {
    double eta[3];
    double miss[3], distance; // from the place to the target
    double tangents[3][3];    // dx/deta_l
} Place;

EsdgStatus esdg_locator_create(EsdgPool *pool, EsdgShape shape, int order, EsdgLocator *locator) {
    static const double middle = 0;
    const EsdgGrid single = {{1, 1, 1}, {&middle, &middle, &middle}};
    const EsdgStatus status = esdg_map_create(pool, shape, order, &locator->map);
    return status ? status : esdg_basis_create(pool, shape, order, single, &locator->at_point);
}

static double clamp(double eta) {
    return fmax(-1, fmin(eta, 1));
}

static Place visit(EsdgLocator *locator, const double eta[3], const double target[3]) {
    const EsdgMap *map = &locator->map;
    const int dimension = esdg_shapes[map->shape].dimension;
    Place place = {.eta = {eta[0], eta[1], eta[2]}, .tangents[2][2] = 1};
    esdg_leave_collapse(map->shape, place.eta);
    esdg_basis_move(&locator->at_point, (const double *const[3]){place.eta, place.eta + 1, place.eta + 2});
    for (int d = 0; d < dimension; d++) {
        const double *coefficients = map->coefficients + (ptrdiff_t)d * map->node_count;
        double x = 0;
        esdg_basis_evaluate(&locator->at_point, ESDG_VALUES, coefficients, &x);
        place.miss[d] = target[d] - map->centre[d] - x;
        for (int l = 0; l < dimension; l++)
            esdg_basis_evaluate(&locator->at_point, l, coefficients, &place.tangents[l][d]);
    }
    place.distance = esdg_norm(place.miss);
    return place;
}

// Newton's step is taken in xi, where the map has no singular points, and then brought back into the shape.
static void newton_step(EsdgShape shape, const Place *from, double eta[3]) {
    const EsdgShapeInfo *info = &esdg_shapes[shape];
    EsdgFrame frame;
    esdg_frame_of_tangents(from->tangents, &frame);
    double step[3] = {0};
    for (int m = info->dimension - 1; m >= 0; m--) {
        step[m] = esdg_dot(frame.eta_gradient[m], from->miss);
        // 1 + xi_m is 1 + eta_m times the extent that the later directions leave it.
        double old_extent = 1, new_extent = 1, extent_change = 0;
        for (int l = m + 1; l < info->dimension; l++) {
            if (info->shrinks[l][m]) {
                extent_change = (extent_change * (1 - from->eta[l]) - old_extent * step[l]) / 2;
                old_extent *= (1 - from->eta[l]) / 2;
                new_extent *= (1 - eta[l]) / 2;
            }
        }
        const double height = (1 + from->eta[m]) * (old_extent + extent_change) + step[m] * old_extent;
        eta[m] = new_extent > 0 ? clamp(height / new_extent - 1) : 0;
    }
}

// The step to the nearest place under the linearised map, by descent along one coordinate at a time.
static void sliding_step(EsdgShape shape, const Place *from, double eta[3]) {
    double miss[3];
    memcpy(miss, from->miss, sizeof miss);
    memcpy(eta, from->eta, sizeof from->eta);
    for (int sweep = 0; sweep < SLIDING_SWEEPS; sweep++) {
        for (int l = esdg_shapes[shape].dimension - 1; l >= 0; l--) {
            const double *tangent = from->tangents[l];
            const double next = clamp(eta[l] + esdg_dot(tangent, miss) / esdg_dot(tangent, tangent));
            for (int d = 0; d < 3; d++)
                miss[d] -= (next - eta[l]) * tangent[d];
            eta[l] = next;
        }
    }
}

typedef void Step(EsdgShape shape, const Place *from, double eta[3]);

// Gives the best place that it passed. On a thin, bent element the way there may lead farther off at first.
static Place walk(EsdgLocator *locator, Place place, const double target[3], Step *step, int most_steps) {
    Place best = place;
    for (int i = 0; i < most_steps; i++) {
        double eta[3] = {0};
        step(locator->map.shape, &place, eta);
        const bool has_settled = esdg_distance(eta, place.eta) < 1e-10;
        place = visit(locator, eta, target);
        if (place.distance < best.distance)
            best = place;
        if (has_settled)
            break;
    }
    return best;
}

double esdg_locate_inside(EsdgLocator *locator, const double x[3], double eta[3]) {
    const Place best = walk(locator, visit(locator, (double[3]){0}, x), x, newton_step, NEWTON_STEPS / 2);
    memcpy(eta, best.eta, sizeof best.eta);
    return best.distance;
}

double esdg_locate_nearest(EsdgLocator *locator, const double x[3], double close_enough, double eta[3]) {
    const EsdgMap *map = &locator->map;
    const EsdgShapeInfo *info = &esdg_shapes[map->shape];
    Place best = walk(locator, visit(locator, (double[3]){0}, x), x, newton_step, NEWTON_STEPS);
    // From the middle of a strongly bent element Newton's method can end on the wrong side: try near each corner.
    const int starts = map->is_affine ? 0 : 1 << info->dimension;
    for (int corner = 0; corner < starts && best.distance > close_enough; corner++) {
        const double start[3] = {corner & 1 ? 0.7 : -0.7, corner & 2 ? 0.7 : -0.7, corner & 4 ? 0.7 : -0.7};
        const Place place = walk(locator, visit(locator, start, x), x, newton_step, NEWTON_STEPS / 2);
        if (place.distance < best.distance)
            best = place;
    }
    if (best.distance > close_enough)
        best = walk(locator, best, x, sliding_step, SLIDING_STEPS);
    memcpy(eta, best.eta, sizeof best.eta);
    return best.distance;
}

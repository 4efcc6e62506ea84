// Each step goes to the point of the shape that the linearised map takes nearest to the target. Clamping a Newton step
// instead would fail in a boundary layer, where the bend of an element is many times its thickness.
#include "analysis/locate.h"

#include <string.h>

#include "analysis/sampler.h"

enum { QUICK_STEPS = 8, THOROUGH_STEPS = 30, MOST_VERTICES = 8 };

typedef struct {
    double eta[3], xi[3];
    double miss[3], distance; // from the place to the target
    double tangents[3][3];    // dx/dxi_m
} Place;

// A point of the shape, with its offset from the target under the linearised map.
typedef struct {
    double xi[3], offset[3];
} Candidate;

EsdgStatus esdg_locator_create(EsdgPool *pool, EsdgShape shape, int order, EsdgLocator *locator) {
    static const double middle = 0;
    const EsdgGrid single = {{1, 1, 1}, {&middle, &middle, &middle}};
    const EsdgStatus status = esdg_map_create(pool, shape, order, &locator->map);
    return status ? status : esdg_basis_create(pool, shape, order, single, &locator->at_point);
}

static Place visit(EsdgLocator *locator, const double eta[3], const double target[3]) {
    const EsdgMap *map = &locator->map;
    const int dimension = esdg_shapes[map->shape].dimension;
    Place place = {.eta = {eta[0], eta[1], dimension == 3 ? eta[2] : 0}, .tangents[2][2] = dimension == 2};
    esdg_leave_collapse(map->shape, place.eta);
    esdg_shape_xi_of_eta(map->shape, place.eta, place.xi);
    esdg_basis_move(&locator->at_point, (const double *const[3]){place.eta, place.eta + 1, place.eta + 2});
    double lambda[3][3];
    const double collapse = esdg_shape_collapse(map->shape, place.eta, lambda);
    for (int d = 0; d < dimension; d++) {
        const double *coefficients = map->coefficients + (ptrdiff_t)d * map->node_count;
        double value = 0;
        esdg_basis_evaluate(&locator->at_point, ESDG_VALUES, coefficients, &value);
        place.miss[d] = target[d] - map->centre[d] - value;
        for (int l = 0; l < dimension; l++) {
            esdg_basis_evaluate(&locator->at_point, l, coefficients, &value);
            for (int m = l; m < dimension; m++)
                place.tangents[m][d] += value * lambda[l][m] / collapse;
        }
    }
    place.distance = esdg_norm(place.miss);
    return place;
}

// Gives whether xi lay in the shape; eta does in any case.
static bool find_eta(EsdgShape shape, const double xi[3], double eta[3]) {
    double back[3];
    esdg_shape_eta_of_xi(shape, xi, eta);
    for (int l = 0; l < 3; l++)
        eta[l] = fmax(-1, fmin(eta[l], 1));
    esdg_shape_xi_of_eta(shape, eta, back);
    return esdg_distance(back, xi) < 1e-14;
}

static Candidate difference(const Candidate *a, const Candidate *b) {
    Candidate result;
    for (int d = 0; d < 3; d++) {
        result.xi[d] = a->xi[d] - b->xi[d];
        result.offset[d] = a->offset[d] - b->offset[d];
    }
    return result;
}

// Tries corner + s first + t second, if that lies in the triangle that they span.
static void consider(Candidate corner, double s, const Candidate *first, double t, const Candidate *second,
                     Candidate *best) {
    if (!(s >= 0 && t >= 0 && s + t <= 1))
        return;
    for (int d = 0; d < 3; d++) {
        corner.xi[d] += s * first->xi[d] + t * second->xi[d];
        corner.offset[d] += s * first->offset[d] + t * second->offset[d];
    }
    if (esdg_dot(corner.offset, corner.offset) < esdg_dot(best->offset, best->offset))
        *best = corner;
}

static void consider_triangle(const Candidate *corner, const Candidate *first, const Candidate *second,
                              Candidate *best) {
    double normal[3], for_first[3], for_second[3];
    esdg_cross(first->offset, second->offset, normal);
    esdg_cross(second->offset, corner->offset, for_first);
    esdg_cross(corner->offset, first->offset, for_second);
    const double square = esdg_dot(normal, normal);
    consider(*corner, esdg_dot(for_first, normal) / square, first, esdg_dot(for_second, normal) / square, second, best);
}

// The shape is convex, so the segments and triangles between its vertices cover its surface and stay within it.
static Candidate nearest_on_surface(EsdgShape shape, const Place *from) {
    const EsdgShapeInfo *info = &esdg_shapes[shape];
    int ijk[MOST_VERTICES][3];
    esdg_lattice_list(shape, 1, ijk);
    Candidate vertices[MOST_VERTICES] = {0};
    for (int v = 0; v < info->vertex_count; v++) {
        for (int m = 0; m < info->dimension; m++) {
            vertices[v].xi[m] = 2 * ijk[v][m] - 1;
            vertices[v].offset[m] -= from->miss[m];
            for (int d = 0; d < 3; d++)
                vertices[v].offset[d] += (vertices[v].xi[m] - from->xi[m]) * from->tangents[m][d];
        }
    }
    Candidate best = vertices[0];
    for (int a = 0; a < info->vertex_count; a++) {
        for (int b = a + 1; b < info->vertex_count; b++) {
            const Candidate first = difference(&vertices[b], &vertices[a]);
            const double along = -esdg_dot(vertices[a].offset, first.offset) / esdg_dot(first.offset, first.offset);
            consider(vertices[a], fmax(0, fmin(along, 1)), &first, 0, &first, &best);
            for (int c = b + 1; info->dimension == 3 && c < info->vertex_count; c++) {
                const Candidate second = difference(&vertices[c], &vertices[a]);
                consider_triangle(&vertices[a], &first, &second, &best);
            }
        }
    }
    return best;
}

static void take_step(EsdgShape shape, const Place *from, double eta[3]) {
    EsdgFrame frame;
    esdg_frame_of_tangents(from->tangents, &frame);
    double xi[3];
    for (int m = 0; m < 3; m++)
        xi[m] = from->xi[m] + esdg_dot(frame.eta_gradient[m], from->miss);
    if (find_eta(shape, xi, eta))
        return;
    const Candidate nearest = nearest_on_surface(shape, from);
    find_eta(shape, nearest.xi, eta);
}

// Gives the best place that it passed.
static Place walk(EsdgLocator *locator, const double start[3], const double target[3], int most_steps) {
    Place place = visit(locator, start, target), best = place;
    for (int i = 0; i < most_steps; i++) {
        double eta[3] = {0};
        take_step(locator->map.shape, &place, eta);
        const Place next = visit(locator, eta, target);
        if (next.distance < best.distance)
            best = next;
        if (locator->map.is_affine || esdg_distance(next.xi, place.xi) < 1e-8)
            break;
        place = next;
    }
    return best;
}

double esdg_locate_inside(EsdgLocator *locator, const double x[3], double eta[3]) {
    const Place best = walk(locator, (double[3]){0}, x, QUICK_STEPS);
    memcpy(eta, best.eta, sizeof best.eta);
    return best.distance;
}

double esdg_locate_nearest(EsdgLocator *locator, const double x[3], double close_enough, double eta[3]) {
    Place best = walk(locator, (double[3]){0}, x, THOROUGH_STEPS);
    // From the middle of a strongly bent element the walk can end on the wrong side: try near each corner.
    const int starts = locator->map.is_affine ? 0 : 1 << esdg_shapes[locator->map.shape].dimension;
    for (int corner = 0; corner < starts && best.distance > close_enough; corner++) {
        const double start[3] = {corner & 1 ? 0.7 : -0.7, corner & 2 ? 0.7 : -0.7, corner & 4 ? 0.7 : -0.7};
        const Place place = walk(locator, start, x, QUICK_STEPS);
        if (place.distance < best.distance)
            best = place;
    }
    memcpy(eta, best.eta, sizeof best.eta);
    return best.distance;
}

// The integral over the cube is taken direction by direction, each split where a jump crosses an edge of what is left.
// For a plane jump in a straight element the pieces are smooth, and the rule all but exact.
#include "flow/jumps.h"

#include <string.h>

#include "element/polynomial.h"

// Two planes cross no more of a cube's edges.
enum { MOST_CROSSINGS = 12 };
enum { BISECTIONS = 32, MOST_SAMPLES = ESDG_MAX_POINTS + 4, MOST_BREAKS = 5 * MOST_SAMPLES };

// A jump this close to a face is on it.
static const double margin = 1e-9;
// Jumps below the first are round-off; nothing continuous changes by the second across a face.
static const double least_jump = 1e-12, least_jump_on_face = 1e-3;

typedef struct {
    double v[ESDG_VARIABLES]; // primitive
} Sample;

// Lagrange polynomials.
typedef struct {
    int count;
    double points[ESDG_MAX_POINTS], scales[ESDG_MAX_POINTS];
} Interpolation;

// The positions along one line of the cube, at the map's points.
typedef struct {
    double x[ESDG_MAX_POINTS][3];
} Line;

// What is left of the cube once the directions before some l are fixed. Arrays run over the other directions.
typedef struct {
    int map_size, size;
    double (*x)[3];  // [map point]
    double *density; // [node]: of the element's volume in the cube
    double (*moments)[ESDG_VARIABLES];
} Section;

struct EsdgJumpFinder {
    const EsdgFlow *flow;
    const EsdgShapeTools *tools;
    const EsdgReference *reference;
    // Where the field is looked at along each direction: just outside, evenly inside, and just outside.
    int sample_count;
    double sample_points[MOST_SAMPLES];
    EsdgMapSamples lattice;
    Sample *samples;
    // The map, by its values on a grid that determines it.
    Interpolation of_map, of_nodes;
    EsdgMapSamples map;
    double rule_points[ESDG_MAX_POINTS + 1], rule_weights[ESDG_MAX_POINTS + 1];
    double *weights;     // [node], of the element's quadrature
    Section sections[4]; // [l]: the whole cube first, and a point last
    bool is_crowded;     // with more jumps than the element could tell apart, so they are not sought
};

static EsdgGrid cube_grid(int dimension, int count, const double *points) {
    return (EsdgGrid){{count, count, dimension == 3 ? count : 1}, {points, points, points}};
}

static Interpolation gauss_interpolation(int count) {
    Interpolation on = {.count = count};
    esdg_gauss_rule(count, on.points, on.scales);
    for (int i = 0; i < count; i++) {
        on.scales[i] = 1;
        for (int j = 0; j < count; j++)
            on.scales[i] /= j == i ? 1 : on.points[i] - on.points[j];
    }
    return on;
}

static void lagrange(const Interpolation *on, double eta, double values[ESDG_MAX_POINTS]) {
    double before = 1, after = 1;
    for (int i = 0; i < on->count; before *= eta - on->points[i++])
        values[i] = on->scales[i] * before;
    for (int i = on->count - 1; i >= 0; after *= eta - on->points[i--])
        values[i] *= after;
}

// out[size] from in[count][size]
static void combine(int count, const double *factors, int size, const double *in, double *out) {
    for (int k = 0; k < size; k++) {
        double sum = 0;
        for (int i = 0; i < count; i++)
            sum += factors[i] * in[i * size + k];
        out[k] = sum;
    }
}

EsdgStatus esdg_jump_finder_create(EsdgPool *pool, const EsdgFlow *flow, EsdgShape shape, EsdgJumpFinder **finder) {
    EsdgJumpFinder *f = *finder = ESDG_NEW(pool, EsdgJumpFinder, 1);
    if (!f)
        return esdg_pool_status(pool);
    f->flow = flow;
    f->tools = flow->shapes[shape];
    const EsdgReference *reference = f->reference = &f->tools->operators.reference;
    const int count = f->sample_count = (reference->n > 4 ? reference->n : 4) + 3, dimension = reference->dimension;
    for (int i = 1; i < count - 1; i++)
        f->sample_points[i] = (1 - margin) * (2.0 * (i - 1) / (count - 3) - 1);
    f->sample_points[0] = -(f->sample_points[count - 1] = 1 + margin);
    f->of_map = gauss_interpolation(f->tools->map.order + 1);
    f->of_nodes = gauss_interpolation(reference->n);
    esdg_gauss_rule(reference->n + 1, f->rule_points, f->rule_weights);
    f->samples = ESDG_NEW(pool, Sample, count * count * count);
    f->weights = ESDG_NEW(pool, double, reference->node_count);
    for (int l = dimension, map_size = 1, size = 1; l >= 0; l--, map_size *= f->of_map.count, size *= reference->n)
        f->sections[l] = (Section){map_size, size, esdg_pool_allocate(pool, map_size, sizeof(double[3])),
                                   ESDG_NEW(pool, double, size), esdg_pool_allocate(pool, size, sizeof(Sample))};
    const EsdgStatus status =
        esdg_map_samples_create(pool, &f->tools->map, cube_grid(dimension, count, f->sample_points), &f->lattice);
    return status ? status
                  : esdg_map_samples_create(pool, &f->tools->map,
                                            cube_grid(dimension, f->of_map.count, f->of_map.points), &f->map);
}

// The line in direction l through `eta`, within the section that begins with direction `first`.
static Line line_through(const EsdgJumpFinder *f, int first, int l, const double eta[3]) {
    const int count = f->of_map.count, dimension = f->reference->dimension;
    const Section *section = &f->sections[first];
    double factors[3][ESDG_MAX_POINTS] = {{0}};
    for (int m = first; m < dimension; m++)
        lagrange(&f->of_map, eta[m], factors[m]);
    Line line = {0};
    for (int point = 0; point < section->map_size; point++) {
        double factor = 1;
        int along = 0;
        for (int m = dimension - 1, rest = point; m >= first; m--, rest /= count) {
            factor *= m == l ? 1 : factors[m][rest % count];
            along = m == l ? rest % count : along;
        }
        for (int d = 0; d < 3; d++)
            line.x[along][d] += factor * section->x[point][d];
    }
    return line;
}

static Sample sample_at(const EsdgJumpFinder *f, const Line *line, double eta) {
    double factors[ESDG_MAX_POINTS], x[3];
    lagrange(&f->of_map, eta, factors);
    combine(f->of_map.count, factors, 3, (const double *)line->x, x);
    Sample sample;
    esdg_field_evaluate(f->flow->problem->initial, x, 0, sample.v);
    return sample;
}

// Relative, with the velocity against the speed of sound; 0 if either is unphysical.
static double distance(const Sample *a, const Sample *b) {
    const double rho = a->v[0] + b->v[0], p = a->v[4] + b->v[4];
    const double slip[3] = {a->v[1] - b->v[1], a->v[2] - b->v[2], a->v[3] - b->v[3]};
    const double of_rho = 2 * (a->v[0] - b->v[0]) / rho, of_p = 2 * (a->v[4] - b->v[4]) / p;
    const double square = of_rho * of_rho + of_p * of_p + esdg_dot(slip, slip) * rho / p;
    return a->v[0] > 0 && b->v[0] > 0 && a->v[4] > 0 && b->v[4] > 0 && isfinite(square) ? sqrt(square) : 0;
}

// Bisects from `at` to `high`, into the half that changes more. Gives the size of the jump, with its place in `at`, or
// 0 if the change fades away.
static double find_jump(const EsdgJumpFinder *f, const Line *line, double *at, double high, Sample below,
                        Sample above) {
    const double first = distance(&below, &above);
    double size = first, low = *at;
    for (int i = 0; i < BISECTIONS; i++) {
        if (size < least_jump || size < 0.05 * first)
            return 0;
        *at = (low + high) / 2;
        const Sample middle = sample_at(f, line, *at);
        const double lower = distance(&below, &middle), upper = distance(&middle, &above);
        *(lower > upper ? &high : &low) = *at;
        *(lower > upper ? &above : &below) = middle;
        size = fmax(lower, upper);
    }
    return size;
}

static bool is_inner_face(const EsdgJumpFinder *f, int64_t element, int l, int end) {
    const int face = f->reference->directions[l].face[end];
    return face >= 0 && f->flow->domain->slice.links[element][face].neighbour >= 0;
}

// Looks for a jump where neighbouring samples differ most, and gives its size.
static double survey(EsdgJumpFinder *f, int64_t element, double *strongest) {
    const int count = f->sample_count, dimension = f->reference->dimension == 3 ? 3 : 2,
              total = f->lattice.basis.point_count;
    esdg_map_sample_positions(&f->tools->map, &f->lattice);
    for (int point = 0; point < total; point++)
        esdg_field_evaluate(f->flow->problem->initial, f->lattice.x[point], 0, f->samples[point].v);
    const int strides[3] = {total / count, total / (count * count), 1};
    double largest = 0;
    int at = 0, direction = 0;
    for (int point = 0; point < total; point++) {
        int index[3] = {0}, outside = 0;
        for (int l = 0; l < dimension; l++) {
            index[l] = point / strides[l] % count;
            outside += index[l] == 0 || index[l] == count - 1;
        }
        for (int l = 0; l < dimension; l++) {
            if (index[l] == count - 1 || outside > (index[l] == 0))
                continue;
            const double size = distance(f->samples + point, f->samples + point + strides[l]);
            if (index[l] == 0 || index[l] == count - 2) {
                if (size > least_jump_on_face && is_inner_face(f, element, l, index[l] > 0))
                    *strongest = fmax(*strongest, size);
            } else if (size > largest) {
                largest = size;
                at = point;
                direction = l;
            }
        }
    }
    if (largest == 0)
        return 0;
    double eta[3];
    esdg_basis_point(&f->lattice.basis, at, eta);
    esdg_map_sample_positions(&f->tools->map, &f->map);
    memcpy(f->sections->x, f->map.x, (size_t)f->sections->map_size * sizeof *f->map.x);
    const Line line = line_through(f, 0, direction, eta);
    return find_jump(f, &line, eta + direction, f->sample_points[at / strides[direction] % count + 1], f->samples[at],
                     f->samples[at + strides[direction]]);
}

static void insert_break(double at, double *breaks, int *count) {
    for (int i = 0; i < *count; i++)
        if (fabs(breaks[i] - at) < margin)
            return;
    int i = (*count)++;
    for (; i > 0 && breaks[i - 1] > at; i--)
        breaks[i] = breaks[i - 1];
    breaks[i] = at;
}

// Inserts where jumps cross the edges in direction l of the section that begins with `first`. Gives their number.
static int cross_edges(const EsdgJumpFinder *f, int first, int l, double *breaks, int *count) {
    int crossings = 0;
    for (int edge = 0; edge < 1 << (f->reference->dimension - 1 - first); edge++) {
        double eta[3] = {0};
        for (int m = first, bit = 0; m < f->reference->dimension; m++)
            if (m != l)
                eta[m] = edge >> bit++ & 1 ? 1 - margin : margin - 1;
        const Line line = line_through(f, first, l, eta);
        Sample below = sample_at(f, &line, f->sample_points[1]);
        for (int i = 2; i < f->sample_count - 1; i++) {
            const Sample above = sample_at(f, &line, f->sample_points[i]);
            double at = f->sample_points[i - 1];
            if (find_jump(f, &line, &at, f->sample_points[i], below, above) > 0) {
                insert_break(at, breaks, count);
                crossings++;
            }
            below = above;
        }
    }
    return crossings;
}

static bool is_crowded(const EsdgJumpFinder *f) {
    double breaks[MOST_BREAKS];
    int crossings = 0;
    for (int l = 0; l < 3 && f->reference->dimension == 3; l++)
        crossings += cross_edges(f, 0, l, breaks, &(int){0});
    return crossings > MOST_CROSSINGS;
}

// The ends of the pieces of direction l, in its section. Gives their number.
static int find_breaks(const EsdgJumpFinder *f, int l, double *breaks) {
    const int dimension = f->reference->dimension;
    // A curved jump may lie between the edges, so the outer directions are never taken in one piece.
    const int pieces = l == dimension - 1 && !f->is_crowded ? 1 : dimension == 2 ? 8 : 2;
    int count = 0;
    for (int i = 0; i <= pieces; i++)
        breaks[count++] = 2.0 * i / pieces - 1;
    if (!f->is_crowded)
        cross_edges(f, l, l, breaks, &count);
    return count;
}

static void take_point(const EsdgJumpFinder *f, const Section *point) {
    double primitive[ESDG_VARIABLES], u[ESDG_VARIABLES];
    esdg_field_evaluate(f->flow->problem->initial, *point->x, 0, primitive);
    esdg_gas_conserved(&f->flow->problem->gas, primitive, u);
    for (int v = 0; v < ESDG_VARIABLES; v++)
        point->moments[0][v] = *point->density * u[v];
}

// The moments of section l.
// NOLINTNEXTLINE(misc-no-recursion): once for each direction
static void integrate(EsdgJumpFinder *f, int l) {
    const Section *section = &f->sections[l], *next = section + 1;
    if (l == 3 || l == f->reference->dimension) {
        take_point(f, section);
        return;
    }
    double breaks[MOST_BREAKS], factors[ESDG_MAX_POINTS];
    const int count = find_breaks(f, l, breaks), n = f->of_nodes.count;
    memset(section->moments, 0, (size_t)section->size * sizeof *section->moments);
    for (int piece = 0; piece + 1 < count; piece++) {
        const double half = (breaks[piece + 1] - breaks[piece]) / 2;
        for (int q = 0; q <= n; q++) {
            const double eta = breaks[piece] + half * (1 + f->rule_points[q]), weight = half * f->rule_weights[q];
            lagrange(&f->of_map, eta, factors);
            combine(f->of_map.count, factors, 3 * next->map_size, (const double *)section->x, (double *)next->x);
            lagrange(&f->of_nodes, eta, factors);
            combine(n, factors, next->size, section->density, next->density);
            integrate(f, l + 1);
            for (int i = 0; i < n; i++)
                for (int k = 0; k < next->size; k++)
                    for (int v = 0; v < ESDG_VARIABLES; v++)
                        section->moments[i * next->size + k][v] += weight * factors[i] * next->moments[k][v];
        }
    }
}

// At degree 1 the interpolated volume can turn negative at a pyramid's apex, and with it the mass of a dense gas there.
static bool has_admissible_mean(const Section *cube) {
    double sum[ESDG_VARIABLES] = {0};
    for (int node = 0; node < cube->size; node++)
        for (int v = 0; v < ESDG_VARIABLES; v++)
            sum[v] += cube->moments[node][v];
    return sum[0] > 0 && sum[0] * sum[4] > 0.5 * esdg_dot(sum + 1, sum + 1);
}

void esdg_integrate_across_jumps(EsdgJumpFinder *f, int64_t element, double (*values)[ESDG_VARIABLES],
                                 double *strongest) {
    esdg_flow_load_map(f->flow, element);
    const double size = survey(f, element, strongest);
    if (size == 0)
        return;
    *strongest = fmax(*strongest, size);
    const EsdgReference *reference = f->reference;
    const EsdgSeat seat = esdg_flow_seat(f->flow, element);
    const int step = seat.batch->mass != ESDG_MASS_CONSTANT;
    double *weights = f->weights;
    for (int node = 0; node < reference->node_count; node++) {
        f->sections->density[node] = weights[node] =
            reference->weight[node] * seat.batch->jacobian[step * node * seat.lanes + seat.lane];
        for (int l = 0; l < reference->dimension; l++)
            f->sections->density[node] /= reference->weights[node / reference->directions[l].stride % reference->n];
    }
    f->is_crowded = is_crowded(f);
    integrate(f, 0);
    if (!has_admissible_mean(f->sections))
        return;
    for (int node = 0; node < reference->node_count; node++)
        for (int v = 0; v < ESDG_VARIABLES; v++)
            values[node][v] = f->sections->moments[node][v] / weights[node];
}

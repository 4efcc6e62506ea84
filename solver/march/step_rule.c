// The time step that an element allows. With K = (N+1)(N+3) and g the area vector of a face over the element's volume,
//   1/dt = K (|u| + c) sum |g| / convective + K^2 nu sum over pairs of faces |g . g'| / diffusive.
// The volume is discounted where J is uneven. Among the faces of a simplex the terms add in squares.
#include "march/step_rule.h"

#include "base/vector3.h"

// The Runge-Kutta scheme is stable for a decay rate up to 4.6 / dt.
static const double sponge_rate_share = 0.25;

typedef struct {
    double value;
    bool adds_in_squares;
} Limit;

typedef struct {
    Limit convective, diffusive;
} Limits;

typedef struct {
    double plain, squares;
} Sum;

// Fitted to tests/bench/stability_limit on cubic, sheared and flattened boxes, so that cfl = 1 is the worst case's
// limit. A prism is a triangle across and a hex along its axis.
static Limits limits_of(EsdgShape shape, const EsdgFace *face, int degree) {
    if (shape == ESDG_TET)
        return (Limits){{fmin(13.55 + 0.65 * degree, 15.5), false}, {fmin(47 + 6 * degree, 59), true}};
    if (shape == ESDG_PYRAMID)
        return (Limits){{13.8, false}, {88, false}};
    if (esdg_shape_is_nodal(shape) || face->direction == 2)
        return (Limits){{10.6, false}, {fmin(50 + 37.5 / degree, 75), false}};
    return (Limits){{fmin(9.8 + 0.8 * degree, 13.8), true}, {fmin(58 + 4.2 * degree, 77), true}};
}

static void add(Sum *sum, double term, bool in_squares) {
    sum->plain += in_squares ? 0 : fabs(term);
    sum->squares += in_squares ? term * term : 0;
}

static void find_element_rates(EsdgSeat seat, double rates[3]) {
    const EsdgBatch *batch = seat.batch;
    const EsdgReference *reference = &batch->operators->reference;
    const int step = batch->mass != ESDG_MASS_CONSTANT, face_step = step ? reference->face_node_count : 1;
    const EsdgShapeInfo *info = &esdg_shapes[reference->shape];
    double volume = 0, least = HUGE_VAL, vectors[ESDG_MAX_FACES][3] = {{0}};
    for (int node = 0; node < reference->node_count; node++) {
        const double jacobian = batch->jacobian[step * node * seat.lanes + seat.lane];
        volume += reference->weight[node] * jacobian;
        least = jacobian < least ? jacobian : least;
        if (batch->sponge)
            rates[2] =
                fmax(rates[2], sponge_rate_share * batch->sponge[node * (1 + ESDG_VARIABLES) * seat.lanes + seat.lane]);
    }
    const double scale = reference->n * (reference->n + 2) / sqrt(volume * least * info->volume);
    Limits limits[ESDG_MAX_FACES];
    Sum convective = {0}, diffusive = {0};
    for (int face = 0; face < reference->face_count; face++) {
        double area = 0, *vector = vectors[face];
        for (int node = 0; node < reference->face_node_count; node++) {
            const double weight = reference->directions[info->faces[face].direction].weight[node];
            const double *at = batch->normals + 3 * (face * face_step + step * node) * seat.lanes + seat.lane;
            const double normal[3] = {at[0], at[seat.lanes], at[2 * seat.lanes]};
            area += weight * esdg_norm(normal);
            for (int d = 0; d < 3; d++)
                vector[d] += weight * normal[d];
        }
        // A curved face counts with its whole area, along its mean normal.
        limits[face] = limits_of(reference->shape, &info->faces[face], reference->degree);
        const double stretch = scale * area / (esdg_norm(vector) * sqrt(limits[face].diffusive.value));
        for (int d = 0; d < 3; d++)
            vector[d] *= stretch;
        add(&convective, scale * area / limits[face].convective.value, limits[face].convective.adds_in_squares);
    }
    for (int face = 0; face < reference->face_count; face++)
        for (int other = 0; other < reference->face_count; other++)
            add(&diffusive, esdg_dot(vectors[face], vectors[other]),
                limits[face].diffusive.adds_in_squares && limits[other].diffusive.adds_in_squares);
    rates[0] = convective.plain + sqrt(convective.squares);
    rates[1] = diffusive.plain + sqrt(diffusive.squares);
}

// BR2's penalty grows with the number of faces. Fitted like the limits above.
static double br2_stiffness(const EsdgReference *reference) {
    static const double factors[ESDG_SHAPE_COUNT] = {[ESDG_HEX] = 9.8,  [ESDG_PRISM] = 8.4, [ESDG_PYRAMID] = 7.5,
                                                     [ESDG_TET] = 11.4, [ESDG_QUAD] = 6.2,  [ESDG_TRI] = 4.8};
    return factors[reference->shape] * (1 + 0.02 * reference->degree);
}

double esdg_seat_volume(EsdgSeat seat) {
    const EsdgReference *reference = &seat.batch->operators->reference;
    const ptrdiff_t step = seat.batch->mass != ESDG_MASS_CONSTANT ? seat.lanes : 0;
    double volume = 0;
    for (int node = 0; node < reference->node_count; node++)
        volume += reference->weight[node] * seat.batch->jacobian[node * step + seat.lane];
    return volume;
}

void esdg_seat_mean_normals(EsdgSeat seat, double means[6]) {
    static const int pairs[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};
    const EsdgReference *reference = &seat.batch->operators->reference;
    const int step = seat.batch->mass != ESDG_MASS_CONSTANT, face_step = step ? reference->face_node_count : 1;
    double sums[6] = {0}, surface = 0;
    for (int face = 0; face < reference->face_count; face++)
        for (int node = 0; node < reference->face_node_count; node++) {
            const double weight =
                reference->directions[esdg_shapes[reference->shape].faces[face].direction].weight[node];
            const double *at = seat.batch->normals + 3 * (face * face_step + step * node) * seat.lanes + seat.lane;
            const double normal[3] = {at[0], at[seat.lanes], at[2 * seat.lanes]}, length = esdg_norm(normal);
            surface += weight * length;
            for (int i = 0; i < 6 && length > 0; i++)
                sums[i] += weight / length * normal[pairs[i][0]] * normal[pairs[i][1]];
        }
    for (int i = 0; i < 6; i++)
        means[i] = sums[i] / surface;
}

// A prism's directions are its axis and all that lies across it. Other modal shapes have only one.
static int direction_of(const EsdgReference *reference, int face) {
    const int direction = esdg_shapes[reference->shape].faces[face].direction;
    return esdg_shape_is_nodal(reference->shape) ? direction : reference->shape == ESDG_PRISM && direction == 2;
}

double esdg_seat_skewness(EsdgSeat seat) {
    const EsdgReference *reference = &seat.batch->operators->reference;
    const int step = seat.batch->mass != ESDG_MASS_CONSTANT, face_step = step ? reference->face_node_count : 1;
    double vectors[ESDG_MAX_FACES][3] = {{0}}, whole = 0, aligned = 0;
    for (int face = 0; face < reference->face_count; face++) {
        const double *weights = reference->directions[esdg_shapes[reference->shape].faces[face].direction].weight;
        for (int node = 0; node < reference->face_node_count; node++)
            for (int d = 0; d < 3; d++)
                vectors[face][d] +=
                    weights[node] *
                    seat.batch->normals[(3 * (face * face_step + step * node) + d) * seat.lanes + seat.lane];
    }
    for (int face = 0; face < reference->face_count; face++)
        for (int other = 0; other < reference->face_count; other++) {
            const double product = fabs(esdg_dot(vectors[face], vectors[other]));
            whole += product;
            aligned += direction_of(reference, face) == direction_of(reference, other) ? product : 0;
        }
    return whole / aligned;
}

// A mode of a rounded element that varies in all directions decays faster than any oscillates. On a flat one the modes
// fill an ellipse, which fits less well into the stable region of a long scheme.
double esdg_reach_on_mesh(const EsdgFlow *flow, const EsdgRungeKutta *scheme) {
    static const double rounded = 0.6, flat = 0.72;
    double flatness = rounded; // the trace of the square of the mean n n^T: 1/2 for a square, 1 for a sheet
    for (int64_t element = 0; element < flow->domain->slice.count && flatness < flat; element++) {
        double m[6];
        esdg_seat_mean_normals(esdg_flow_seat(flow, element), m);
        flatness = fmax(flatness, esdg_dot(m, m) + 2 * esdg_dot(m + 3, m + 3));
    }
    MPI_Allreduce(MPI_IN_PLACE, &flatness, 1, MPI_DOUBLE, MPI_MAX, flow->domain->comm);
    return scheme->reach + (scheme->best_reach - scheme->reach) * fmax(flat - flatness, 0) / (flat - rounded);
}

void esdg_step_rule_prepare(EsdgFlow *flow) {
    for (int64_t element = 0; element < flow->domain->slice.count; element++) {
        const EsdgSeat seat = esdg_flow_seat(flow, element);
        double rates[3] = {0};
        find_element_rates(seat, rates);
        if (flow->problem->viscous == ESDG_VISCOUS_BR2)
            rates[1] *= br2_stiffness(&seat.batch->operators->reference);
        esdg_seat_store(seat, 3, rates, seat.batch->step_rates);
    }
}

// Its limit falls to 0.83 on tets and on triangles of high degree where all waves are damped alike.
static bool misjudges_waves(const EsdgProblem *problem, EsdgShape shape) {
    const bool damps_alike = problem->riemann == ESDG_RIEMANN_RUSANOV || problem->riemann == ESDG_RIEMANN_LLF;
    return damps_alike && (shape == ESDG_TET || ((shape == ESDG_TRI || shape == ESDG_PRISM) && problem->degree > 3));
}

bool esdg_step_rule_is_too_bold(const EsdgFlow *flow) {
    for (int shape = 0; shape < ESDG_SHAPE_COUNT; shape++)
        if (flow->domain->mesh->shape_counts[shape] && misjudges_waves(flow->problem, (EsdgShape)shape))
            return true;
    return false;
}

// It falls as far by diffusion alone on irregular tets.
void esdg_step_rule_add_margins(EsdgFlow *flow) {
    static const double margin = 1.15;
    const ptrdiff_t lanes = flow->kernels->lanes;
    for (const EsdgBatch *batch = flow->all.batches; batch < flow->all.batches + flow->all.batch_count; batch++) {
        const EsdgShape shape = batch->operators->reference.shape;
        for (int lane = 0; lane < lanes; lane++) {
            batch->step_rates[ESDG_RATE_CONVECTIVE * lanes + lane] *=
                misjudges_waves(flow->problem, shape) ? margin : 1;
            batch->step_rates[ESDG_RATE_DIFFUSIVE * lanes + lane] *= shape == ESDG_TET ? margin : 1;
        }
    }
}

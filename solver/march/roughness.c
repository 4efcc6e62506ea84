#include "march/roughness.h"

// Both give a sum over the modes, whose values lie `step` apart.
static double nodal_top_square(const EsdgOperators *operators, const double *values, ptrdiff_t step) {
    const EsdgReference *reference = &operators->reference;
    double sum = 0;
    for (const EsdgDirection *direction = reference->directions;
         direction < reference->directions + reference->dimension; direction++)
        for (int line = 0; line < reference->face_node_count; line++) {
            double top = 0;
            for (ptrdiff_t i = 0; i < reference->n; i++)
                top += 0.5 * reference->weights[i] * operators->top_legendre[0][i] *
                       values[(direction->first_node[line] + i * direction->stride) * step];
            sum += reference->n * top * top;
        }
    return sum;
}

static double modal_top_square(const EsdgOperators *operators, const double *values, ptrdiff_t step) {
    double sum = 0;
    for (ptrdiff_t mode = 0; mode < operators->reference.mode_count; mode++)
        sum += operators->mode_depth[mode] ? 0 : values[mode * step] * values[mode * step];
    return sum;
}

// Momentum is measured against a sound speed's worth of it, as it may well be zero.
static double square_roughness(EsdgSeat seat) {
    const EsdgOperators *operators = seat.batch->operators;
    const ptrdiff_t step = (ptrdiff_t)ESDG_VARIABLES * seat.lanes;
    double tops[ESDG_VARIABLES], wholes[ESDG_VARIABLES] = {0};
    for (ptrdiff_t v = 0; v < ESDG_VARIABLES; v++) {
        const double *values = seat.batch->state + v * seat.lanes + seat.lane;
        tops[v] = (esdg_shape_is_nodal(operators->reference.shape) ? nodal_top_square : modal_top_square)(operators,
                                                                                                          values, step);
        for (ptrdiff_t mode = 0; mode < operators->reference.mode_count; mode++)
            wholes[v] += values[mode * step] * values[mode * step];
    }
    return tops[0] / wholes[0] + (tops[1] + tops[2] + tops[3]) / sqrt(wholes[0] * wholes[4]) + tops[4] / wholes[4];
}

double esdg_flow_roughness(const EsdgFlow *flow) {
    double worst = 0;
    for (int64_t element = 0; element < flow->domain->slice.count; element++)
        worst = fmax(worst, square_roughness(esdg_flow_seat(flow, element)));
    MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE, MPI_MAX, flow->domain->comm);
    return sqrt(worst);
}

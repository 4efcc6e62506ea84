// A jump's square is at most (1 + a) u^2 + (1 + 1/a) u'^2, for any a > 0. So the mesh's fastest mode is about bounded
// by those of single elements, each facing its own trace times -a. With a the neighbour's rate over the element's, a
// small element among large ones is not taken for one of many.
#include "march/sharp_rule.h"

#include <string.h>

#include "march/fastest_mode.h"
#include "march/step_rule.h"
#include "parallel/neighbours.h"

// The Runge-Kutta scheme's reach along the negative real axis.
static const double real_reach = 4.65;
static const double most_reflection = 2, br2_allowance = 0.88;

typedef struct {
    EsdgPool pool;
    EsdgFlow *flow;
    EsdgNeighbours rates, volumes;
    EsdgModeFinder finder;
} Survey;

static EsdgStatus begin(Survey *survey) {
    EsdgFlow *flow = survey->flow;
    survey->finder = esdg_mode_finder_create(&survey->pool, flow);
    EsdgStatus status = esdg_neighbours_create(&survey->pool, flow->domain, &survey->rates);
    if (!status)
        status = esdg_neighbours_create(&survey->pool, flow->domain, &survey->volumes);
    if (status)
        return status;
    for (int64_t element = 0; element < flow->domain->slice.count; element++) {
        survey->rates.values[element] = esdg_cautious_rate(esdg_flow_seat(flow, element), (EsdgRateFactors){1, 0});
        survey->volumes.values[element] = esdg_seat_volume(esdg_flow_seat(flow, element));
    }
    esdg_neighbours_share(&survey->rates);
    esdg_neighbours_share(&survey->volumes);
    return ESDG_OK;
}

static bool lets_waves_out(const EsdgBoundary *boundary) {
    return boundary->type == ESDG_BOUNDARY_FARFIELD || boundary->type == ESDG_BOUNDARY_SUPERSONIC_INFLOW;
}

// The gradient lifts a jump into both sides, and the more strongly into the smaller.
static double reflection_at(const Survey *survey, int32_t element, int face, bool is_diffusive) {
    const EsdgLink *link = &survey->flow->domain->slice.links[element][face];
    if (link->neighbour < 0)
        return !is_diffusive && lets_waves_out(&survey->flow->problem->boundaries[link->boundary]) ? 0 : 1;
    const double ratio = esdg_neighbour_value(&survey->rates, element, face) / survey->rates.values[element];
    const double reflection = fmin(fmax(ratio, 1 / most_reflection), most_reflection);
    if (!is_diffusive)
        return reflection;
    const double smallness = survey->volumes.values[element] / esdg_neighbour_value(&survey->volumes, element, face);
    return sqrt((1 + reflection) * (1 + smallness)) - 1;
}

// The mesh's limit over that of single elements: what neighbours can do differs from a reflection, by shape. Fitted to
// tests/bench/stability_limit so that cubic, flat and irregular meshes reach cfl = 0.97 with every element at its own
// step.
static double allowance(const EsdgFlow *flow, const EsdgReference *reference, bool is_diffusive) {
    static const struct {
        double first, per_degree, most;
    } lines[ESDG_SHAPE_COUNT][2] = {[ESDG_HEX] = {{0.83, 0.08, 1.17}, {0.6, 0.12, 0.88}},
                                    [ESDG_QUAD] = {{0.83, 0.08, 1.17}, {0.6, 0.12, 0.88}},
                                    [ESDG_PRISM] = {{0.88, 0.06, 1.18}, {0.66, 0.04, 0.82}},
                                    [ESDG_TRI] = {{0.93, 0.07, 1.25}, {0.65, 0.035, 0.78}},
                                    [ESDG_PYRAMID] = {{1.12, 0.03, 1.25}, {0.35, 0.04, 0.5}},
                                    [ESDG_TET] = {{1.1, 0.03, 1.25}, {0.48, -0.022, 0.44}}};
    if (is_diffusive && flow->problem->viscous == ESDG_VISCOUS_BR2)
        return br2_allowance;
    const EsdgShape shape = reference->shape;
    return fmin(lines[shape][is_diffusive].first + lines[shape][is_diffusive].per_degree * reference->degree,
                lines[shape][is_diffusive].most);
}

static void find_rates(Survey *survey, const EsdgBatch *batch, bool is_diffusive, double rates[ESDG_MAX_LANES]) {
    double reflections[ESDG_MAX_FACES][ESDG_MAX_LANES];
    const ptrdiff_t lanes = survey->flow->kernels->lanes;
    const double *cautious = batch->step_rates + (is_diffusive ? ESDG_RATE_DIFFUSIVE : ESDG_RATE_CONVECTIVE) * lanes;
    for (int face = 0; face < batch->operators->reference.face_count; face++)
        for (int lane = 0; lane < lanes; lane++)
            reflections[face][lane] = reflection_at(survey, batch->elements[lane], face, is_diffusive);
    esdg_find_fastest_modes(&survey->finder, batch, is_diffusive, reflections, rates);
    // Reflections miss the waves that cross a skewed mesh obliquely, in which the directions' gradients add up.
    for (int lane = 0; lane < lanes && is_diffusive; lane++)
        rates[lane] *= esdg_seat_skewness(esdg_flow_seat(survey->flow, batch->elements[lane]));
    const double reach = real_reach * allowance(survey->flow, &batch->operators->reference, is_diffusive);
    for (int lane = 0; lane < lanes; lane++)
        rates[lane] = isfinite(rates[lane]) && rates[lane] > 0 ? rates[lane] / reach : cautious[lane];
}

static void store_mean_normals(EsdgSeat seat) {
    double means[6];
    esdg_seat_mean_normals(seat, means);
    esdg_seat_store(seat, 6, means, seat.batch->step_rates + ESDG_RATE_NORMALS * seat.lanes);
}

// Of the sharp rates over the cautious ones.
typedef struct {
    double sum;
    int count;
} Ratios;

static void sharpen(Survey *survey, EsdgBatch *batch, bool is_diffusive, bool is_sample, bool is_vital,
                    Ratios *ratios) {
    const ptrdiff_t lanes = survey->flow->kernels->lanes;
    const double *cautious = batch->step_rates + (is_diffusive ? ESDG_RATE_DIFFUSIVE : ESDG_RATE_CONVECTIVE) * lanes;
    double rates[ESDG_MAX_LANES];
    is_sample |= !ratios->count;
    if (is_sample || is_vital) {
        find_rates(survey, batch, is_diffusive, rates);
        for (int lane = 0; lane < batch->count && is_sample; lane++, ratios->count++)
            ratios->sum += rates[lane] / cautious[lane];
    } else {
        for (int lane = 0; lane < lanes; lane++)
            rates[lane] = cautious[lane] * ratios->sum / ratios->count;
    }
    memcpy(batch->step_rates + (is_diffusive ? ESDG_RATE_DIFFUSIVE : ESDG_RATE_SHARP) * lanes, rates,
           (size_t)lanes * sizeof *rates);
}

static double highest_rate(const EsdgFlow *flow, EsdgBatch *batch) {
    double highest = 0;
    for (int lane = 0; lane < batch->count; lane++)
        highest =
            fmax(highest, esdg_cautious_rate((EsdgSeat){batch, lane, flow->kernels->lanes}, (EsdgRateFactors){1, 0}));
    return highest;
}

EsdgStatus esdg_sharp_rule_prepare(EsdgFlow *flow, int stride) {
    Survey survey = {.flow = flow};
    Ratios ratios[ESDG_SHAPE_COUNT][2] = {0};
    const EsdgStatus status = begin(&survey);
    double highest = 0;
    for (int i = 0; i < flow->all.batch_count; i++)
        highest = fmax(highest, highest_rate(flow, &flow->all.batches[i]));
    for (int i = 0, spare = flow->all.batch_count / stride; i < flow->all.batch_count && !status; i++) {
        EsdgBatch *batch = &flow->all.batches[i];
        const bool is_vital = spare > 0 && highest_rate(flow, batch) > highest / 2; // it may set the finest step
        spare -= is_vital;
        for (int is_diffusive = 0; is_diffusive <= (flow->context.gas.viscosity > 0); is_diffusive++)
            sharpen(&survey, batch, is_diffusive, i % stride == 0, is_vital,
                    &ratios[batch->operators->reference.shape][is_diffusive]);
        for (int lane = 0; lane < batch->count; lane++)
            store_mean_normals((EsdgSeat){batch, lane, flow->kernels->lanes});
    }
    esdg_pool_release(&survey.pool);
    return status;
}

static bool batch_reaches(Survey *survey, EsdgBatch *batch, EsdgRateFactors factors, double rate) {
    unsigned candidates = 0;
    for (int lane = 0; lane < batch->count; lane++)
        candidates |=
            (unsigned)(esdg_cautious_rate((EsdgSeat){batch, lane, survey->flow->kernels->lanes}, factors) >= rate)
            << lane;
    if (!candidates)
        return false;
    double convective[ESDG_MAX_LANES], diffusive[ESDG_MAX_LANES] = {0};
    find_rates(survey, batch, false, convective);
    if (factors.diffusivity > 0)
        find_rates(survey, batch, true, diffusive);
    for (int lane = 0; lane < batch->count; lane++)
        if (candidates >> lane & 1 && convective[lane] * factors.speed + diffusive[lane] * factors.diffusivity >= rate)
            return true;
    return false;
}

EsdgStatus esdg_sharp_rule_reaches(EsdgFlow *flow, EsdgRateFactors factors, double rate, bool *reaches) {
    Survey survey = {.flow = flow};
    const EsdgStatus status = begin(&survey);
    int is_found = 0;
    for (int i = 0; i < flow->all.batch_count && !status && !is_found; i++)
        is_found = batch_reaches(&survey, &flow->all.batches[i], factors, rate);
    MPI_Allreduce(MPI_IN_PLACE, &is_found, 1, MPI_INT, MPI_LOR, flow->domain->comm);
    *reaches = is_found;
    esdg_pool_release(&survey.pool);
    return status;
}

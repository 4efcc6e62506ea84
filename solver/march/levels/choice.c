#include "march/levels/choice.h"

#include "march/sharp_rule.h"
#include "march/step_rule.h"

// A mesh counts as uniform unless levels or the sharp rule would gain this much.
typedef struct {
    double by_levels, by_rule;
} Gains;

// Boxes of equal cells are where schemes are compared, even if their shapes or their warp make the steps differ.
static const Gains on_even_box = {3, 3}, on_other_mesh = {1.5, 1.25};
static const double least_box_filling = 0.6, most_box_volume_ratio = 3;
static const double least_gain = 1.5;
static const double cfl_of_fixed_steps = 0.9;

// At higher degrees the error of long steps would show beside that in space.
enum { MOST_STRIDING_DEGREE = 5 };
// A run that is long enough for a trial is not held to short steps for rows that nobody has asked for.
enum { FEWEST_DEFAULT_ROWS = 25 };

double esdg_level_cfl(const EsdgCaseTime *time) {
    return time->control == ESDG_STEP_CFL ? fmin(time->cfl, 1) : cfl_of_fixed_steps;
}

// Of the outputs. One of 0 does not count: it asks for a row at every step, however long.
static double shortest_interval(const EsdgCase *config, int default_rows) {
    const EsdgCaseOutput *output = &config->output;
    const double intervals[] = {isnan(output->monitor_interval) ? config->time.end / default_rows
                                                                : output->monitor_interval,
                                output->snapshot_interval, config->forces_count ? output->forces_interval : NAN,
                                config->probe_count ? output->probes_interval : NAN};
    double shortest = HUGE_VAL;
    for (size_t i = 0; i < sizeof intervals / sizeof *intervals; i++)
        if (intervals[i] > 0)
            shortest = fmin(shortest, intervals[i]);
    return shortest;
}

double esdg_longest_stride(const EsdgCase *config, bool is_measured) {
    return shortest_interval(config, is_measured ? FEWEST_DEFAULT_ROWS : ESDG_DEFAULT_ROWS);
}

EsdgLevelWishes esdg_level_wishes(const EsdgCase *config) {
    const EsdgCaseTime *time = &config->time;
    const bool is_fixed = time->control == ESDG_STEP_FIXED;
    return (EsdgLevelWishes){.most_levels = time->levels ? time->levels : ESDG_MOST_LEVELS,
                             .least_gain = time->levels ? 1 : least_gain,
                             .longest = is_fixed ? HUGE_VAL
                                                 : shortest_interval(config, ESDG_DEFAULT_ROWS) / esdg_level_cfl(time),
                             .wanted = is_fixed ? time->dt / esdg_level_cfl(time) : 0};
}

// The fastest wave and the highest diffusivity anywhere, as the factors of an element's rates.
static EsdgRateFactors find_extremes(EsdgFlow *flow) {
    double extremes[2] = {0, 0};
    for (int i = 0; i < 2; i++) {
        _Alignas(64) double unit_rates[ESDG_STEP_RATES * ESDG_MAX_LANES] = {0};
        for (int lane = 0; lane < flow->kernels->lanes; lane++)
            unit_rates[(i ? ESDG_RATE_DIFFUSIVE : ESDG_RATE_CONVECTIVE) * flow->kernels->lanes + lane] = 1;
        for (int b = 0; b < flow->all.batch_count && (i == 0 || flow->context.gas.viscosity > 0); b++) {
            EsdgBatch batch = flow->all.batches[b];
            double results[2][ESDG_MAX_LANES];
            batch.step_rates = unit_rates;
            flow->kernels->step_rate(&flow->context, &batch, results);
            for (int lane = 0; lane < batch.count; lane++)
                extremes[i] = fmax(extremes[i], results[0][lane]);
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_DOUBLE, MPI_MAX, flow->domain->comm);
    return (EsdgRateFactors){extremes[0], extremes[1]};
}

static bool is_even_box(const EsdgFlow *flow) {
    const EsdgDomain *domain = flow->domain;
    double extremes[ESDG_SHAPE_COUNT][2] = {{0}}, box = 1; // the largest volume, and the largest inverse
    for (int64_t element = 0; element < domain->slice.count; element++) {
        const double volume = esdg_seat_volume(esdg_flow_seat(flow, element));
        double *of_shape = extremes[domain->slice.shapes[element]];
        of_shape[0] = fmax(of_shape[0], volume);
        of_shape[1] = fmax(of_shape[1], 1 / volume);
    }
    MPI_Allreduce(MPI_IN_PLACE, extremes, 2 * ESDG_SHAPE_COUNT, MPI_DOUBLE, MPI_MAX, domain->comm);
    for (int d = 0; d < domain->mesh->dimension; d++)
        box *= domain->mesh->upper[d] - domain->mesh->lower[d];
    bool is_even = domain->mesh->volume >= least_box_filling * box;
    for (int shape = 0; shape < ESDG_SHAPE_COUNT; shape++)
        is_even &= extremes[shape][0] * extremes[shape][1] <= most_box_volume_ratio;
    return is_even;
}

// With the same state in every element, so that it is the mesh that is judged.
static EsdgStatus judge_mesh(EsdgFlow *flow, bool *is_uniform) {
    const EsdgDomain *domain = flow->domain;
    EsdgPool pool = {0};
    EsdgNeighbours neighbours;
    double *rates = ESDG_NEW(&pool, double, domain->slice.count);
    int8_t *levels = ESDG_NEW(&pool, int8_t, domain->slice.count);
    EsdgStatus status = esdg_neighbours_create(&pool, domain, &neighbours);
    if (!status) {
        const EsdgRateFactors factors = find_extremes(flow);
        for (int64_t element = 0; element < domain->slice.count; element++)
            rates[element] = esdg_cautious_rate(esdg_flow_seat(flow, element), factors);
        const Gains least = is_even_box(flow) ? on_even_box : on_other_mesh;
        const EsdgLevelWishes wishes = {ESDG_MOST_LEVELS, least.by_levels, HUGE_VAL, 0};
        const EsdgLevelPlan plan = esdg_plan_levels(domain, flow->problem->degree, rates, wishes, &neighbours, levels);
        *is_uniform = false;
        if (plan.count == 1)
            status = esdg_sharp_rule_reaches(flow, factors, 1 / (least.by_rule * plan.step), is_uniform);
    }
    esdg_pool_release(&pool);
    return status;
}

EsdgStatus esdg_choose_stepping(const EsdgCase *config, EsdgLimits *limits, EsdgLevelMemory *memory,
                                EsdgStepChoice *choice) {
    const EsdgCaseTime *time = &config->time;
    const bool is_damped = config->problem.riemann != ESDG_RIEMANN_NONE;
    // A cfl above 1 has been tuned to the cautious rule and the worst element.
    const bool is_free = time->control == ESDG_STEP_CFL && time->cfl <= 1 && time->steps == INT64_MAX && is_damped;
    const bool is_auto = time->levels == 0 && is_free;
    const bool may_have_levels = time->levels > 1 || is_auto;
    bool is_uniform = memory->is_uniform;
    const EsdgStatus status =
        may_have_levels && !is_uniform && !memory->count ? judge_mesh(limits->flow, &is_uniform) : ESDG_OK;
    choice->has_levels = time->levels > 1 || (is_auto && !is_uniform && time->scheme <= ESDG_SCHEME_CARPENTER_KENNEDY);
    choice->strides_by_rule =
        is_auto && time->scheme == ESDG_SCHEME_AUTO && config->problem.degree <= MOST_STRIDING_DEGREE;
    choice->may_stride = choice->strides_by_rule || (is_auto && time->measures_limit);
    const bool gains_by_rule = !is_uniform || (choice->strides_by_rule && !is_even_box(limits->flow));
    choice->is_sharp = time->rule == ESDG_RULE_SHARP ||
                       (time->rule == ESDG_RULE_AUTO && may_have_levels && gains_by_rule && is_damped);
    choice->has_margins = !choice->is_sharp && is_auto && time->is_cfl_auto;
    memory->is_uniform = is_uniform;
    if (!choice->has_levels)
        *memory = (EsdgLevelMemory){.is_uniform = is_uniform};
    return status;
}

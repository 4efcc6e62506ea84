#include "march/levels/levels.h"

#include <stdlib.h>
#include <string.h>

#include "flow/regroup.h"
#include "march/levels/choice.h"
#include "march/levels/multirate.h"
#include "march/levels/plan.h"
#include "march/noise_trial.h"
#include "mesh/partition.h"
#include "parallel/agree.h"

enum { FINEST_STEPS_BETWEEN_REVIEWS = 16 };

// An element's step over its stable one: within a coarsest step it may reach the first, and should reach the second.
static const double most_strain = 1.05, aimed_strain = 0.98;
// The reserve at the start, which is often abrupt; the most; and the share that each calm step leaves of it.
static const double first_reserve = 0.15, most_reserve = 0.4, reserve_decay = 0.5;
// New levels must save this share of the work, and the savings missed must add up to what sorting anew costs.
static const double least_saving = 0.08, price_of_regrouping = 10;

// A level that does not limit the step is tried with one that is so much longer than it takes now.
static const double room_for_drift = 1.06;

struct EsdgLevels {
    const EsdgCase *config;
    EsdgIntegrator *integrator;
    EsdgSnapshotHeader *now;
    EsdgLevelWishes wishes;
    double cfl;
    bool is_preview; // the flow has not been sorted by the trial levels
    double ceiling;  // on the stable step, after steps that were overtaken

    // All that follows lasts until the elements are sorted anew.
    EsdgPool pool;
    EsdgNeighbours neighbours;
    EsdgMultirate multirate;
    int8_t *trial; // [element]
    int64_t element_counts[ESDG_MOST_LEVELS];
    double costs[ESDG_MOST_LEVELS], rates[ESDG_MOST_LEVELS];
};

static int level_of(const EsdgLevels *levels, int64_t element) {
    return levels->is_preview ? levels->trial[element] : esdg_flow_level(levels->integrator->flow, element);
}

static bool is_fixed(const EsdgLevels *levels) {
    return levels->config->time.control == ESDG_STEP_FIXED;
}

// A level is stretched only as far as it has been tried.
static double tried_share(const EsdgLevels *levels, int level) {
    const double stretch = levels->integrator->limits.stretch;
    return stretch > 1 ? fmax(1 - levels->now->stretch.slacks[level], 1 / stretch) : 1;
}

// With levels 0 to `merged` taking one step together.
static double stable_step(const EsdgLevels *levels, int merged) {
    double step = HUGE_VAL;
    for (int level = 0; level < levels->now->levels.count; level++)
        if (levels->rates[level] > 0)
            step = fmin(step, esdg_level_steps(level, merged) / levels->rates[level] * tried_share(levels, level));
    return merged + 1 < levels->now->levels.count ? (1 - levels->now->levels.reserve) * step : step;
}

static double price_of(const EsdgLevels *levels, int merged) {
    double price = 0, whole = 0;
    for (int level = 0; level < levels->now->levels.count; level++) {
        price += esdg_level_steps(level, merged) * esdg_level_cost(levels->costs[level]);
        whole += levels->costs[level];
    }
    return price / esdg_level_cost(whole);
}

static double capped_step(const EsdgLevels *levels, int merged) {
    return fmin(stable_step(levels, merged), fmin(levels->wishes.longest, levels->ceiling));
}

// Where the flow has outrun the coarser levels, they had better be merged than hold up all the others.
static int cheapest_merger(const EsdgLevels *levels) {
    int best = 0;
    for (int merged = 1; merged < levels->now->levels.count && !is_fixed(levels); merged++)
        if (capped_step(levels, merged) / price_of(levels, merged) >=
            capped_step(levels, best) / price_of(levels, best))
            best = merged;
    return best;
}

double esdg_levels_stable_dt(EsdgLevels *levels) {
    const EsdgLimits *limits = &levels->integrator->limits;
    const EsdgDomain *domain = limits->flow->domain;
    memset(levels->rates, 0, sizeof levels->rates);
    for (int64_t element = 0; element < domain->slice.count; element++) {
        double *rate = &levels->rates[level_of(levels, element)];
        *rate = fmax(*rate, limits->element_rates[element]);
    }
    MPI_Allreduce(MPI_IN_PLACE, levels->rates, ESDG_MOST_LEVELS, MPI_DOUBLE, MPI_MAX, domain->comm);
    return levels->now->levels.count > 1 ? capped_step(levels, cheapest_merger(levels)) : stable_step(levels, 0);
}

void esdg_levels_trial_steps(const EsdgLevels *levels, double *steps, double *slacks) {
    const int count = levels->now->levels.count;
    double coarsest = HUGE_VAL;
    for (int level = 0; level < count; level++) {
        steps[level] =
            levels->rates[level] > 0 ? 1 / (levels->rates[level] * levels->integrator->limits.stretch) : HUGE_VAL;
        coarsest = fmin(coarsest, ldexp(steps[level], level));
    }
    for (int level = 0; level < count; level++) {
        const double step = fmin(steps[level], room_for_drift * ldexp(coarsest, -level));
        slacks[level] = 1 - step / steps[level];
        steps[level] = step;
    }
}

double esdg_levels_price(const EsdgLevels *levels) {
    return price_of(levels, cheapest_merger(levels));
}

static void count_elements(EsdgLevels *levels) {
    const EsdgFlow *flow = levels->integrator->flow;
    const EsdgDomain *domain = flow->domain;
    memset(levels->element_counts, 0, sizeof levels->element_counts);
    memset(levels->costs, 0, sizeof levels->costs);
    for (int64_t element = 0; element < domain->slice.count; element++) {
        levels->element_counts[level_of(levels, element)]++;
        levels->costs[level_of(levels, element)] +=
            (double)esdg_element_cost((EsdgShape)domain->slice.shapes[element], flow->problem->degree);
    }
    MPI_Allreduce(MPI_IN_PLACE, levels->element_counts, ESDG_MOST_LEVELS, MPI_INT64_T, MPI_SUM, domain->comm);
    MPI_Allreduce(MPI_IN_PLACE, levels->costs, ESDG_MOST_LEVELS, MPI_DOUBLE, MPI_SUM, domain->comm);
}

static EsdgStatus meet_neighbours(EsdgLevels *levels) {
    const EsdgDomain *domain = levels->integrator->flow->domain;
    esdg_pool_release(&levels->pool);
    levels->trial = ESDG_NEW(&levels->pool, int8_t, domain->slice.count);
    return esdg_neighbours_create(&levels->pool, domain, &levels->neighbours);
}

static EsdgStatus regroup(EsdgLevels *levels) {
    EsdgLimits *limits = &levels->integrator->limits;
    EsdgStatus status = esdg_flow_regroup(limits->flow, levels->trial);
    if (!status)
        status = meet_neighbours(levels);
    if (status)
        return status;
    limits->element_rates = ESDG_NEW(&levels->pool, double, limits->flow->domain->slice.count);
    status = esdg_multirate_create(&levels->pool, levels->integrator, levels->now->levels.count, &levels->neighbours,
                                   &levels->multirate);
    if (!status)
        esdg_limits_refresh(limits);
    return status;
}

static EsdgStatus adopt_trial(EsdgLevels *levels, int count) {
    EsdgFlow *flow = levels->integrator->flow;
    levels->now->levels.count = count;
    const EsdgStatus status = (count > 1 || flow->levels) && !levels->is_preview ? regroup(levels) : ESDG_OK;
    if (status)
        return status;
    if (!flow->levels) // a snapshot may have brought others
        memset(esdg_flow_levels(flow), 0, (size_t)flow->home->slice.count);
    count_elements(levels);
    return ESDG_OK;
}

static EsdgLevelPlan try_levels(EsdgLevels *levels) {
    const EsdgFlow *flow = levels->integrator->flow;
    return esdg_plan_levels(flow->domain, flow->problem->degree, levels->integrator->limits.element_rates,
                            levels->wishes, &levels->neighbours, levels->trial);
}

static bool has_stored_levels(EsdgLevels *levels) {
    const EsdgFlow *flow = levels->integrator->flow;
    const int count = levels->now->levels.count;
    if (count == 0 || count > levels->wishes.most_levels)
        return false;
    memcpy(levels->trial, esdg_flow_levels(flow), (size_t)flow->domain->slice.count);
    return esdg_levels_are_graded(flow->domain, levels->trial, count, &levels->neighbours);
}

// A flow that has been speeding up is let back to long steps by doubling.
static void set_ceiling(EsdgLevels *levels) {
    const EsdgSnapshotHeader *now = levels->now;
    const bool is_restless = now->step > 0 && now->levels.reserve > first_reserve && !is_fixed(levels);
    levels->ceiling = is_restless ? 2 * now->dt / levels->cfl : HUGE_VAL;
}

EsdgStatus esdg_levels_create(const EsdgCase *config, EsdgIntegrator *integrator, EsdgSnapshotHeader *now,
                              bool is_preview, EsdgLevels **created) {
    EsdgLevels *levels = *created = calloc(1, sizeof *levels);
    EsdgStatus status =
        esdg_agree(integrator->flow->domain->comm, levels ? ESDG_OK : esdg_fail(ESDG_SYSTEM_ERROR, "out of memory"));
    if (status || !levels)
        return status;
    *levels = (EsdgLevels){.config = config,
                           .integrator = integrator,
                           .now = now,
                           .wishes = esdg_level_wishes(config),
                           .cfl = esdg_level_cfl(&config->time),
                           .is_preview = is_preview,
                           .ceiling = HUGE_VAL};
    status = meet_neighbours(levels);
    if (status)
        return status;
    if (has_stored_levels(levels))
        return adopt_trial(levels, now->levels.count);
    now->levels = (EsdgLevelMemory){.reserve = is_fixed(levels) ? 0 : first_reserve};
    return adopt_trial(levels, try_levels(levels).count);
}

void esdg_levels_destroy(EsdgLevels *levels) {
    if (levels)
        esdg_pool_release(&levels->pool);
    free(levels);
}

static bool is_worth_adopting(EsdgLevels *levels, EsdgLevelPlan plan, int period) {
    EsdgLevelMemory *memory = &levels->now->levels;
    if (is_fixed(levels))
        return plan.step * (1 - memory->reserve) > (1 + least_saving) * stable_step(levels, 0);
    const int merged = cheapest_merger(levels);
    const double price = price_of(levels, merged), step = capped_step(levels, merged);
    const double new_step = plan.step * (plan.count > 1 ? 1 - memory->reserve : 1);
    const double saving = 1 - plan.price / new_step * step / price;
    memory->regret = saving > least_saving ? memory->regret + saving * price * period : 0;
    // New levels need a new trial, if a measured limit is in force.
    return memory->regret >
           price_of_regrouping + (levels->now->stretch.factor > 1) * ESDG_TRIAL_PRICE / (double)ESDG_RK_STAGES;
}

EsdgStatus esdg_levels_adapt(EsdgLevels *levels, bool may_sort) {
    EsdgLevelMemory *memory = &levels->now->levels;
    const int period = (FINEST_STEPS_BETWEEN_REVIEWS - 1) / esdg_level_steps(memory->count - 1, 0) + 1;
    levels->ceiling = HUGE_VAL;
    const double stable_dt = esdg_levels_stable_dt(levels);
    EsdgStatus status = ESDG_OK;
    if (is_fixed(levels) ? stable_dt < levels->config->time.dt : may_sort && levels->now->step % period == period - 1) {
        const EsdgLevelPlan plan = try_levels(levels);
        if (is_worth_adopting(levels, plan, period)) {
            memory->regret = 0;
            status = adopt_trial(levels, plan.count);
        }
    }
    set_ceiling(levels);
    return status;
}

// The most levels that can take a step of `dt` together. Caution shortens the steps of all levels.
static int merger_for(const EsdgLevels *levels, double dt) {
    const double share = levels->cfl * levels->now->memory.caution * (1 + 1e-6);
    int merged = 0;
    while (!is_fixed(levels) && merged + 1 < levels->now->levels.count && dt <= share * stable_step(levels, merged + 1))
        merged++;
    return merged;
}

static bool judge_strain(EsdgLevels *levels, double dt) {
    EsdgLevelMemory *memory = &levels->now->levels;
    const EsdgStrain strain = esdg_multirate_strain(&levels->multirate);
    const double needed = 1 - (1 - memory->reserve) * aimed_strain / strain.highest;
    if (is_fixed(levels) && !levels->now->shock_capturing) // as with one level, the step is the user's affair
        return false;
    if (!strain.came_first) {
        memory->reserve = fmin(fmax(needed, reserve_decay * memory->reserve), most_reserve);
        return false;
    }
    if (!(needed <= most_reserve))
        levels->ceiling = dt / (2 * levels->cfl);
    memory->reserve = fmin(needed, most_reserve);
    return true;
}

EsdgLevelStep esdg_levels_step(EsdgLevels *levels, double dt, unsigned flags) {
    EsdgLevelMemory *memory = &levels->now->levels;
    const int merged = merger_for(levels, dt);
    if (merged + 1 == memory->count) {
        memory->reserve *= reserve_decay;
        return (EsdgLevelStep){esdg_integrator_step(levels->integrator, levels->now->time, dt, flags), 1, false};
    }
    levels->multirate.most_strain = most_strain;
    EsdgLevelStep step = {.report = esdg_multirate_step(&levels->multirate, levels->now->time, dt, merged, flags)};
    step.is_overtaken = judge_strain(levels, dt);
    for (int level = 0; level < memory->count; level++)
        step.price += esdg_level_steps(level, merged) * (double)levels->element_counts[level];
    step.price /= (double)levels->integrator->flow->domain->mesh->element_count;
    return step;
}

EsdgLevelOutlook esdg_levels_outlook(const EsdgLevels *levels) {
    const int count = levels->now->levels.count, merged = cheapest_merger(levels);
    const double unreserved = stable_step(levels, merged) / (merged + 1 < count ? 1 - levels->now->levels.reserve : 1);
    const double longest = levels->wishes.longest, single = fmin(stable_step(levels, count - 1), longest);
    EsdgLevelOutlook outlook = {.count = count, .gain = fmin(unreserved, longest) / price_of(levels, merged) / single};
    memcpy(outlook.element_counts, levels->element_counts, sizeof outlook.element_counts);
    return outlook;
}

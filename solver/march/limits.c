#include "march/limits.h"

#include "flow/residual.h"
#include "march/step_rule.h"

enum { FLAG_BITS = 8, FAULT_CODES = 8, MEASURES = 4 };

// The relative compression from node to node that counts as a shock, and the densities' ratio below which none is
// sought. Unresolved turbulence at Mach 0.5 gives 0.17.
static const double shock_strength = 0.3, shock_density_ratio = 1.1;

EsdgStatus esdg_limits_create(EsdgPool *pool, EsdgFlow *flow, EsdgLimits *limits) {
    *limits =
        (EsdgLimits){.flow = flow, .stretch = 1, .element_rates = ESDG_NEW(pool, double, flow->domain->slice.count)};
    esdg_step_rule_prepare(flow);
    return esdg_pool_status(pool);
}

void esdg_limits_clear(EsdgLimits *limits) {
    limits->rate = limits->error = 0;
    limits->stages_left = 0;
    limits->shows_shock = false;
    limits->flow->context.fault = ESDG_FAULT_NONE;
}

static bool has_shock(EsdgFlow *flow, const EsdgBatch *batch, const double *density_ratios, double least_strength) {
    unsigned suspects = 0;
    for (int lane = 0; lane < batch->count; lane++)
        suspects |= (unsigned)(density_ratios[lane] > shock_density_ratio) << lane;
    if (!suspects)
        return false;
    double strengths[1][ESDG_MAX_LANES];
    flow->kernels->shock_strength(&flow->context, batch, strengths);
    for (int lane = 0; lane < batch->count; lane++)
        if (suspects >> lane & 1 && strengths[0][lane] > least_strength)
            return true;
    return false;
}

void esdg_limits_take(EsdgLimits *limits, const EsdgBatch *batch, bool with_error) {
    EsdgFlow *flow = limits->flow;
    double rates[2][ESDG_MAX_LANES], errors[1][ESDG_MAX_LANES] = {{0}};
    flow->kernels->step_rate(&flow->context, batch, rates);
    flow->kernels->check_projection(&flow->context, batch);
    if (limits->watches_for_shocks && !limits->shows_shock)
        limits->shows_shock = has_shock(flow, batch, rates[1], (limits->is_starting ? 2 : 1) * shock_strength);
    if (with_error)
        flow->kernels->step_error(&flow->context, batch, errors);
    for (int lane = 0; lane < batch->count; lane++) {
        const double rate = limits->element_rates[batch->elements[lane]] = rates[0][lane] / limits->stretch;
        limits->rate = fmax(limits->rate, rate);
        limits->error = fmax(limits->error, errors[0][lane]);
    }
}

// Larger for an earlier stage: what follows a fault is only its consequence.
static double fault_priority(const EsdgLimits *limits) {
    const EsdgFault fault = limits->flow->context.fault;
    return fault ? limits->stages_left * FAULT_CODES + (int)fault : 0;
}

EsdgStepReport esdg_limits_report(const EsdgLimits *limits, unsigned flags) {
    double worst[MEASURES + FLAG_BITS] = {fault_priority(limits), limits->rate, limits->error, limits->shows_shock};
    for (int bit = 0; bit < FLAG_BITS; bit++)
        worst[MEASURES + bit] = flags >> bit & 1;
    MPI_Allreduce(MPI_IN_PLACE, worst, MEASURES + FLAG_BITS, MPI_DOUBLE, MPI_MAX, limits->flow->domain->comm);
    EsdgStepReport report = {(EsdgFault)((int)worst[0] % FAULT_CODES), 1 / worst[1], worst[2], worst[3] > 0, 0};
    for (int bit = 0; bit < FLAG_BITS; bit++)
        report.flags |= (unsigned)worst[MEASURES + bit] << bit;
    return report;
}

EsdgStepReport esdg_limits_refresh(EsdgLimits *limits) {
    EsdgFlow *flow = limits->flow;
    esdg_limits_clear(limits);
    for (const EsdgBatch *batch = flow->all.batches; batch < flow->all.batches + flow->all.batch_count; batch++) {
        flow->kernels->project(&flow->context, batch);
        esdg_limits_take(limits, batch, false);
    }
    esdg_flow_adopt_next_traces(flow);
    return esdg_limits_report(limits, 0);
}

EsdgPlace esdg_limits_fault_place(const EsdgLimits *limits) {
    const EsdgContext *context = &limits->flow->context;
    return esdg_flow_share_place(limits->flow, fault_priority(limits), context->fault ? context->faulty_element : -1);
}

// By bisection, since no rank holds all the elements.
static double median_rate(const EsdgLimits *limits, double highest) {
    const EsdgDomain *domain = limits->flow->domain;
    double low = highest * 1e-18, high = highest;
    for (int iteration = 0; iteration < 30; iteration++) {
        const double middle = sqrt(low) * sqrt(high);
        int64_t below = 0;
        for (int64_t element = 0; element < domain->slice.count; element++)
            below += limits->element_rates[element] <= middle;
        MPI_Allreduce(MPI_IN_PLACE, &below, 1, MPI_INT64_T, MPI_SUM, domain->comm);
        *(2 * below >= domain->mesh->element_count ? &high : &low) = middle;
    }
    return high;
}

EsdgPlace esdg_limits_limiting_place(const EsdgLimits *limits, double *median_dt) {
    const EsdgDomain *domain = limits->flow->domain;
    int64_t worst = -1;
    for (int64_t element = 0; element < domain->slice.count; element++)
        if (worst < 0 || limits->element_rates[element] > limits->element_rates[worst])
            worst = element;
    double highest = 0;
    MPI_Allreduce(&limits->rate, &highest, 1, MPI_DOUBLE, MPI_MAX, domain->comm);
    *median_dt = 1 / median_rate(limits, highest);
    return esdg_flow_share_place(limits->flow, limits->rate, worst);
}

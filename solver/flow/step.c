// Whole steps, and what all ranks need to know after each.
#include "flow/flow_data.h"

enum { FLAG_BITS = 8, FAULT_CODES = 8 };

static void begin_report(EsdgFlow *flow) {
    flow->limits = (EsdgStepLimits){0};
    flow->context.fault = ESDG_FAULT_NONE;
    flow->fault_stage = 0;
}

// Larger for an earlier stage: what follows a fault is only its consequence.
static double fault_priority(const EsdgFlow *flow) {
    return flow->context.fault ? (ESDG_RK_STAGES - flow->fault_stage) * FAULT_CODES + (int)flow->context.fault : 0;
}

static EsdgStepReport finish_report(const EsdgFlow *flow, unsigned flags) {
    double worst[3 + FLAG_BITS] = {fault_priority(flow), flow->limits.rate, flow->limits.error};
    for (int bit = 0; bit < FLAG_BITS; bit++)
        worst[3 + bit] = flags >> bit & 1;
    MPI_Allreduce(MPI_IN_PLACE, worst, 3 + FLAG_BITS, MPI_DOUBLE, MPI_MAX, flow->domain->comm);
    EsdgStepReport report = {(EsdgFault)((int)worst[0] % FAULT_CODES), 1 / worst[1], worst[2], 0};
    for (int bit = 0; bit < FLAG_BITS; bit++)
        report.flags |= (unsigned)worst[3 + bit] << bit;
    return report;
}

EsdgStepReport esdg_flow_start(EsdgFlow *flow) {
    begin_report(flow);
    esdg_flow_refresh(flow);
    return finish_report(flow, 0);
}

EsdgStepReport esdg_flow_step(EsdgFlow *flow, double time, double dt, unsigned flags) {
    const EsdgRungeKutta *scheme = &flow->scheme;
    begin_report(flow);
    for (int i = 0; i < ESDG_RK_STAGES; i++) {
        const EsdgRkStage stage = {scheme->keep[i], dt * scheme->advance[i], dt * scheme->error[i], i == 0};
        if (!flow->context.fault)
            flow->fault_stage = i;
        esdg_flow_run_stage(flow, time + scheme->time[i] * dt, &stage,
                            i + 1 < ESDG_RK_STAGES ? ESDG_ADVANCE : ESDG_ADVANCE_AND_LIMIT);
    }
    return finish_report(flow, flags);
}

EsdgStepReport esdg_flow_undo(EsdgFlow *flow) {
    for (int i = 0; i < flow->batch_count; i++)
        esdg_batch_swap_states(&flow->batches[i]);
    return esdg_flow_start(flow);
}

// The element of the rank with the highest score.
static EsdgPlace share_place(const EsdgFlow *flow, double score, int64_t element) {
    struct {
        double score;
        int rank;
    } best = {element < 0 ? -1 : score, flow->domain->rank};
    MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, flow->domain->comm);
    EsdgPlace place = {0};
    if (best.rank == flow->domain->rank && element >= 0)
        place = esdg_flow_place(flow, element);
    MPI_Bcast(&place, sizeof place, MPI_BYTE, best.rank, flow->domain->comm);
    return place;
}

EsdgPlace esdg_flow_fault_place(EsdgFlow *flow) {
    return share_place(flow, fault_priority(flow), flow->context.fault ? flow->context.faulty_element : -1);
}

// By bisection, since no rank holds all the elements.
static double median_rate(const EsdgFlow *flow, double highest) {
    double low = highest * 1e-18, high = highest;
    for (int iteration = 0; iteration < 30; iteration++) {
        const double middle = sqrt(low) * sqrt(high);
        int64_t below = 0;
        for (int64_t element = 0; element < flow->domain->slice.count; element++)
            below += flow->element_rates[element] <= middle;
        MPI_Allreduce(MPI_IN_PLACE, &below, 1, MPI_INT64_T, MPI_SUM, flow->domain->comm);
        *(2 * below >= flow->domain->mesh->element_count ? &high : &low) = middle;
    }
    return high;
}

EsdgPlace esdg_flow_limiting_place(EsdgFlow *flow, double *median_dt) {
    int64_t worst = -1;
    for (int64_t element = 0; element < flow->domain->slice.count; element++)
        if (worst < 0 || flow->element_rates[element] > flow->element_rates[worst])
            worst = element;
    double highest = 0;
    MPI_Allreduce(&flow->limits.rate, &highest, 1, MPI_DOUBLE, MPI_MAX, flow->domain->comm);
    *median_dt = 1 / median_rate(flow, highest);
    return share_place(flow, flow->limits.rate, worst);
}

EsdgIntegrals esdg_flow_integrals(EsdgFlow *flow, double time) {
    double least[2] = {HUGE_VAL, HUGE_VAL}, total[ESDG_SUM_COUNT];
    esdg_flow_run_stage(flow, time, &(EsdgRkStage){.is_first = true}, ESDG_RESIDUAL_ONLY);
    long double sums[ESDG_SUM_COUNT] = {0};
    for (const EsdgBatch *batch = flow->batches; batch < flow->batches + flow->batch_count; batch++) {
        double results[ESDG_MEASURE_COUNT][ESDG_MAX_LANES];
        flow->kernels->integrals(&flow->context, batch, results);
        for (int lane = 0; lane < batch->count; lane++) {
            for (int i = 0; i < ESDG_SUM_COUNT; i++)
                sums[i] += results[i][lane];
            for (int i = 0; i < 2; i++)
                least[i] = fmin(least[i], results[ESDG_LEAST_DENSITY + i][lane]);
        }
    }
    for (int i = 0; i < ESDG_SUM_COUNT; i++)
        total[i] = (double)sums[i];
    MPI_Allreduce(MPI_IN_PLACE, total, ESDG_SUM_COUNT, MPI_DOUBLE, MPI_SUM, flow->domain->comm);
    MPI_Allreduce(MPI_IN_PLACE, least, 2, MPI_DOUBLE, MPI_MIN, flow->domain->comm);
    const double *conserved = total + ESDG_SUM_CONSERVED;
    return (EsdgIntegrals){.mass = conserved[0],
                           .momentum = {conserved[1], conserved[2], conserved[3]},
                           .energy = conserved[4],
                           .entropy = total[ESDG_SUM_ENTROPY],
                           .kinetic_energy = total[ESDG_SUM_KINETIC_ENERGY],
                           .enstrophy = total[ESDG_SUM_ENSTROPHY],
                           .mass_rate = total[ESDG_SUM_MASS_RATE],
                           .entropy_rate = total[ESDG_SUM_ENTROPY_RATE],
                           .entropy_rate_scale = total[ESDG_SUM_ENTROPY_RATE_SCALE],
                           .min_rho = least[0],
                           .min_p = least[1]};
}

void esdg_flow_average(EsdgFlow *flow, double weight) {
    for (int i = 0; i < flow->batch_count; i++)
        flow->kernels->average(&flow->context, &flow->batches[i], weight);
}

#include "march/levels/multirate.h"

#include <string.h>

#include "flow/residual.h"
#include "parallel/agree.h"

enum { INNER, IN_HALO, PARTS, BATCHES_PER_POLL = 8 };

typedef struct {
    EsdgMultirate *multirate;
    EsdgFlow *flow;
    double time, dt;
    EsdgTraces buffers[2]; // a level reads one and writes the other, by turns
    EsdgClocks clocks;
    EsdgRound round;
    int level;   // in hand
    double rate; // the worst of the elements that have arrived at the end
} Step;

static void divide_batches(EsdgMultirate *multirate) {
    const EsdgFlow *flow = multirate->integrator->flow;
    for (int i = flow->all.batch_count - 1; i >= 0; i--) {
        EsdgBatch *batch = &flow->all.batches[i];
        EsdgBatchSet *set =
            &multirate->sets[esdg_flow_level(flow, batch->elements[0])][i >= flow->all.inner_batch_count];
        set->batches = batch;
        set->batch_count++;
    }
    for (int i = flow->all.face_batch_count - 1; i >= 0; i--) {
        EsdgFaceBatch *faces = &flow->all.face_batches[i];
        const int8_t level = esdg_flow_level(flow, faces->elements[0]);
        EsdgBatchSet *set = &multirate->sets[level][i >= flow->all.inner_face_batch_count];
        set->face_batches = faces;
        set->face_batch_count++;
    }
}

EsdgStatus esdg_multirate_create(EsdgPool *pool, EsdgIntegrator *integrator, int count, EsdgNeighbours *neighbours,
                                 EsdgMultirate *multirate) {
    EsdgFlow *flow = integrator->flow;
    const int64_t element_count = flow->domain->slice.count;
    *multirate = (EsdgMultirate){.integrator = integrator, .count = count};
    divide_batches(multirate);
    for (int64_t element = 0; element < element_count; element++)
        neighbours->values[element] = esdg_flow_level(flow, element);
    esdg_neighbours_share(neighbours);
    int8_t(*other_levels)[ESDG_MAX_FACES] = esdg_pool_allocate(pool, element_count, sizeof *other_levels);
    for (int64_t element = 0; other_levels && element < element_count; element++)
        for (int face = 0; face < ESDG_MAX_FACES; face++)
            other_levels[element][face] = (int8_t)esdg_neighbour_value(neighbours, element, face);
    EsdgStatus status = esdg_pool_status(pool);
    if (!status)
        status = esdg_seams_create(pool, flow, other_levels, &multirate->seams);
    if (!status)
        status = esdg_level_post_create(pool, &multirate->seams, count, other_levels, &multirate->post);
    return esdg_agree(flow->domain->comm, status);
}

static EsdgTraces pending_traces(const Step *s, int level) {
    return s->buffers[s->clocks.levels[level].stages_done % 2];
}

// Of this round's stage, in the time integral of a flux.
static double weight_of(const Step *s, int level) {
    return s->clocks.scheme->weight[s->round.stage] / s->clocks.levels[level].steps;
}

// Merged levels see each other's very stages, and have nothing to make up.
static bool keeps_accounts(const Step *s, const EsdgSeam *seam) {
    return s->clocks.levels[seam->level].steps != s->clocks.levels[seam->other_level].steps;
}

static bool both_close(const Step *s, const EsdgSeam *seam) {
    return esdg_round_closes(s->round, seam->level) && esdg_round_closes(s->round, seam->other_level);
}

static void account_for_fluxes(void *consumer, EsdgBatch *batch) {
    const Step *s = consumer;
    const EsdgSeams *seams = &s->multirate->seams;
    const ptrdiff_t index = batch - s->flow->all.batches;
    const EsdgLevelClock *clock = &s->clocks.levels[s->level];
    for (EsdgSeam *seam = seams->seams + seams->batch_starts[index];
         seam < seams->seams + seams->batch_starts[index + 1]; seam++) {
        if (!keeps_accounts(s, seam))
            continue;
        const bool is_coarser = seam->level < seam->other_level;
        if (clock->stages_done % (is_coarser ? ESDG_RK_STAGES : 2 * ESDG_RK_STAGES) == 0)
            memset(seam->flux_sum, 0, (size_t)s->flow->context.face_node_count * ESDG_VARIABLES * sizeof(double));
        if (is_coarser && both_close(s, seam))
            esdg_seam_settle_flux(seams, seam, batch, weight_of(s, s->level));
        else
            esdg_seam_add_flux(seams, seam, weight_of(s, s->level));
    }
    if (index % BATCHES_PER_POLL == 0)
        esdg_level_post_poll(&s->multirate->post, s->level);
}

// A level's last step shows an unstable mode best.
static bool estimates_error(const Step *s) {
    const EsdgLevelClock *clock = &s->clocks.levels[s->level];
    return s->multirate->integrator->estimates_error && clock->stages_done / ESDG_RK_STAGES + 1 == clock->steps;
}

static void take_limits(Step *s, const EsdgBatch *batch) {
    EsdgLimits *limits = &s->multirate->integrator->limits;
    const EsdgLevelClock *clock = &s->clocks.levels[s->level];
    limits->rate = 0;
    esdg_limits_take(limits, batch, estimates_error(s));
    if (clock->stages_done + 1 == ESDG_RK_STAGES * clock->steps)
        s->rate = fmax(s->rate, limits->rate);
    else
        s->multirate->strain = fmax(s->multirate->strain, limits->rate * s->dt / clock->steps);
}

static void advance(void *consumer, EsdgBatch *batch) {
    Step *s = consumer;
    EsdgFlow *flow = s->flow;
    const EsdgLevelClock *clock = &s->clocks.levels[s->level];
    EsdgRkStage update =
        esdg_runge_kutta_stage(s->clocks.scheme, s->round.stage, s->dt / clock->steps, estimates_error(s));
    update.is_first = clock->stages_done == 0;
    if (update.is_first)
        esdg_batch_swap_states(batch);
    flow->kernels->update(&flow->context, batch, &update);
    esdg_flow_tick(flow, ESDG_TIMED_UPDATE);
    flow->kernels->project(&flow->context, batch);
    if (esdg_round_closes(s->round, s->level))
        take_limits(s, batch);
    esdg_flow_tick(flow, ESDG_TIMED_PROJECTION);
}

static void sweep(Step *s, int level, int part, EsdgSweep which) {
    const EsdgLevelClock *clock = &s->clocks.levels[level];
    const EsdgResidualUse use = {.keep = s->clocks.scheme->keep[s->round.stage],
                                 .consume = advance,
                                 .consumer = s,
                                 .see_fluxes = account_for_fluxes};
    s->level = level;
    s->flow->context.traces = s->buffers[clock->stages_done % 2];
    s->flow->context.next_traces = s->buffers[1 - clock->stages_done % 2];
    esdg_flow_sweep(s->flow, &s->multirate->sets[level][part], s->time + clock->pending * s->dt, which, &use);
}

// The neighbour may have used the slot to see this side at another time.
static void restore_own_traces(const Step *s, const EsdgSeam *seam) {
    const EsdgSeams *seams = &s->multirate->seams;
    esdg_seams_write_slot(seams, esdg_seam_traces(seams, seam->twin, s->clocks.levels[seam->level].stages_done),
                          pending_traces(s, seam->level), seam->own);
}

static void remember_own_traces(const Step *s, int level, int stages_done) {
    const EsdgSeams *seams = &s->multirate->seams;
    for (EsdgSeam *seam = NULL; (seam = esdg_seams_next(seams, level, false, seam));)
        esdg_seams_read_slot(seams, s->buffers[stages_done % 2], seam->own,
                             esdg_seam_traces(seams, seam->twin, stages_done));
}

static void show_neighbours(const Step *s, int level, int part) {
    const EsdgSeams *seams = &s->multirate->seams;
    const double time = s->clocks.levels[level].pending;
    // Across a shock even a little extrapolation can give a negative temperature.
    const double most = s->flow->context.capturing.adds_viscosity ? 1 : HUGE_VAL;
    for (EsdgSeam *seam = NULL; (seam = esdg_seams_next(seams, level, part, seam));) {
        const EsdgLevelClock *other = &s->clocks.levels[seam->other_level];
        const double share = (time - other->previous) / (other->pending - other->previous);
        esdg_seam_show_other(seams, seam, other->stages_done, share < most ? share : most, pending_traces(s, level));
        if (seam->twin)
            restore_own_traces(s, seam);
    }
}

static int coarser(int level) {
    return level > 0 ? level - 1 : 0;
}

static int finer(const Step *s, int level) {
    return level + 1 < s->clocks.count ? level + 1 : level;
}

static bool settles_with_finer(const Step *s, int level) {
    return esdg_round_closes(s->round, level) && esdg_round_closes(s->round, level + 1) &&
           s->clocks.levels[level].steps != s->clocks.levels[level + 1].steps;
}

static void first_sweep(Step *s, int level) {
    EsdgLevelPost *post = &s->multirate->post;
    show_neighbours(s, level, INNER);
    esdg_flow_tick(s->flow, ESDG_TIMED_BOUNDARIES);
    sweep(s, level, INNER, ESDG_FIRST_SWEEP);
    for (int other = coarser(level); other <= finer(s, level); other++)
        esdg_level_post_receive_traces(post, other, s->clocks.levels[other].stages_done, pending_traces(s, other));
    if (settles_with_finer(s, level))
        esdg_level_post_receive_flux_sums(post, level + 1);
    esdg_flow_tick(s->flow, ESDG_TIMED_HALO);
    show_neighbours(s, level, IN_HALO);
    sweep(s, level, IN_HALO, ESDG_FIRST_SWEEP);
    if (level > 0 && settles_with_finer(s, level - 1))
        esdg_level_post_send_flux_sums(post, level);
    if (esdg_context_is_viscous(&s->flow->context))
        esdg_level_post_send_viscous(post, level);
    else
        remember_own_traces(s, level, s->clocks.levels[level].stages_done + 1);
}

static void account_for_viscous_fluxes(const Step *s, int part) {
    const EsdgSeams *seams = &s->multirate->seams;
    const EsdgRound round = s->round;
    for (int level = coarser(round.coarsest); level <= finer(s, round.finest); level++)
        for (EsdgSeam *seam = NULL; (seam = esdg_seams_next(seams, level, part, seam));) {
            if (!keeps_accounts(s, seam))
                continue;
            const bool is_in_round = level >= round.coarsest && level <= round.finest;
            const bool is_other_in_round = seam->other_level >= round.coarsest && seam->other_level <= round.finest;
            const bool settles = both_close(s, seam);
            const double gained = is_other_in_round ? weight_of(s, seam->other_level) : 0,
                         taken = is_in_round && !settles ? weight_of(s, level) : 0;
            if (is_in_round || is_other_in_round)
                esdg_seam_owe_viscous(seams, seam, gained - taken);
            if (settles)
                esdg_seam_settle_viscous(seams, seam, weight_of(s, level));
        }
}

static void second_sweeps(Step *s) {
    for (int part = INNER; part < PARTS; part++) {
        for (int level = s->round.finest; level >= s->round.coarsest && part == IN_HALO; level--)
            esdg_level_post_receive_viscous(&s->multirate->post, level);
        esdg_flow_tick(s->flow, ESDG_TIMED_HALO);
        account_for_viscous_fluxes(s, part);
        for (int level = s->round.finest; level >= s->round.coarsest; level--)
            sweep(s, level, part, ESDG_SECOND_SWEEP);
    }
    for (int level = s->round.coarsest; level <= s->round.finest; level++)
        remember_own_traces(s, level, s->clocks.levels[level].stages_done + 1);
}

// Finer levels go first, since a coarser one that closes needs their sums.
static void play_round(Step *s) {
    for (int level = s->round.finest; level >= s->round.coarsest; level--)
        first_sweep(s, level);
    if (esdg_context_is_viscous(&s->flow->context))
        second_sweeps(s);
    esdg_clocks_end_round(&s->clocks, s->round);
    for (int level = s->round.finest; level >= s->round.coarsest; level--)
        if (s->clocks.levels[level].pending < 1)
            esdg_level_post_send_traces(&s->multirate->post, level, pending_traces(s, level));
}

// Leaves every level's traces where a flow without levels has them.
static void gather_traces(Step *s) {
    EsdgContext *context = &s->flow->context;
    const ptrdiff_t slot_size = (ptrdiff_t)context->face_node_count * ESDG_VARIABLES;
    context->traces = s->buffers[1];
    context->next_traces = s->buffers[0];
    for (int level = 0; level < s->clocks.count; level++)
        for (EsdgSeam *seam = NULL; (seam = esdg_seams_next(&s->multirate->seams, level, false, seam));)
            restore_own_traces(s, seam);
    for (int i = 0; i < s->flow->all.batch_count; i++) {
        const EsdgBatch *batch = &s->flow->all.batches[i];
        const double *traces = pending_traces(s, esdg_flow_level(s->flow, batch->elements[0])).inviscid;
        const ptrdiff_t first = batch->first_slot * slot_size,
                        size = batch->operators->reference.face_count * slot_size * s->flow->kernels->lanes;
        if (traces != context->traces.inviscid)
            memcpy(context->traces.inviscid + first, traces + first, (size_t)size * sizeof *traces);
    }
}

EsdgStepReport esdg_multirate_step(EsdgMultirate *multirate, double time, double dt, int merged, unsigned flags) {
    EsdgLimits *limits = &multirate->integrator->limits;
    EsdgFlow *flow = multirate->integrator->flow;
    Step s = {.multirate = multirate,
              .flow = flow,
              .time = time,
              .dt = dt,
              .buffers = {flow->context.traces, flow->context.next_traces},
              .clocks = esdg_clocks_start(&multirate->integrator->scheme, multirate->count, merged)};
    flow->last_tick = esdg_clock();
    multirate->strain = 0;
    multirate->overstrained_in = multirate->troubled_in = 0;
    esdg_limits_clear(limits);
    for (int level = multirate->count - 1; level >= 0; level--) {
        esdg_level_post_send_traces(&multirate->post, level, s.buffers[0]);
        remember_own_traces(&s, level, 0);
    }
    for (int left = 2 * ESDG_RK_STAGES * s.clocks.levels[multirate->count - 1].steps;
         esdg_clocks_next_round(&s.clocks, &s.round); left--) {
        if (!flow->context.fault)
            limits->stages_left = left;
        play_round(&s);
        if (!multirate->overstrained_in && multirate->strain > multirate->most_strain)
            multirate->overstrained_in = left;
        if (!multirate->troubled_in && (flow->context.fault || limits->shows_shock))
            multirate->troubled_in = left;
    }
    gather_traces(&s);
    limits->rate = s.rate;
    return esdg_limits_report(limits, flags);
}

EsdgStrain esdg_multirate_strain(const EsdgMultirate *multirate) {
    double worst[3] = {multirate->strain, multirate->overstrained_in, multirate->troubled_in};
    MPI_Allreduce(MPI_IN_PLACE, worst, 3, MPI_DOUBLE, MPI_MAX, multirate->integrator->flow->domain->comm);
    return (EsdgStrain){worst[0], worst[1] > worst[2]};
}

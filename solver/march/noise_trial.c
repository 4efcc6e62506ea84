// A power iteration with the scheme's own step. The flow is frozen by taking its rate of change off every stage, so
// that only the noise moves. Each level takes its own step, but all do so at once.
#include "march/noise_trial.h"

#include <string.h>

#include "flow/residual.h"

enum { ROUND_STAGES = 14, BREEDING_ROUNDS = 3, MOST_ROUNDS = 16 };

// Relative to the state: linear even after a step that is far too long, and far above rounding.
static const double amplitude = 1e-7;
// Fresh noise in each round. A mode that has died away would else grow back from rounding errors, which depend on the
// ranks and the vector width.
static const double floor_share = 0.01;
// Growths in a stage: one that is not the flow's own, and one that brings out the worst modes soon enough.
static const double clear_growth = 1.04, breeding_growth = 1.13;
// Beyond the limit that growth goes as a power of the step: the least for modes that hardly decay.
static const double least_steepness = 0.55, most_steepness = 1.3;
// Factors on the step: over the guess, and after a round in which nothing grew.
static const double first_excess = 1.18, leap = 1.3;

typedef struct {
    EsdgNoiseTrial *trial;
    double advance; // in units of the level's step
    bool is_last;
    double loudest;
} Stage;

static ptrdiff_t size_of(const EsdgFlow *flow, const EsdgBatch *batch) {
    return (ptrdiff_t)batch->operators->reference.mode_count * ESDG_VARIABLES * flow->kernels->lanes;
}

// Momentum is measured against a sound speed's worth of it, as it may well be zero.
static void find_scales(const EsdgFlow *flow, const EsdgBatch *batch, double scales[ESDG_VARIABLES][ESDG_MAX_LANES]) {
    const ptrdiff_t lanes = flow->kernels->lanes, size = size_of(flow, batch);
    for (int lane = 0; lane < lanes; lane++) {
        double density = 0, energy = 0;
        for (const double *at = batch->previous + lane; at < batch->previous + size; at += ESDG_VARIABLES * lanes) {
            density += at[0] * at[0];
            energy += at[4 * lanes] * at[4 * lanes];
        }
        scales[0][lane] = sqrt(density);
        scales[4][lane] = sqrt(energy);
        scales[1][lane] = scales[2][lane] = scales[3][lane] = sqrt(scales[0][lane] * scales[4][lane]);
    }
}

// An element's noise follows from its name in the source mesh, so that it is the same on any rank.
static void add_noise(const EsdgFlow *flow, const EsdgBatch *batch, double kept, double size) {
    const EsdgMeshSlice *slice = &flow->domain->slice;
    const ptrdiff_t lanes = flow->kernels->lanes, count = size_of(flow, batch) / lanes;
    double scales[ESDG_VARIABLES][ESDG_MAX_LANES];
    find_scales(flow, batch, scales);
    for (int lane = 0; lane < lanes; lane++) {
        const int32_t element = batch->elements[lane];
        uint64_t bits = (uint64_t)slice->source_ids[element] + ((uint64_t)slice->source_zones[element] << 40);
        for (int round = 0; round < 3; round++)
            bits = (bits ^ bits >> 31) * 0x9e3779b97f4a7c15 + 1;
        for (ptrdiff_t i = 0; i < count; i++) {
            bits = bits * 6364136223846793005 + 1442695040888963407;
            const double noise = size * (0x1p-53 * (double)(bits >> 11) - 0.5) * sqrt(12.0 / (double)count);
            const double frozen = batch->previous[i * lanes + lane];
            double *state = batch->state + i * lanes + lane;
            *state = frozen + kept * (*state - frozen) + noise * scales[i % ESDG_VARIABLES][lane];
        }
    }
}

static double loudest_in(const EsdgFlow *flow, const EsdgBatch *batch) {
    const ptrdiff_t lanes = flow->kernels->lanes, size = size_of(flow, batch);
    double scales[ESDG_VARIABLES][ESDG_MAX_LANES], squares[ESDG_VARIABLES * ESDG_MAX_LANES] = {0}, loudest = 0;
    find_scales(flow, batch, scales);
    for (ptrdiff_t first = 0; first < size; first += ESDG_VARIABLES * lanes)
        for (ptrdiff_t i = 0; i < ESDG_VARIABLES * lanes; i++) {
            const double noise = batch->state[first + i] - batch->previous[first + i];
            squares[i] += noise * noise;
        }
    for (int lane = 0; lane < batch->count; lane++) {
        double sum = 0;
        for (int v = 0; v < ESDG_VARIABLES; v++)
            sum += squares[v * lanes + lane] / (scales[v][lane] * scales[v][lane]);
        loudest = fmax(loudest, isfinite(sum) ? sqrt(sum) : HUGE_VAL);
    }
    return loudest;
}

static void advance(void *consumer, EsdgBatch *batch) {
    Stage *stage = consumer;
    EsdgFlow *flow = stage->trial->flow;
    double *restrict increment = batch->increment;
    for (ptrdiff_t i = 0, size = size_of(flow, batch); i < size; i++)
        increment[i] -= batch->error[i];
    const double unit = stage->trial->steps[esdg_flow_level(flow, batch->elements[0])];
    flow->kernels->update(&flow->context, batch, &(EsdgRkStage){.advance = stage->advance * unit});
    esdg_flow_tick(flow, ESDG_TIMED_UPDATE);
    if (stage->is_last)
        stage->loudest = fmax(stage->loudest, loudest_in(flow, batch));
    else
        flow->kernels->project(&flow->context, batch);
    esdg_flow_tick(flow, ESDG_TIMED_PROJECTION);
}

static void take_stage(Stage *stage, double keep) {
    EsdgFlow *flow = stage->trial->flow;
    esdg_flow_residual(flow, &flow->all, stage->trial->time,
                       &(EsdgResidualUse){.keep = keep, .consume = advance, .consumer = stage});
    if (!stage->is_last)
        esdg_flow_adopt_next_traces(flow);
    stage->trial->evaluations++;
}

// Brings the loudest element's noise back to the amplitude, and gives the factor by which it had grown, or NAN.
static double quieten(const Stage *last) {
    EsdgFlow *flow = last->trial->flow;
    double growth = flow->context.fault ? HUGE_VAL : last->loudest / amplitude;
    MPI_Allreduce(MPI_IN_PLACE, &growth, 1, MPI_DOUBLE, MPI_MAX, flow->domain->comm);
    if (!isfinite(growth) || growth == 0)
        return NAN;
    for (const EsdgBatch *batch = flow->all.batches; batch < flow->all.batches + flow->all.batch_count; batch++) {
        add_noise(flow, batch, 1 / growth, floor_share * amplitude);
        flow->kernels->project(&flow->context, batch);
    }
    esdg_flow_adopt_next_traces(flow);
    return growth;
}

static void disturb(EsdgFlow *flow) {
    for (int i = 0; i < flow->all.batch_count; i++)
        add_noise(flow, &flow->all.batches[i], 0, amplitude);
    esdg_flow_refresh(flow);
}

static void freeze(void *consumer, EsdgBatch *batch) {
    const size_t bytes = (size_t)size_of(consumer, batch) * sizeof(double);
    memcpy(batch->error, batch->increment, bytes);
    memcpy(batch->previous, batch->state, bytes);
}

// A few steps, over which the beating of a mode evens out. Gives the growth in a stage.
static double take_round(EsdgNoiseTrial *trial, const EsdgRungeKutta *scheme, double step) {
    const int stages = (ROUND_STAGES + scheme->stages - 1) / scheme->stages * scheme->stages;
    Stage stage = {.trial = trial};
    for (int i = 0; i < stages; i++) {
        stage.advance = step * scheme->reach * scheme->advance[i % scheme->stages];
        stage.is_last = i + 1 == stages;
        take_stage(&stage, scheme->keep[i % scheme->stages]);
    }
    return pow(quieten(&stage), 1.0 / stages);
}

// Niegemann's stable region is narrow, and modes just beyond its flanks grow too slowly to stand out. But it is nearly
// the disc in which a forward Euler step, so many times shorter, lets a mode grow by at most so much. Gives `step`, or
// less.
static double limit_on_disc(EsdgNoiseTrial *trial, double step) {
    static const double shortness = 8.55, rim_growth = 1.16, near_rim = 1.025;
    const EsdgRungeKutta euler = {.stages = 1, .reach = trial->scheme->reach / shortness, .advance = {1}};
    disturb(trial->flow);
    for (int round = 1; round <= MOST_ROUNDS; round++) {
        const double excess = take_round(trial, &euler, step) / rim_growth;
        if (isnan(excess))
            return NAN;
        if (round > 1 && excess < (round > 2 ? near_rim : 1 / near_rim))
            return step / pow(fmax(excess, 1), 1 / least_steepness);
        step /= fmax(excess, 1);
    }
    return NAN;
}

// Euler steps also raise waves that only pass through, so the scheme itself must confirm what they have bred.
static double heed_flanks(EsdgNoiseTrial *trial, double step) {
    static const double slightly_less = 0.97;
    const double on_disc = limit_on_disc(trial, step);
    if (!(on_disc < slightly_less * step))
        return on_disc;
    return take_round(trial, trial->scheme, step) < 1 ? slightly_less * step : on_disc;
}

// First the worst modes are bred, in steps that are clearly too long. Then the step comes down to where they stop
// growing.
static double find_limit(EsdgNoiseTrial *trial, double step) {
    bool was_calm = false;
    for (int round = 1, bred = 0; round <= MOST_ROUNDS; round++) {
        const double growth = take_round(trial, trial->scheme, step);
        if (isnan(growth))
            return NAN;
        if (bred >= BREEDING_ROUNDS && growth < clear_growth)
            return step / pow(fmax(growth, 1), 1 / least_steepness);
        // Any noise may grow a little at first, and a mode that beats may seem to rest.
        const bool is_near = round == 1 ? growth > 1 : bred > 0 && !was_calm;
        was_calm = growth < clear_growth || (round == 1 && growth < breeding_growth);
        bred = growth >= clear_growth ? bred + 1 : is_near ? bred : 0;
        if (growth < clear_growth)
            step *= is_near ? sqrt(leap) : leap;
        else
            step /= pow(growth / (bred < BREEDING_ROUNDS ? breeding_growth : 1), 1 / most_steepness);
    }
    return NAN;
}

double esdg_try_noise(EsdgNoiseTrial *trial) {
    EsdgFlow *flow = trial->flow;
    esdg_flow_residual(flow, &flow->all, trial->time, &(EsdgResidualUse){.consume = freeze, .consumer = flow});
    trial->evaluations = 1;
    disturb(flow);
    double limit = find_limit(trial, first_excess * trial->guess);
    if (trial->scheme->name == ESDG_SCHEME_NIEGEMANN && !isnan(limit))
        limit = heed_flanks(trial, limit);
    for (int i = 0; i < flow->all.batch_count; i++)
        esdg_batch_swap_states(&flow->all.batches[i]);
    return limit;
}

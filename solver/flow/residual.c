// A batch goes through as many kernels as it can while it is in cache: all of them for the Euler equations; with
// viscosity there is a second sweep, once the neighbours' viscous fluxes are known.
#include "flow/residual.h"

#include <string.h>

#include "flow/sources.h"

enum { BATCHES_PER_POLL = 8, BATCHES_PER_SAMPLE = 11 };

typedef struct {
    EsdgFlow *flow;
    const EsdgBatchSet *set;
    double time;
    const EsdgResidualUse *use;
} Stage;

static void run(EsdgFlow *flow, EsdgStage *kernel, const EsdgBatch *batch, EsdgTimedStage stage) {
    kernel(&flow->context, batch);
    esdg_flow_tick(flow, stage);
}

static const EsdgBatch *batch_after(const EsdgBatchSet *set, const EsdgBatch *batch) {
    return batch + 1 < set->batches + set->batch_count ? batch + 1 : NULL;
}

static void add_sources(const Stage *s, const EsdgBatch *batch) {
    if (batch->positions)
        esdg_sources_update(s->flow, batch, s->time);
    run(s->flow, s->flow->kernels->sources, batch, ESDG_TIMED_SOURCES);
}

static void hand_over(const Stage *s, EsdgBatch *batch) {
    if (s->use->consume)
        s->use->consume(s->use->consumer, batch);
}

static void first_sweep(const Stage *s, EsdgBatch *batch) {
    EsdgFlow *flow = s->flow;
    const EsdgKernels *kernels = flow->kernels;
    const bool is_viscous = esdg_context_is_viscous(&flow->context), is_weak = esdg_context_is_weak(&flow->context);
    kernels->plan_prefetch(&flow->context, batch, batch_after(s->set, batch));
    run(flow, kernels->interface_fluxes, batch, ESDG_TIMED_INTERFACES);
    if (s->use->see_fluxes)
        s->use->see_fluxes(s->use->consumer, batch);
    kernels->begin_residual(&flow->context, batch, s->use->keep);
    run(flow, kernels->volume_states, batch, ESDG_TIMED_STATES);
    if (is_viscous)
        run(flow, kernels->viscous_terms, batch, ESDG_TIMED_VISCOUS);
    if (s->use->face_fluxes)
        kernels->copy_face_fluxes(&flow->context, batch, s->use->face_fluxes);
    run(flow, is_weak ? kernels->weak_divergence : kernels->flux_differences, batch, ESDG_TIMED_VOLUME);
    if (flow->context.capturing.adds_viscosity)
        run(flow, kernels->line_viscosity, batch, ESDG_TIMED_VOLUME);
    if (batch->source || batch->gravity || batch->force || batch->sponge)
        add_sources(s, batch);
    kernels->accumulate(&flow->context, batch, s->use->keep);
    esdg_flow_tick(flow, ESDG_TIMED_UPDATE);
    if (!is_viscous)
        hand_over(s, batch);
}

static void second_sweep(const Stage *s, EsdgBatch *batch) {
    run(s->flow, s->flow->kernels->viscous_interface_fluxes, batch, ESDG_TIMED_VISCOUS);
    hand_over(s, batch);
}

static void first_sweep_faces(const Stage *s, const EsdgFaceBatch *faces) {
    const EsdgKernels *kernels = s->flow->kernels;
    EsdgContext *context = &s->flow->context;
    if (faces->positions)
        esdg_evaluate_on_lanes(faces->boundary->values, kernels->lanes, context->face_node_count, faces->positions,
                               s->time, faces->values);
    (faces->boundary ? kernels->boundary_fluxes : kernels->turned_fluxes)(context, faces);
}

static void second_sweep_faces(const Stage *s, const EsdgFaceBatch *faces) {
    const EsdgKernels *kernels = s->flow->kernels;
    (faces->boundary ? kernels->boundary_viscous_fluxes : kernels->turned_viscous_fluxes)(&s->flow->context, faces);
}

static void book_unsampled_time(EsdgFlow *flow) {
    if (!flow->is_unsampled)
        return;
    const double now = esdg_clock();
    double sampled = 0;
    for (int i = 0; i < ESDG_TIMED_COUNT; i++)
        sampled += flow->sampled_seconds[i];
    for (int i = 0; i < ESDG_TIMED_COUNT && sampled > 0; i++)
        flow->seconds[i] += (now - flow->last_tick) / sampled * flow->sampled_seconds[i];
    flow->last_tick = now;
    flow->is_unsampled = false;
}

// The last of a run of these must be followed by book_unsampled_time.
static void visit(const Stage *s, void (*on_batch)(const Stage *, EsdgBatch *), EsdgBatch *batch) {
    EsdgFlow *flow = s->flow;
    if (flow->problem->is_steady || flow->batches_to_sample-- > 0) {
        flow->is_unsampled = !flow->problem->is_steady;
        on_batch(s, batch);
        return;
    }
    book_unsampled_time(flow);
    double before[ESDG_TIMED_COUNT];
    memcpy(before, flow->seconds, sizeof before);
    on_batch(s, batch);
    for (int i = 0; i < ESDG_TIMED_COUNT; i++)
        flow->sampled_seconds[i] += flow->seconds[i] - before[i];
    flow->batches_to_sample = BATCHES_PER_SAMPLE - 1;
}

// First all that needs nothing from the halo, while its traces travel; then the rest.
static void sweep(const Stage *s, void (*on_faces)(const Stage *, const EsdgFaceBatch *),
                  void (*on_batch)(const Stage *, EsdgBatch *)) {
    EsdgFlow *flow = s->flow;
    EsdgExchange *exchanges[] = {&flow->inviscid_exchange, &flow->entropy_exchange, &flow->viscous_exchange};
    const int face_ends[2] = {s->set->inner_face_batch_count, s->set->face_batch_count};
    const int batch_ends[2] = {s->set->inner_batch_count, s->set->batch_count};
    for (int part = 0, faces = 0, batch = 0; part < 2; part++) {
        for (int i = 0; i < 3 && part == 1; i++)
            esdg_exchange_finish(exchanges[i]);
        esdg_flow_tick(flow, ESDG_TIMED_HALO);
        while (faces < face_ends[part])
            on_faces(s, &s->set->face_batches[faces++]);
        esdg_flow_tick(flow, ESDG_TIMED_BOUNDARIES);
        for (; batch < batch_ends[part]; batch++) {
            for (int i = 0; i < 3 && batch % BATCHES_PER_POLL == 0; i++)
                esdg_exchange_poll(exchanges[i]);
            visit(s, on_batch, &s->set->batches[batch]);
        }
        book_unsampled_time(flow);
    }
}

void esdg_flow_residual(EsdgFlow *flow, const EsdgBatchSet *set, double time, const EsdgResidualUse *use) {
    const Stage s = {flow, set, time, use};
    EsdgContext *context = &flow->context;
    flow->last_tick = esdg_clock();
    if (!use->is_local)
        esdg_exchange_start(&flow->inviscid_exchange, context->traces.inviscid);
    if (!use->is_local && context->traces.entropy != context->traces.inviscid)
        esdg_exchange_start(&flow->entropy_exchange, context->traces.entropy);
    sweep(&s, first_sweep_faces, first_sweep);
    if (esdg_context_is_viscous(context)) {
        if (!use->is_local)
            esdg_exchange_start(&flow->viscous_exchange, context->viscous_traces);
        sweep(&s, second_sweep_faces, second_sweep);
    }
}

void esdg_flow_sweep(EsdgFlow *flow, const EsdgBatchSet *set, double time, EsdgSweep which,
                     const EsdgResidualUse *use) {
    const Stage s = {flow, set, time, use};
    for (int i = 0; i < set->face_batch_count; i++)
        (which == ESDG_FIRST_SWEEP ? first_sweep_faces : second_sweep_faces)(&s, &set->face_batches[i]);
    if (set->face_batch_count)
        esdg_flow_tick(flow, ESDG_TIMED_BOUNDARIES);
    for (int i = 0; i < set->batch_count; i++)
        visit(&s, which == ESDG_FIRST_SWEEP ? first_sweep : second_sweep, &set->batches[i]);
    book_unsampled_time(flow);
}

void esdg_flow_refresh(EsdgFlow *flow) {
    for (int i = 0; i < flow->all.batch_count; i++)
        flow->kernels->project(&flow->context, &flow->all.batches[i]);
    esdg_flow_adopt_next_traces(flow);
}

void esdg_flow_stage_seconds(const EsdgFlow *flow, const char *const **names, const double **seconds) {
    static const char *const stage_names[ESDG_TIMED_COUNT + 1] = {"boundary_and_turned_faces",
                                                                  "interface_fluxes",
                                                                  "volume_states",
                                                                  "viscous_terms",
                                                                  "volume_fluxes",
                                                                  "sources",
                                                                  "update",
                                                                  "projection",
                                                                  "halo"};
    *names = stage_names;
    *seconds = flow->seconds;
}

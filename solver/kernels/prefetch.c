#include "kernels/prefetch.h"

#include "kernels/stages.h"

static void want(PrefetchList *list, const double *start, ptrdiff_t numbers) {
    const ptrdiff_t room = list->addresses + PREFETCH_CAPACITY - list->end;
    ptrdiff_t count = start ? (numbers * (ptrdiff_t)sizeof(double) + PREFETCH_BYTES - 1) / PREFETCH_BYTES : 0;
    count = count < room ? count : room;
    const char **end = list->end;
    for (ptrdiff_t i = 0; i < count; i++)
        end[i] = (const char *)start + i * PREFETCH_BYTES;
    list->end += count;
}

static void want_own_slots(const EsdgContext *context, const EsdgBatch *batch, const double *traces, int components) {
    const ptrdiff_t slot = (ptrdiff_t)context->face_node_count * components;
    want(&context->work->wanted, traces + batch->first_slot * slot,
         LANES * batch->operators->reference.face_count * slot);
}

static void want_other_slots(const EsdgContext *context, const EsdgBatch *batch, const double *traces, int components) {
    const ptrdiff_t slot = (ptrdiff_t)context->face_node_count * components;
    const int faces = batch->operators->reference.face_count;
    for (int face = 0; face < faces; face++)
        for (int lane = 0; lane < LANES; lane++) {
            const int32_t other = batch->faces[face].other[lane];
            // The batch's own slots are asked for anyway, and those just before them were used a moment ago.
            if (other < batch->first_slot - LANES * faces || other >= batch->first_slot + LANES * faces)
                want(&context->work->wanted, traces + other * slot, slot);
        }
}

static void want_coefficients(PrefetchList *list, const EsdgBatch *batch, const double *coefficients) {
    want(list, coefficients, LANES * ESDG_VARIABLES * batch->operators->reference.mode_count);
}

static void list_wanted(EsdgContext *context, const EsdgBatch *current, const EsdgBatch *next) {
    PrefetchList *list = &context->work->wanted;
    list->next = list->end = list->addresses;
    const bool is_viscous = esdg_context_is_viscous(context);
    if (!is_nodal(current))
        want_coefficients(list, current, current->increment);
    if (!is_viscous) {
        want_own_slots(context, current, context->next_traces.inviscid, ESDG_VARIABLES);
        want_coefficients(list, current, is_nodal(current) ? NULL : current->state);
        const int modes = current->operators->reference.mode_count;
        want(list, current->inverse_mass, LANES * modes * (modes + 1) / 2);
    }
    if (!next)
        return;
    const EsdgReference *reference = &next->operators->reference;
    want_own_slots(context, next, context->traces.inviscid, ESDG_VARIABLES);
    want_other_slots(context, next, context->traces.inviscid, ESDG_VARIABLES);
    want_coefficients(list, next, is_nodal(next) ? next->state : next->entropy);
    want_coefficients(list, next, is_nodal(next) ? next->increment : NULL);
    if (is_viscous)
        want_own_slots(context, next, context->viscous_traces, ESDG_VISCOUS_VARIABLES);
    // The normals, the metrics and 1/J lie together.
    want(list, next->normals,
         next->inverse_jacobian - next->normals + LANES * (is_affine(next) ? 1 : reference->node_count));
}

void esdg_plan_prefetch(EsdgContext *context, const EsdgBatch *current, const EsdgBatch *next) {
    list_wanted(context, current, next);
    PrefetchList *list = &context->work->wanted;
    const ptrdiff_t turns =
        (ptrdiff_t)current->operators->reference.dimension * current->operators->reference.face_node_count;
    list->per_turn = (list->end - list->next + turns - 1) / turns;
}

// An element's own faces. Both sides work out the flux, each with its own normal: that costs less than a further
// pass through memory, and keeps a free stream whatever the neighbour's geometry.
#include "kernels/lines.h"
#include "kernels/riemann.h"
#include "kernels/slots.h"
#include "kernels/stages.h"
#include "kernels/transform.h"

static void read_both_sides(const EsdgContext *context, const EsdgBatch *batch, int face, double *traces) {
    const EsdgBatchFace *link = &batch->faces[face];
    esdg_read_slots(context, traces, ESDG_VARIABLES, own_slots(batch, face).slots, NULL, context->work->own_values->v);
    esdg_read_slots(context, traces, ESDG_VARIABLES, link->other, link->orientation, context->work->other_values->v);
}

static void solve_riemann_problems(const EsdgContext *context, const EsdgBatch *batch, int face) {
    const EsdgWorkspace *work = context->work;
    const Riemann riemann = riemann_of(context, context->volume_flux, context->riemann);
    const int step = 3 * (int)geometry_step(batch);
    const int chunk = riemann.guards_jumps ? context->face_node_count : RIEMANN_CHUNK;
    for (ptrdiff_t first = 0; first < context->face_node_count; first += chunk) {
        const int left = context->face_node_count - (int)first, count = left < chunk ? left : chunk;
        const ptrdiff_t at = (ptrdiff_t)face * context->face_node_count + first;
        states_of_traces(context, count, work->own_values + first, work->face_states + at);
        states_of_traces(context, count, work->other_values + first, work->other_states);
        esdg_riemann_fluxes(riemann, count, work->face_states + at, work->other_states,
                            face_normals(batch, face) + first * step, step, work->face_fluxes + at);
    }
}

static void take_given_fluxes(const EsdgContext *context, const EsdgBatchFace *link, Variables *fluxes) {
    int32_t slots[LANES];
    for (int lane = 0; lane < LANES; lane++)
        slots[lane] = link->given >> lane & 1 ? link->other[lane] - context->first_ghost : 0;
    const Variables *given = context->work->spare_values;
    esdg_read_slots(context, context->given_fluxes, ESDG_VARIABLES, slots, NULL, context->work->spare_values->v);
    const mask is_given = mask_of_bits(link->given);
    for (int node = 0; node < context->face_node_count; node++)
        for (int i = 0; i < ESDG_VARIABLES; i++)
            fluxes[node].v[i] = choose(is_given, given[node].v[i], fluxes[node].v[i]);
}

static void take_jumps(const EsdgWorkspace *work, int count, Viscous *jumps) {
    const Variables *own = work->own_values, *other = work->other_values;
    for (int node = 0; node < count; node++)
        for (int i = 0; i < ESDG_VISCOUS_VARIABLES; i++)
            jumps[node].v[i] = 0.5 * (other[node].v[1 + i] - own[node].v[1 + i]);
}

void esdg_interface_fluxes(EsdgContext *context, const EsdgBatch *batch) {
    const EsdgWorkspace *work = context->work;
    for (int face = 0; face < batch->operators->reference.face_count; face++) {
        const ptrdiff_t first = (ptrdiff_t)face * context->face_node_count;
        read_both_sides(context, batch, face, context->traces.inviscid);
        solve_riemann_problems(context, batch, face);
        if (batch->faces[face].given)
            take_given_fluxes(context, &batch->faces[face], work->face_fluxes + first);
        if (!esdg_context_is_viscous(context))
            continue;
        if (esdg_context_is_weak(context))
            read_both_sides(context, batch, face, context->traces.entropy);
        take_jumps(work, context->face_node_count, work->jumps + first);
    }
}

// The neighbours' half of the mean viscous flux; the element's own half went in with the viscous terms.
void esdg_viscous_interface_fluxes(EsdgContext *context, const EsdgBatch *batch) {
    const EsdgReference *reference = &batch->operators->reference;
    const EsdgWorkspace *work = context->work;
    // Asks for all slots at once, so that their waits for memory overlap.
    const ptrdiff_t slot = (ptrdiff_t)reference->face_node_count * ESDG_VISCOUS_VARIABLES;
    for (int face = 0; face < reference->face_count; face++) {
        const double *starts[LANES];
        for (int lane = 0; lane < LANES; lane++)
            starts[lane] = context->viscous_traces + batch->faces[face].other[lane] * slot;
        for (ptrdiff_t at = 0; at < slot; at += PREFETCH_STRIDE / (int)sizeof(double))
            for (int lane = 0; lane < LANES; lane++)
                __builtin_prefetch(starts[lane] + at, 0, 3);
    }
    for (ptrdiff_t face = 0; face < reference->face_count; face++)
        esdg_read_viscous_halves(context, &batch->faces[face], face_weights(reference, (int)face),
                                 work->jumps[face * reference->face_node_count].v);
    Variables *increment = (Variables *)batch->increment;
    if (is_nodal(batch)) {
        esdg_spread_from_faces(reference, ESDG_VISCOUS_VARIABLES, work->jumps->v, increment);
        return;
    }
    Viscous *moments = (Viscous *)work->modal_tensor;
    esdg_lift(batch->operators, ESDG_VISCOUS_VARIABLES, work->jumps->v, moments->v);
    for (int mode = 0; mode < reference->mode_count; mode++)
        for (int i = 0; i < ESDG_VISCOUS_VARIABLES; i++)
            increment[mode].v[1 + i] += moments[mode].v[i];
}

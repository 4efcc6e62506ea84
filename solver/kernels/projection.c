// The entropy projection: every flux reads the state that belongs to the projected entropy variables.
#include <string.h>

#include "kernels/lines.h"
#include "kernels/slots.h"
#include "kernels/transform.h"

INLINE unsigned positive_lanes(vec a) {
    return mask_bits(less(splat(0), a));
}

static bool needs_entropy_variables(const EsdgContext *context) {
    return !esdg_context_is_weak(context) || esdg_context_is_viscous(context);
}

static void name_fault(EsdgContext *context, const EsdgBatch *batch, const Variables *u) {
    unsigned finite = ALL_LANES, dense = ALL_LANES, pressed = ALL_LANES;
    for (int node = 0; node < batch->operators->reference.node_count; node++) {
        const vec rho_e = u[node].v[0] * u[node].v[4] - 0.5 * dot(u[node].v + 1, u[node].v + 1);
        finite &= mask_bits(less(vec_abs(rho_e), splat(HUGE_VAL)));
        dense &= positive_lanes(u[node].v[0]);
        pressed &= positive_lanes(rho_e);
    }
    check_lanes(context, batch, finite, ESDG_FAULT_NOT_FINITE);
    check_lanes(context, batch, dense, ESDG_FAULT_DENSITY);
    check_lanes(context, batch, pressed, ESDG_FAULT_PRESSURE);
}

static void find_states(EsdgContext *context, const EsdgBatch *batch, const Variables *u) {
    const Gamma g = gamma_of(&context->gas);
    State *states = context->work->states;
    unsigned valid = ALL_LANES;
    for (int node = 0; node < batch->operators->reference.node_count; node++) {
        state_of_conserved(g, u + node, states + node);
        valid &= positive_lanes(states[node].rho) & positive_lanes(states[node].beta);
    }
    if (valid != ALL_LANES) {
        name_fault(context, batch, u);
        check_lanes(context, batch, valid, ESDG_FAULT_NOT_FINITE);
    }
}

static void check_temperature(EsdgContext *context, const EsdgBatch *batch, int count, const Variables *v) {
    unsigned valid = ALL_LANES;
    for (int i = 0; i < count; i++)
        valid &= mask_bits(less(v[i].v[4], splat(0)));
    check_lanes(context, batch, valid, ESDG_FAULT_PROJECTION);
}

// Leaves the traces in work->face_fluxes too.
static void write_traces(const EsdgContext *context, const EsdgBatch *batch, const Variables *coefficients,
                         double *traces) {
    const EsdgReference *reference = &batch->operators->reference;
    Variables *faces = context->work->face_fluxes;
    if (is_nodal(batch))
        esdg_extrapolate_to_faces(reference, coefficients, faces);
    else
        esdg_trace(batch->operators, ESDG_VARIABLES, coefficients->v, faces->v);
    for (int face = 0; face < reference->face_count; face++, faces += reference->face_node_count)
        esdg_write_slots(context, traces, ESDG_VARIABLES, own_slots(batch, face).slots, faces->v);
}

void esdg_project(EsdgContext *context, const EsdgBatch *batch) {
    const EsdgReference *reference = &batch->operators->reference;
    const int face_nodes = reference->face_count * reference->face_node_count;
    const Gamma g = gamma_of(&context->gas);
    EsdgWorkspace *work = context->work;
    find_states(context, batch, esdg_nodal_state(work, batch));
    if (esdg_context_is_weak(context))
        write_traces(context, batch, (const Variables *)batch->state, context->next_traces.inviscid);
    if (!needs_entropy_variables(context))
        return;
    esdg_states_take_logs(reference->node_count, work->states);
    Variables *v = work->nodal;
    for (int node = 0; node < reference->node_count; node++)
        v[node] = entropy_variables_of_state(g, work->states + node);
    if (!is_nodal(batch)) {
        esdg_project_nodal(work, batch, v, (Variables *)batch->entropy);
        v = (Variables *)batch->entropy;
    }
    write_traces(context, batch, v, context->next_traces.entropy);
    check_temperature(context, batch, face_nodes, work->face_fluxes);
}

void esdg_check_projection(EsdgContext *context, const EsdgBatch *batch) {
    if (is_nodal(batch) || !needs_entropy_variables(context))
        return;
    const EsdgReference *reference = &batch->operators->reference;
    vec *modal = context->work->modal->v, *nodal = context->work->nodal->v;
    for (int mode = 0; mode < reference->mode_count; mode++)
        modal[mode] = -((const Variables *)batch->entropy)[mode].v[4];
    esdg_evaluate(batch->operators, 1, modal, nodal);
    unsigned valid = ALL_LANES;
    for (int node = 0; node < reference->node_count; node++)
        valid &= positive_lanes(nodal[node]);
    check_lanes(context, batch, valid, ESDG_FAULT_PROJECTION);
}

void esdg_volume_states(EsdgContext *context, const EsdgBatch *batch) {
    const int nodes = batch->operators->reference.node_count;
    const Gamma g = gamma_of(&context->gas);
    const EsdgWorkspace *work = context->work;
    if (is_nodal(batch)) {
        esdg_states_of_conserved(g, nodes, (const Variables *)batch->state, work->states);
    } else if (needs_entropy_variables(context)) {
        esdg_evaluate(batch->operators, ESDG_VARIABLES, (const vec *)batch->entropy, work->nodal->v);
        check_temperature(context, batch, nodes, work->nodal);
        esdg_states_of_entropy(g, nodes, work->nodal, work->states);
    }
    memset(work->residual, 0, (size_t)nodes * sizeof *work->residual);
}

// The entropy projection: every flux reads the state that belongs to the projected entropy variables.
#include "kernels/limiter.h"
#include "kernels/lines.h"
#include "kernels/slots.h"
#include "kernels/transform.h"

enum { CHUNK = 128 / LANES };

INLINE unsigned positive_lanes(vec a) {
    return mask_bits(less(splat(0), a));
}

static void name_fault(EsdgContext *context, const EsdgBatch *batch, int count, const Variables *u) {
    unsigned finite = ALL_LANES, dense = ALL_LANES, pressed = ALL_LANES;
    for (int node = 0; node < count; node++) {
        const vec rho_e = u[node].v[0] * u[node].v[4] - 0.5 * dot(u[node].v + 1, u[node].v + 1);
        finite &= mask_bits(less(vec_abs(rho_e), splat(HUGE_VAL)));
        dense &= positive_lanes(u[node].v[0]);
        pressed &= positive_lanes(rho_e);
    }
    check_lanes(context, batch, finite, ESDG_FAULT_NOT_FINITE);
    check_lanes(context, batch, dense, ESDG_FAULT_DENSITY);
    check_lanes(context, batch, pressed, ESDG_FAULT_PRESSURE);
}

// Checks the state, and overwrites work->nodal, which may be u, with its entropy variables times the weights of the
// projection. A few nodes at a time, so that their states never leave the first-level cache.
static void find_entropy_variables(EsdgContext *context, const EsdgBatch *batch, const Variables *u) {
    const EsdgReference *reference = &batch->operators->reference;
    const Gamma g = gamma_of(&context->gas);
    const bool is_weighted = !is_nodal(batch), is_sensed = context->capturing.adds_viscosity;
    const bool is_needed = is_sensed || needs_entropy_variables(context);
    const vec *jacobian = is_affine(batch) ? NULL : (const vec *)batch->jacobian;
    for (int first = 0; first < reference->node_count; first += CHUNK) {
        const int count = reference->node_count - first < CHUNK ? reference->node_count - first : CHUNK;
        State states[CHUNK];
        mask valid = mask_of_bits(ALL_LANES);
        for (int i = 0; i < count; i++) {
            state_of_conserved(g, u + first + i, states + i);
            valid &= less(splat(0), vec_min(states[i].rho, states[i].beta));
        }
        if (mask_bits(valid) != ALL_LANES) {
            name_fault(context, batch, count, u + first);
            check_lanes(context, batch, mask_bits(valid), ESDG_FAULT_NOT_FINITE);
        }
        if (!is_needed)
            continue;
        esdg_states_take_logs(count, states);
        for (int i = 0; i < count && is_sensed; i++) {
            context->work->log_p[first + i] = states[i].log_rho - states[i].log_beta;
            context->work->sensed[first + i] = 2 * states[i].log_rho - states[i].log_beta;
        }
        for (int i = 0, node = first; i < count; i++, node++) {
            const Variables v = entropy_variables_of_state(g, states + i);
            const vec weight =
                jacobian && is_weighted ? reference->weight[node] * jacobian[node] : splat(reference->weight[node]);
            for (int c = 0; c < ESDG_VARIABLES; c++)
                context->work->nodal[node].v[c] = is_weighted ? weight * v.v[c] : v.v[c];
        }
    }
}

static void check_temperature(EsdgContext *context, const EsdgBatch *batch, int count, const Variables *v) {
    unsigned valid = ALL_LANES;
    for (int i = 0; i < count; i++)
        valid &= mask_bits(less(v[i].v[4], splat(0)));
    check_lanes(context, batch, valid, ESDG_FAULT_PROJECTION);
}

static void write_traces(EsdgContext *context, const EsdgBatch *batch, const Variables *coefficients, double *traces,
                         bool are_entropy) {
    const EsdgReference *reference = &batch->operators->reference;
    Variables *faces = context->work->face_fluxes;
    if (!is_nodal(batch))
        esdg_trace(batch->operators, ESDG_VARIABLES, coefficients->v, faces->v);
    for (int face = 0; face < reference->face_count; face++, faces += reference->face_node_count) {
        if (is_nodal(batch) && face % 2 == 0) {
            faces = context->work->face_fluxes;
            esdg_extrapolate_to_ends(reference, face / 2, coefficients, faces);
        }
        if (are_entropy)
            check_temperature(context, batch, reference->face_node_count, faces);
        esdg_write_slots(context, traces, ESDG_VARIABLES, own_slots(batch, face).slots, faces->v);
    }
}

static void project_entropy_variables(EsdgContext *context, const EsdgBatch *batch, const Variables *u) {
    find_entropy_variables(context, batch, u);
    if (!is_nodal(batch) && needs_entropy_variables(context))
        esdg_project_weighted(context->work, batch, context->work->nodal, (Variables *)batch->entropy);
}

// Each trial starts from the stored state, so a state that has passed passes again, to the last bit, after a restart.
static void project_within_bounds(EsdgContext *context, const EsdgBatch *batch) {
    Bounds bounds = {0};
    do {
        esdg_bound_nodes(context, batch, &bounds);
        project_entropy_variables(context, batch, bounds.nodes);
    } while (!esdg_bound_projection(context, batch, &bounds));
}

void esdg_project(EsdgContext *context, const EsdgBatch *batch) {
    EsdgWorkspace *work = context->work;
    if (context->capturing.limits)
        project_within_bounds(context, batch);
    else
        project_entropy_variables(context, batch, esdg_nodal_state(work, batch));
    if (context->capturing.adds_viscosity)
        esdg_sense(context, batch);
    if (esdg_context_is_weak(context))
        write_traces(context, batch, (const Variables *)batch->state, context->next_traces.inviscid, false);
    if (!needs_entropy_variables(context))
        return;
    write_traces(context, batch, is_nodal(batch) ? work->nodal : (Variables *)batch->entropy,
                 context->next_traces.entropy, true);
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
        Variables *values = (Variables *)work->tensor; // which the viscous terms then find in cache
        esdg_evaluate(batch->operators, ESDG_VARIABLES, (const vec *)batch->entropy, values->v);
        check_temperature(context, batch, nodes, values);
        esdg_states_of_entropy(g, nodes, values, work->states);
    }
}

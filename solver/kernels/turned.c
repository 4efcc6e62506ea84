// Triangular faces whose two sides collapse at different corners, so that their nodes do not coincide. Every pair of
// nodes across the face exchanges a two-point flux, which conserves mass and entropy exactly. Each side does its own.
#include "kernels/riemann.h"
#include "kernels/slots.h"
#include "kernels/stages.h"
#include "kernels/two_point.h"

INLINE void interpolate(int count, int components, const double *matrix, const vec *in, vec *out) {
    for (int i = 0; i < count; i++, out += components) {
        vec sums[ESDG_VARIABLES] = {0};
        for (int j = 0; j < count; j++, matrix++)
            for (int c = 0; c < components; c++)
                sums[c] += *matrix * in[j * components + c];
        for (int c = 0; c < components; c++)
            out[c] = sums[c];
    }
}

static void interpolate_variables(int count, const double *matrix, const Variables *in, Variables *out) {
    interpolate(count, ESDG_VARIABLES, matrix, in->v, out->v);
}

static void add_pair_fluxes(const EsdgContext *context, const EsdgFaceBatch *faces, Variables *fluxes) {
    const Gamma g = gamma_of(&context->gas);
    const State *own = context->work->face_states, *other = context->work->other_states;
    const vec *normals = (const vec *)faces->normals, *other_normals = (const vec *)faces->other_normals;
    const double *share = faces->to_own;
    for (int i = 0; i < context->face_node_count; i++) {
        Variables sum = {0};
        for (int j = 0; j < context->face_node_count; j++, share++) {
            vec normal[3];
            for (int d = 0; d < 3; d++)
                normal[d] = normals[3 * i + d] + other_normals[3 * j + d];
            const Variables flux =
                two_point_flux(context->volume_flux, g, own + i, other + j, pair_means(own + i, other + j), normal);
            for (int v = 0; v < ESDG_VARIABLES; v++)
                sum.v[v] += *share * flux.v[v];
        }
        for (int v = 0; v < ESDG_VARIABLES; v++)
            fluxes[i].v[v] += 0.5 * sum.v[v];
    }
}

INLINE mask is_about(Extent extent, vec value) {
    return less(0.25 * extent.least, value) & less(value, 4 * extent.most);
}

// The limiter bounds a trace at its own nodes only, and between them it may have no state. There it is drawn towards
// the left side's. That only shortens the jump, so the dissipation keeps its sign.
static void bound_interpolated_states(const EsdgContext *context, const Variables *left) {
    enum { MOST_HALVINGS = 60 };
    const EsdgWorkspace *work = context->work;
    const int count = context->face_node_count;
    Extent rho = {splat(HUGE_VAL), splat(0)}, beta = rho;
    for (int node = 0; node < count; node++) {
        rho = widen(widen(rho, work->face_states[node].rho), work->other_states[node].rho);
        beta = widen(widen(beta, work->face_states[node].beta), work->other_states[node].beta);
    }
    for (int node = 0; node < count; node++) {
        Variables *right = work->spare_values + node;
        State *state = work->spare_states + node;
        for (int halving = 0; halving < MOST_HALVINGS; halving++) {
            const mask is_good = is_about(rho, state->rho) & is_about(beta, state->beta);
            if (mask_bits(is_good) == ALL_LANES)
                break;
            for (int v = 0; v < ESDG_VARIABLES; v++)
                right->v[v] = choose(is_good, right->v[v], 0.5 * (left[node].v[v] + right->v[v]));
            states_of_traces(context, 1, right, state);
        }
    }
}

// What the pairs do not carry, at the left side's nodes: the dissipation, or in the weak form the whole flux.
static void find_left_fluxes(const EsdgContext *context, const EsdgFaceBatch *faces, Variables *fluxes) {
    const EsdgWorkspace *work = context->work;
    const int count = context->face_node_count;
    if (faces->is_left)
        interpolate_variables(count, faces->to_own, work->other_values, work->spare_values);
    else
        interpolate_variables(count, faces->to_other, work->own_values, work->spare_values);
    states_of_traces(context, count, work->spare_values, work->spare_states);
    if (context->capturing.limits)
        bound_interpolated_states(context, faces->is_left ? work->own_values : work->other_values);
    const State *inside = faces->is_left ? work->face_states : work->spare_states;
    const State *outside = faces->is_left ? work->spare_states : work->other_states;
    const vec *normals = (const vec *)(faces->is_left ? faces->normals : faces->other_normals);
    Riemann riemann = riemann_of(context, context->volume_flux, context->riemann);
    esdg_riemann_fluxes(riemann, count, inside, outside, normals, 3, fluxes);
    if (esdg_context_is_weak(context))
        return;
    riemann.kind = ESDG_RIEMANN_NONE;
    esdg_riemann_fluxes(riemann, count, inside, outside, normals, 3, work->spare_values);
    for (int node = 0; node < count; node++)
        for (int v = 0; v < ESDG_VARIABLES; v++)
            fluxes[node].v[v] -= work->spare_values[node].v[v];
}

static void write_ghost(const EsdgContext *context, const EsdgFaceBatch *faces, double *traces) {
    const EsdgWorkspace *work = context->work;
    esdg_read_slots(context, traces, ESDG_VARIABLES, faces->other, NULL, work->other_values->v);
    interpolate_variables(context->face_node_count, faces->to_own, work->other_values, work->spare_values);
    esdg_write_slots(context, traces, ESDG_VARIABLES, faces->ghost, work->spare_values->v);
}

void esdg_turned_fluxes(EsdgContext *context, const EsdgFaceBatch *faces) {
    const EsdgWorkspace *work = context->work;
    const int count = context->face_node_count;
    if (esdg_context_is_weak(context) && esdg_context_is_viscous(context))
        write_ghost(context, faces, context->traces.entropy);
    write_ghost(context, faces, context->traces.inviscid);
    esdg_read_slots(context, context->traces.inviscid, ESDG_VARIABLES, faces->own, NULL, work->own_values->v);
    states_of_traces(context, count, work->own_values, work->face_states);
    states_of_traces(context, count, work->other_values, work->other_states);
    Variables *fluxes = work->face_fluxes;
    find_left_fluxes(context, faces, fluxes);
    if (!faces->is_left) {
        interpolate_variables(count, faces->to_own, fluxes, fluxes + count);
        fluxes += count;
    }
    if (!esdg_context_is_weak(context))
        add_pair_fluxes(context, faces, fluxes);
    write_given_fluxes(context, faces, fluxes->v);
}

void esdg_turned_viscous_fluxes(EsdgContext *context, const EsdgFaceBatch *faces) {
    vec *theirs = context->work->other_values->v, *ghost = context->work->spare_values->v;
    esdg_read_slots(context, context->viscous_traces, ESDG_VISCOUS_VARIABLES, faces->other, NULL, theirs);
    interpolate(context->face_node_count, ESDG_VISCOUS_VARIABLES, faces->to_own, theirs, ghost);
    esdg_write_slots(context, context->viscous_traces, ESDG_VISCOUS_VARIABLES, faces->ghost, ghost);
}

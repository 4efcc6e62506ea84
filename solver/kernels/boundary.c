// Boundary conditions. The inviscid flux is taken against an outer state. The viscous terms average the element's
// value with its ghost's, so a ghost holds twice the wanted value minus the element's.
#include "kernels/open_boundaries.h"
#include "kernels/riemann.h"
#include "kernels/slots.h"
#include "kernels/stages.h"

INLINE void unit_normal(const EsdgFaceBatch *faces, ptrdiff_t node, vec unit[3]) {
    const vec *normal = (const vec *)faces->normals + 3 * node, inverse = vec_inverse_sqrt(dot(normal, normal));
    for (int d = 0; d < 3; d++)
        unit[d] = normal[d] * inverse;
}

static State state_beyond_outflow(const EsdgContext *context, const EsdgFaceBatch *faces, ptrdiff_t node,
                                  const State *inner, const vec *unit) {
    const EsdgMassFlowControl *control = faces->boundary->control;
    vec pressure = control ? splat(control->pressure) : ((const Variables *)faces->values)[node].v[4];
    if (faces->boundary->lets_waves_out) {
        vec mean = dot(inner->velocity, unit);
        for (int lane = 0; lane < LANES; lane++) {
            const ptrdiff_t slot = faces->ghost[lane] - context->first_ghost;
            const double remembered = context->outflow_speeds[slot * context->face_node_count + node];
            mean[lane] = isnan(remembered) ? mean[lane] : remembered;
        }
        pressure = pressure_without_echo(&context->gas, inner, unit, pressure, mean);
    }
    return outflow_state(context, inner, unit, pressure, control);
}

// At a strong jump the flux turns to Rusanov's, which is not upwind. So where both states leave supersonically, as
// behind a bow shock, the outer one gives way.
INLINE void yield_to_supersonic_exit(double gamma, const State *inner, const vec *unit, State *outer) {
    const vec mach = vec_min(dot(inner->velocity, unit) * vec_sqrt(inner->beta / gamma),
                             dot(outer->velocity, unit) * vec_sqrt(outer->beta / gamma));
    const vec share = smooth_step(5 * (mach - 1));
    outer->rho += share * (inner->rho - outer->rho);
    outer->beta += share * (inner->beta - outer->beta);
    for (int d = 0; d < 3; d++)
        outer->velocity[d] += share * (inner->velocity[d] - outer->velocity[d]);
}

static void find_outer_states(const EsdgContext *context, const EsdgFaceBatch *faces, const State *inner,
                              State *outer) {
    const EsdgBoundaryType type = faces->boundary->type;
    for (ptrdiff_t node = 0; node < context->face_node_count; node++) {
        vec unit[3];
        unit_normal(faces, node, unit);
        const vec *values = (const vec *)faces->values + ESDG_VARIABLES * node;
        if (esdg_boundary_is_wall(type)) {
            outer[node] = inner[node];
            const vec speed = dot(inner[node].velocity, unit);
            for (int d = 0; d < 3; d++)
                outer[node].velocity[d] -= 2 * speed * unit[d];
        } else if (type == ESDG_BOUNDARY_INFLOW && faces->boundary->control) {
            outer[node] = mass_inflow_state(context, inner + node, unit, values, faces->boundary->control->area);
        } else if (type == ESDG_BOUNDARY_INFLOW) {
            outer[node] = inflow_state(context, inner + node, unit, values);
        } else if (type == ESDG_BOUNDARY_OUTFLOW) {
            outer[node] = state_beyond_outflow(context, faces, node, inner + node, unit);
        } else {
            outer[node] =
                (State){.rho = values[0], .velocity = {values[1], values[2], values[3]}, .beta = values[0] / values[4]};
            if (type == ESDG_BOUNDARY_FARFIELD && context->capturing.adds_viscosity)
                yield_to_supersonic_exit(context->gas.gamma, inner + node, unit, outer + node);
        }
    }
    if (!esdg_boundary_is_wall(type))
        esdg_states_take_logs(context->face_node_count, outer);
}

// The entropy variables v* that the gradient sees on the boundary.
INLINE Variables boundary_entropy(const EsdgContext *context, const EsdgFaceBatch *faces, ptrdiff_t node,
                                  const Variables *own) {
    const EsdgBoundaryType type = faces->boundary->type;
    const vec *values = (const vec *)faces->values + ESDG_VARIABLES * node;
    if (type == ESDG_BOUNDARY_OUTFLOW || context->gas.viscosity == 0)
        return *own;
    if (!esdg_boundary_is_wall(type))
        return entropy_variables_of_state(gamma_of(&context->gas), context->work->other_states + node);
    Variables wanted = *own;
    if (type == ESDG_BOUNDARY_ISOTHERMAL_WALL)
        wanted.v[4] = -1 / (context->gas.gas_constant * values[0]);
    vec unit[3];
    unit_normal(faces, node, unit);
    for (int d = 0; d < 3; d++)
        wanted.v[1 + d] =
            type == ESDG_BOUNDARY_SLIP ? own->v[1 + d] - dot(own->v + 1, unit) * unit[d] : -wanted.v[4] * values[1 + d];
    return wanted;
}

static void write_viscous_ghosts(const EsdgContext *context, const EsdgFaceBatch *faces) {
    Variables *values = context->work->own_values;
    if (esdg_context_is_weak(context))
        esdg_read_slots(context, context->traces.entropy, ESDG_VARIABLES, faces->own, NULL, values->v);
    for (ptrdiff_t node = 0; node < context->face_node_count; node++) {
        const Variables wanted = boundary_entropy(context, faces, node, values + node);
        for (int v = 1; v < ESDG_VARIABLES; v++)
            values[node].v[v] = 2 * wanted.v[v] - values[node].v[v];
    }
    esdg_write_slots(context, context->traces.entropy, ESDG_VARIABLES, faces->ghost, values->v);
}

void esdg_boundary_fluxes(EsdgContext *context, const EsdgFaceBatch *faces) {
    const EsdgWorkspace *work = context->work;
    const EsdgBoundaryType type = faces->boundary->type;
    esdg_read_slots(context, context->traces.inviscid, ESDG_VARIABLES, faces->own, NULL, work->own_values->v);
    states_of_traces(context, context->face_node_count, work->own_values, work->face_states);
    find_outer_states(context, faces, work->face_states, work->other_states);
    // An open boundary must tell incoming waves from outgoing ones, whatever the interior does.
    const Riemann riemann =
        riemann_of(context, esdg_boundary_is_wall(type) ? context->volume_flux : ESDG_FLUX_CHANDRASHEKAR,
                   esdg_boundary_is_wall(type) ? context->riemann : ESDG_RIEMANN_ROE);
    const bool is_imposed =
        type == ESDG_BOUNDARY_SUPERSONIC_INFLOW || (type == ESDG_BOUNDARY_INFLOW && faces->boundary->control);
    const State *inner = is_imposed ? work->other_states : work->face_states;
    esdg_riemann_fluxes(riemann, context->face_node_count, inner, work->other_states, (const vec *)faces->normals, 3,
                        work->face_fluxes);
    write_given_fluxes(context, faces, work->face_fluxes->v);
    // The element still takes a flux against its ghost before it discards it, so the ghost should be a fair state.
    if (!esdg_context_is_viscous(context) || esdg_context_is_weak(context))
        esdg_write_slots(context, context->traces.inviscid, ESDG_VARIABLES, faces->ghost, work->own_values->v);
    if (esdg_context_is_viscous(context))
        write_viscous_ghosts(context, faces);
}

INLINE Viscous boundary_viscous_flux(const EsdgContext *context, const EsdgFaceBatch *faces, ptrdiff_t node,
                                     Viscous own) {
    const EsdgBoundaryType type = faces->boundary->type;
    if (context->gas.viscosity == 0) // the shock stress alone passes no boundary
        return (Viscous){0};
    if (type == ESDG_BOUNDARY_ADIABATIC_WALL) {
        const vec *values = (const vec *)faces->values + ESDG_VARIABLES * node,
                  *normal = (const vec *)faces->normals + 3 * node;
        own.v[3] = dot(own.v, values + 1);
        own.v[3] += values[0] * vec_sqrt(dot(normal, normal));
    }
    if (type != ESDG_BOUNDARY_SLIP && type != ESDG_BOUNDARY_OUTFLOW)
        return own;
    vec unit[3];
    unit_normal(faces, node, unit);
    const vec stress = dot(own.v, unit), *v = context->work->own_values[node].v;
    return (Viscous){{stress * unit[0], stress * unit[1], stress * unit[2],
                      type == ESDG_BOUNDARY_OUTFLOW ? -stress * dot(v + 1, unit) / v[4] : splat(0)}};
}

void esdg_boundary_viscous_fluxes(EsdgContext *context, const EsdgFaceBatch *faces) {
    Viscous *fluxes = context->work->jumps;
    esdg_read_slots(context, context->viscous_traces, ESDG_VISCOUS_VARIABLES, faces->own, NULL, fluxes->v);
    if (faces->boundary->type == ESDG_BOUNDARY_OUTFLOW)
        esdg_read_slots(context, context->traces.entropy, ESDG_VARIABLES, faces->own, NULL,
                        context->work->own_values->v);
    for (ptrdiff_t node = 0; node < context->face_node_count; node++) {
        const Viscous wanted = boundary_viscous_flux(context, faces, node, fluxes[node]);
        for (int c = 0; c < ESDG_VISCOUS_VARIABLES; c++)
            fluxes[node].v[c] -= 2 * wanted.v[c]; // the ghost's flux points the other way
    }
    esdg_write_slots(context, context->viscous_traces, ESDG_VISCOUS_VARIABLES, faces->ghost, fluxes->v);
}

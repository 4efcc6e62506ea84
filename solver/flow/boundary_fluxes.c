#include "flow/boundary_fluxes.h"

#include "flow/residual.h"

EsdgFlowLayout esdg_flow_layout(const EsdgFlow *flow) {
    return (EsdgFlowLayout){flow->problem->degree, flow->rebuild_count};
}

EsdgStatus esdg_flow_create_surface(const EsdgFlow *flow, EsdgPool *pool, const bool *chosen, EsdgSurface *surface) {
    return esdg_surface_create(pool, flow->domain->mesh, &flow->domain->slice, chosen, flow->problem->degree, surface);
}

static int32_t ghost_of(EsdgSeat seat, int face) {
    return seat.batch->faces[face].other[seat.lane];
}

static void mark_ghosts(const EsdgFlow *flow, const EsdgBatch *batch, bool *ghosts) {
    for (int face = 0; face < batch->operators->reference.face_count; face++)
        for (int lane = 0; lane < batch->count; lane++)
            if (batch->faces[face].given >> lane & 1)
                ghosts[batch->faces[face].other[lane] - flow->context.first_ghost] = true;
}

// The viscous flux comes from the element's gradient, which reads all of its faces.
static void take_batches(const EsdgFlow *flow, const bool *is_wanted, bool *ghosts, EsdgBatchSet *set) {
    for (int i = 0; i < flow->all.batch_count; i++) {
        if (!is_wanted[i])
            continue;
        set->batches[set->batch_count++] = flow->all.batches[i];
        set->inner_batch_count += i < flow->all.inner_batch_count;
        mark_ghosts(flow, &flow->all.batches[i], ghosts);
    }
}

static void take_face_batches(const EsdgFlow *flow, const bool *ghosts, EsdgBatchSet *set) {
    for (int i = 0; i < flow->all.face_batch_count; i++) {
        const EsdgFaceBatch *faces = &flow->all.face_batches[i];
        bool is_wanted = false;
        for (int lane = 0; lane < flow->kernels->lanes; lane++)
            is_wanted |= ghosts[faces->ghost[lane] - flow->context.first_ghost];
        if (!is_wanted)
            continue;
        set->face_batches[set->face_batch_count++] = *faces;
        set->inner_face_batch_count += i < flow->all.inner_face_batch_count;
    }
}

// Copies of the batches, which share the arrays of the flow's own. Without memory for them, all of the flow's serve.
static EsdgBatchSet batches_at(const EsdgFlow *flow, const EsdgSurface *surface, EsdgPool *pool) {
    bool *is_wanted = ESDG_NEW(pool, bool, flow->all.batch_count);
    bool *ghosts = ESDG_NEW(pool, bool, flow->slot_count - flow->context.first_ghost);
    if (!is_wanted || !ghosts)
        return flow->all;
    int batch_count = 0;
    for (const EsdgSurfaceFace *face = surface->faces; face < surface->faces + surface->face_count; face++) {
        const EsdgSeat seat = esdg_flow_seat(flow, face->element);
        ghosts[ghost_of(seat, face->face) - flow->context.first_ghost] = true;
        bool *wanted = &is_wanted[seat.batch - flow->all.batches];
        if (flow->context.gas.viscosity > 0 && !*wanted) {
            *wanted = true;
            batch_count++;
        }
    }
    EsdgBatchSet set = {.batches = ESDG_NEW(pool, EsdgBatch, batch_count),
                        .face_batches = ESDG_NEW(pool, EsdgFaceBatch, flow->all.face_batch_count)};
    if (!set.batches || !set.face_batches)
        return flow->all;
    take_batches(flow, is_wanted, ghosts, &set);
    take_face_batches(flow, ghosts, &set);
    return set;
}

void esdg_flow_find_boundary_fluxes(EsdgFlow *flow, const EsdgSurface *surface, double time) {
    EsdgPool scratch = {0};
    const EsdgBatchSet set = batches_at(flow, surface, &scratch);
    esdg_flow_residual(flow, &set, time, &(EsdgResidualUse){0});
    esdg_pool_release(&scratch);
}

// A node of the element's side and of the ghost's, counted through the slots of a trace array.
typedef struct {
    ptrdiff_t own, ghost;
} Sides;

static void primitive_of_trace(const EsdgContext *context, ptrdiff_t node, double velocity[3], double *rt) {
    const double *trace = context->traces.inviscid + ESDG_VARIABLES * node;
    const double scale = esdg_context_is_weak(context) ? 1 / trace[0] : -1 / trace[4];
    for (int d = 0; d < 3; d++)
        velocity[d] = scale * trace[1 + d];
    *rt = esdg_context_is_weak(context)
              ? (context->gas.gamma - 1) * (scale * trace[4] - 0.5 * esdg_dot(velocity, velocity))
              : scale;
}

// The pressure is the normal flux of momentum, less what the mass carries: at a wall, all of it.
static EsdgBoundaryFlux read_inviscid_part(const EsdgContext *context, Sides at, const double unit[3],
                                           double per_area) {
    const ptrdiff_t first_given = (ptrdiff_t)context->first_ghost * context->face_node_count;
    const double *given = context->given_fluxes + ESDG_VARIABLES * (at.ghost - first_given);
    double velocity[3], rt = 0;
    primitive_of_trace(context, at.own, velocity, &rt);
    EsdgBoundaryFlux flux = {.pressure = per_area * (esdg_dot(given + 1, unit) - given[0] * esdg_dot(velocity, unit)),
                             .mass_flux = per_area * given[0],
                             .energy_flux = per_area * given[4],
                             .temperature = rt / context->gas.gas_constant};
    for (int d = 0; d < 3; d++)
        flux.momentum_flux[d] = per_area * given[1 + d] - flux.pressure * unit[d];
    return flux;
}

// The viscous terms take the mean of the two sides, for the state as for the flux. The ghost's flux points inwards.
static void add_viscous_part(const EsdgContext *context, Sides at, double per_area, EsdgBoundaryFlux *flux) {
    double v[ESDG_VISCOUS_VARIABLES], gained[ESDG_VISCOUS_VARIABLES];
    for (int c = 0; c < ESDG_VISCOUS_VARIABLES; c++) {
        v[c] = 0.5 * (context->traces.entropy[ESDG_VARIABLES * at.own + 1 + c] +
                      context->traces.entropy[ESDG_VARIABLES * at.ghost + 1 + c]);
        gained[c] = 0.5 * per_area *
                    (context->viscous_traces[ESDG_VISCOUS_VARIABLES * at.own + c] -
                     context->viscous_traces[ESDG_VISCOUS_VARIABLES * at.ghost + c]);
    }
    const double work = -esdg_dot(v, gained) / v[3];
    for (int d = 0; d < 3; d++)
        flux->friction[d] = -gained[d];
    flux->heat_flux = gained[3] - work;
    flux->energy_flux -= gained[3];
    flux->temperature = -1 / (context->gas.gas_constant * v[3]);
}

void esdg_flow_read_boundary_face(const EsdgFlow *flow, int64_t element, int face, EsdgBoundaryNode *nodes) {
    const EsdgContext *context = &flow->context;
    const EsdgSeat seat = esdg_flow_seat(flow, element);
    const EsdgReference *reference = &seat.batch->operators->reference;
    const double *weights = reference->directions[esdg_shapes[reference->shape].faces[face].direction].weight;
    const ptrdiff_t count = context->face_node_count;
    for (ptrdiff_t node = 0; node < count; node++) {
        const ptrdiff_t stored = seat.batch->mass == ESDG_MASS_CONSTANT ? face : face * count + node;
        double normal[3], unit[3];
        for (int d = 0; d < 3; d++)
            normal[d] = seat.batch->normals[(3 * stored + d) * seat.lanes + seat.lane];
        const double per_area = 1 / esdg_norm(normal);
        for (int d = 0; d < 3; d++) {
            unit[d] = per_area * normal[d];
            nodes[node].area[d] = weights[node] * normal[d];
        }
        const Sides at = {esdg_seat_slot(seat, face) * count + node, ghost_of(seat, face) * count + node};
        nodes[node].flux = read_inviscid_part(context, at, unit, per_area);
        if (context->gas.viscosity > 0)
            add_viscous_part(context, at, per_area, &nodes[node].flux);
    }
}

EsdgLoad esdg_flow_load(EsdgFlow *flow, const EsdgSurface *surface, const EsdgCaseReference *reference, double time) {
    EsdgLoad load = {0};
    esdg_flow_find_boundary_fluxes(flow, surface, time);
    for (const EsdgSurfaceFace *face = surface->faces; face < surface->faces + surface->face_count; face++) {
        EsdgBoundaryNode nodes[ESDG_MOST_FACE_NODES];
        esdg_flow_read_boundary_face(flow, face->element, face->face, nodes);
        esdg_surface_add_load(surface, face, nodes, reference, &load);
    }
    MPI_Allreduce(MPI_IN_PLACE, &load, ESDG_LOAD_DOUBLES, MPI_DOUBLE, MPI_SUM, flow->domain->comm);
    return load;
}

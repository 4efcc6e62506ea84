// The kernels of one instruction set, as the rest of the solver sees them.
#include "kernels/stages.h"

static EsdgWorkspace *create_workspace(EsdgPool *pool, int n, int face_node_count) {
    const int nodes = n * face_node_count, face_nodes = ESDG_MAX_FACES * face_node_count;
    EsdgWorkspace *work = ESDG_NEW(pool, EsdgWorkspace, 1);
    if (!work)
        return NULL;
    *work = (EsdgWorkspace){
        .states = ESDG_NEW(pool, State, nodes),
        .moments = ESDG_NEW(pool, Variables, nodes),
        .nodal = ESDG_NEW(pool, Variables, nodes),
        .within = esdg_pool_allocate(pool, face_node_count, sizeof *work->within),
        .tensor = esdg_pool_allocate(pool, nodes, sizeof *work->tensor),
        .modal = ESDG_NEW(pool, Variables, nodes),
        .rate = ESDG_NEW(pool, Variables, nodes),
        .modal_tensor = esdg_pool_allocate(pool, nodes, sizeof *work->modal_tensor),
        .face_states = ESDG_NEW(pool, State, face_nodes),
        .face_fluxes = ESDG_NEW(pool, Variables, face_nodes),
        .jumps = ESDG_NEW(pool, Viscous, face_nodes),
        .face_tensor = esdg_pool_allocate(pool, face_nodes, sizeof *work->face_tensor),
        .own_values = ESDG_NEW(pool, Variables, face_node_count),
        .other_values = ESDG_NEW(pool, Variables, face_node_count),
        .spare_values = ESDG_NEW(pool, Variables, face_node_count),
        .other_states = ESDG_NEW(pool, State, face_node_count),
        .spare_states = ESDG_NEW(pool, State, face_node_count),
    };
    work->across = (Viscous *)work->nodal;
    return work;
}

extern const EsdgKernels esdg_kernels PER_ISA(esdg_kernels);

const EsdgKernels esdg_kernels = {
    .name = ESDG_ISA_NAME,
    .lanes = LANES,
    .create_workspace = create_workspace,
    .plan_prefetch = esdg_plan_prefetch,
    .boundary_fluxes = esdg_boundary_fluxes,
    .turned_fluxes = esdg_turned_fluxes,
    .interface_fluxes = esdg_interface_fluxes,
    .volume_states = esdg_volume_states,
    .viscous_terms = esdg_viscous_terms,
    .flux_differences = esdg_flux_differences,
    .weak_divergence = esdg_weak_divergence,
    .sources = esdg_sources,
    .begin_residual = esdg_begin_residual,
    .accumulate = esdg_accumulate,
    .boundary_viscous_fluxes = esdg_boundary_viscous_fluxes,
    .turned_viscous_fluxes = esdg_turned_viscous_fluxes,
    .viscous_interface_fluxes = esdg_viscous_interface_fluxes,
    .update = esdg_update,
    .project = esdg_project,
    .check_projection = esdg_check_projection,
    .step_rate = esdg_step_rate,
    .step_error = esdg_step_error,
    .integrals = esdg_integrals,
    .average = esdg_average,
    .project_values = esdg_project_values,
};

// The kernels of one instruction set, as the rest of the solver sees them.
#include "kernels/stages.h"

extern const EsdgKernels esdg_kernels PER_ISA(esdg_kernels);
extern const EsdgDenseKernels esdg_dense_kernels PER_ISA(esdg_dense_kernels);

static double *face_fluxes(const EsdgContext *context) {
    return (double *)context->work->face_fluxes;
}

const EsdgKernels esdg_kernels = {
    .name = ESDG_ISA_NAME,
    .lanes = LANES,
    .dense = &esdg_dense_kernels,
    .create_workspace = esdg_create_workspace,
    .check_projected_jacobian = esdg_check_projected_jacobian,
    .fill_geometry = esdg_fill_geometry,
    .find_positions = esdg_find_positions,
    .face_fluxes = face_fluxes,
    .plan_prefetch = esdg_plan_prefetch,
    .boundary_fluxes = esdg_boundary_fluxes,
    .turned_fluxes = esdg_turned_fluxes,
    .interface_fluxes = esdg_interface_fluxes,
    .volume_states = esdg_volume_states,
    .viscous_terms = esdg_viscous_terms,
    .flux_differences = esdg_flux_differences,
    .line_viscosity = esdg_line_viscosity,
    .shock_strength = esdg_shock_strength,
    .copy_face_fluxes = esdg_copy_face_fluxes,
    .viscous_response = esdg_viscous_response,
    .weak_divergence = esdg_weak_divergence,
    .sources = esdg_sources,
    .copy_primitives = esdg_copy_primitives,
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

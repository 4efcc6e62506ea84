// The kernels of one instruction set, as the rest of the solver sees them.
#include "kernels/stages.h"

typedef struct {
    char *memory; // NULL while only counting
    size_t used;
} Block;

static void *take(Block *block, int count, size_t size) {
    void *start = block->memory ? block->memory + block->used : NULL;
    block->used += (size_t)count * size;
    return start;
}

static void lay_out(int n, int face_node_count, Block *block, EsdgWorkspace *work) {
    const int nodes = n * face_node_count, face_nodes = ESDG_MAX_FACES * face_node_count;
    work->states = take(block, nodes, sizeof *work->states);
    work->moments = take(block, nodes, sizeof *work->moments);
    work->nodal = take(block, nodes, sizeof *work->nodal);
    work->across = (Viscous *)work->nodal;
    work->within = take(block, face_node_count, sizeof *work->within);
    work->face_states = take(block, face_nodes, sizeof *work->face_states);
    work->face_fluxes = take(block, face_nodes, sizeof *work->face_fluxes);
    work->jumps = take(block, face_nodes, sizeof *work->jumps);
    work->own_values = take(block, face_node_count, sizeof *work->own_values);
    work->other_values = take(block, face_node_count, sizeof *work->other_values);
    work->spare_values = take(block, face_node_count, sizeof *work->spare_values);
    work->other_states = take(block, face_node_count, sizeof *work->other_states);
    work->spare_states = take(block, face_node_count, sizeof *work->spare_states);
    work->tensor = take(block, nodes > face_nodes ? nodes : face_nodes, sizeof *work->tensor);
    work->face_tensor = work->tensor;
    work->modal_tensor = take(block, nodes, sizeof *work->modal_tensor);
    work->modal = (Variables *)work->modal_tensor;
    work->rate = (Variables *)work->tensor;
}

// One block on huge pages spreads evenly over the second-level cache, and its strided accesses never miss the TLB.
static EsdgWorkspace *create_workspace(EsdgPool *pool, int n, int face_node_count) {
    EsdgWorkspace *work = ESDG_NEW(pool, EsdgWorkspace, 1);
    if (!work)
        return NULL;
    Block block = {0};
    lay_out(n, face_node_count, &block, work);
    block = (Block){esdg_pool_allocate_on_huge_pages(pool, (int64_t)block.used, 1), 0};
    lay_out(n, face_node_count, &block, work);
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

// The memory that carries a batch from stage to stage.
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
    work->within = take(block, face_node_count, sizeof *work->within);
    work->face_states = take(block, face_nodes, sizeof *work->face_states);
    work->face_fluxes = take(block, face_nodes, sizeof *work->face_fluxes);
    work->jumps = take(block, face_nodes, sizeof *work->jumps);
    work->own_values = take(block, face_node_count, sizeof *work->own_values);
    work->other_values = take(block, face_node_count, sizeof *work->other_values);
    work->spare_values = take(block, face_node_count, sizeof *work->spare_values);
    work->other_states = take(block, face_node_count, sizeof *work->other_states);
    work->spare_states = take(block, face_node_count, sizeof *work->spare_states);
    work->tensor = take(block, nodes + face_nodes, sizeof *work->tensor);
    work->modal_tensor = take(block, nodes, sizeof *work->modal_tensor);
    work->modal_divergence = take(block, nodes, sizeof *work->modal_divergence);
    work->plain = take(block, nodes, sizeof *work->plain);
    work->plain_faces = take(block, face_nodes, sizeof *work->plain_faces);
    work->sensed = take(block, nodes, sizeof *work->sensed);
    work->log_p = take(block, nodes, sizeof *work->log_p);
    // What is never needed at the same time shares its memory, and so its place in the cache.
    work->across = (Viscous *)work->nodal;
    work->face_tensor = work->tensor;
    work->modal = (Variables *)work->modal_tensor;
    work->rate = (Variables *)work->tensor;
}

// One block on huge pages spreads evenly over the second-level cache, and its strided accesses never miss the TLB.
EsdgWorkspace *esdg_create_workspace(EsdgPool *pool, int n, int face_node_count) {
    EsdgWorkspace *work = ESDG_NEW(pool, EsdgWorkspace, 1);
    if (!work)
        return NULL;
    Block block = {0};
    lay_out(n, face_node_count, &block, work);
    const size_t pages =
        block.used > ESDG_HUGE_PAGE / 4 ? 1 + block.used / ESDG_HUGE_PAGE : 0; // a small one gains nothing
    block =
        (Block){esdg_pool_allocate_on_huge_pages(pool, (int64_t)(pages ? pages * ESDG_HUGE_PAGE : block.used), 1), 0};
    lay_out(n, face_node_count, &block, work);
    return work;
}

// Usage: compare_partitions MESH.h5 [RANKS]...
// How the contiguous slices of a mesh file compare with a METIS k-way partition made for that very number of ranks.
#include <inttypes.h>
#include <metis.h>
#include <stdio.h>

#include "base/log.h"
#include "base/options.h"
#include "files/mesh_file_writer.h"
#include "mesh/partition.h"
#include "report/ranks.h"

typedef struct {
    idx_t count, *starts, *adjacent, *weights, *parts;
} Graph;

static void add_vertex(Graph *graph, const EsdgMeshSlice *slice, int64_t e) {
    const int64_t vertex = slice->first + e;
    idx_t end = graph->starts[vertex];
    for (int face = 0; face < ESDG_MAX_FACES; face++) {
        const int64_t neighbour = slice->links[e][face].neighbour;
        bool is_new = neighbour >= 0 && neighbour != vertex;
        for (idx_t edge = graph->starts[vertex]; edge < end; edge++)
            is_new = is_new && graph->adjacent[edge] != neighbour;
        if (is_new)
            graph->adjacent[end++] = (idx_t)neighbour;
    }
    graph->starts[vertex + 1] = end;
    // METIS may add weights up in 32 bits.
    graph->weights[vertex] =
        (idx_t)(50 * esdg_element_cost((EsdgShape)slice->shapes[e], ESDG_ORDERING_DEGREE) /
                esdg_element_cost(slice->shapes[e] < ESDG_QUAD ? ESDG_HEX : ESDG_QUAD, ESDG_ORDERING_DEGREE));
}

static EsdgStatus read_graph(EsdgPool *pool, EsdgMeshFile *file, Graph *graph) {
    const int64_t count = esdg_mesh_file_header(file)->element_count,
                  length = esdg_mesh_slice_length(esdg_mesh_file_header(file));
    *graph = (Graph){(idx_t)count, ESDG_NEW(pool, idx_t, count + 1), ESDG_NEW(pool, idx_t, ESDG_MAX_FACES * count),
                     ESDG_NEW(pool, idx_t, count), ESDG_NEW(pool, idx_t, count)};
    EsdgStatus status = esdg_pool_status(pool);
    for (int64_t first = 0; first < count && !status; first += length) {
        EsdgMeshSlice slice = {0};
        status = esdg_mesh_file_read_slice(file, first, count - first < length ? count - first : length, &slice);
        for (int64_t e = 0; e < slice.count && !status; e++)
            add_vertex(graph, &slice, e);
        esdg_pool_release(&slice.pool);
    }
    return status;
}

static EsdgStatus assign_by_metis(Graph *graph, int ranks, int32_t *owners) {
    idx_t constraints = 1, parts = ranks, cut = 0;
    if (METIS_PartGraphKway(&graph->count, &constraints, graph->starts, graph->adjacent, graph->weights, NULL, NULL,
                            &parts, NULL, NULL, NULL, &cut, graph->parts) != METIS_OK)
        return esdg_fail(ESDG_SYSTEM_ERROR, "METIS failed for %d ranks", ranks);
    for (idx_t v = 0; v < graph->count; v++)
        owners[v] = (int32_t)graph->parts[v];
    return ESDG_OK;
}

static EsdgStatus compare(EsdgMeshFile *file, Graph *graph, int32_t *owners, const char *word) {
    int64_t ranks = 0;
    Division divisions[2];
    EsdgStatus status = esdg_option_integer("RANKS", word, 2, graph->count, &ranks);
    for (int by_metis = 0; by_metis < 2 && !status; by_metis++) {
        status = by_metis ? assign_by_metis(graph, (int)ranks, owners)
                          : assign_ranks(file, (int)ranks, ESDG_ORDERING_DEGREE, owners);
        if (!status)
            status = measure_division(file, (int)ranks, ESDG_ORDERING_DEGREE, owners, &divisions[by_metis]);
    }
    if (status)
        return status;
    const Division *ours = divisions, *theirs = divisions + 1;
    printf("| %" PRId64 " | %.4f / %.4f | %" PRId64 " / %" PRId64 " | %.2f | %" PRId64 " / %" PRId64 " | %" PRId64
           " / %" PRId64 " |\n",
           ranks, ours->imbalance, theirs->imbalance, ours->cut_faces, theirs->cut_faces,
           (double)ours->cut_faces / (double)theirs->cut_faces, ours->most_cut_faces, theirs->most_cut_faces,
           ours->most_neighbours, theirs->most_neighbours);
    fflush(stdout);
    return ESDG_OK;
}

static EsdgStatus run(int argc, char **argv) {
    static char *const usual[] = {"2", "3", "8", "24", "64", "192", "512", "1000", "2048", "3000", "4096"};
    if (argc < 2)
        return esdg_fail(ESDG_BAD_INPUT, "usage: compare_partitions MESH.h5 [RANKS]...");
    EsdgPool pool = {0};
    EsdgMeshFile *file = NULL;
    Graph graph = {0};
    EsdgStatus status = esdg_mesh_file_open(argv[1], &file);
    if (!status)
        status = read_graph(&pool, file, &graph);
    int32_t *owners = ESDG_NEW(&pool, int32_t, graph.count);
    if (!status)
        status = esdg_pool_status(&pool);
    if (!status)
        puts("Each cell: the file's slices / METIS k-way.\n\n"
             "| ranks | imbalance | cut faces | ratio | most cut faces of a rank | most neighbours of a rank "
             "|\n|---|---|---|---|---|---|");
    const int count = argc > 2 ? argc - 2 : (int)(sizeof usual / sizeof *usual);
    for (int r = 0; r < count && !status; r++)
        status = compare(file, &graph, owners, argc > 2 ? argv[r + 2] : usual[r]);
    esdg_mesh_file_close(file);
    esdg_pool_release(&pool);
    return status;
}

int main(int argc, char **argv) {
    esdg_log_start("compare_partitions");
    return esdg_log_finish(run(argc, argv));
}

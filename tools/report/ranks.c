#include "report/ranks.h"

#include "files/mesh_file_writer.h"
#include "mesh/partition.h"

typedef struct {
    int64_t cost, cut_faces;
    IndexList neighbours;
} Share;

EsdgStatus assign_ranks(EsdgMeshFile *file, int ranks, int degree, int32_t *owners) {
    const EsdgMeshHeader *header = esdg_mesh_file_header(file);
    int8_t *shapes = malloc((size_t)header->element_count);
    const EsdgStatus status =
        shapes ? esdg_mesh_file_read_shapes(file, 0, header->element_count, shapes) : out_of_memory();
    int64_t total = 0, before = 0;
    for (int shape = 0; shape < ESDG_SHAPE_COUNT; shape++)
        total += header->shape_counts[shape] * esdg_element_cost((EsdgShape)shape, degree);
    for (int64_t e = 0; e < header->element_count && !status; e++) {
        const int64_t cost = esdg_element_cost((EsdgShape)shapes[e], degree);
        owners[e] = esdg_partition_rank(before, cost, total, ranks);
        before += cost;
    }
    free(shapes);
    return status;
}

static EsdgStatus add_element(Share *share, const EsdgMeshSlice *slice, int64_t e, int degree, const int32_t *owners) {
    share->cost += esdg_element_cost((EsdgShape)slice->shapes[e], degree);
    for (int face = 0; face < ESDG_MAX_FACES; face++) {
        const int64_t neighbour = slice->links[e][face].neighbour;
        if (neighbour < 0 || owners[neighbour] == owners[slice->first + e])
            continue;
        share->cut_faces++;
        int64_t known = 0;
        while (known < share->neighbours.count && share->neighbours.at[known] != owners[neighbour])
            known++;
        if (known == share->neighbours.count && LIST_PUSH(share->neighbours, owners[neighbour]))
            return ESDG_SYSTEM_ERROR;
    }
    return ESDG_OK;
}

static Division summarise(const Share *shares, int ranks) {
    Division division = {.ranks = ranks};
    int64_t total = 0, greatest = 0;
    for (const Share *share = shares; share < shares + ranks; share++) {
        total += share->cost;
        greatest = share->cost > greatest ? share->cost : greatest;
        division.empty_ranks += !share->cost;
        division.cut_faces += share->cut_faces;
        if (share->cut_faces > division.most_cut_faces)
            division.most_cut_faces = share->cut_faces;
        if (share->neighbours.count > division.most_neighbours)
            division.most_neighbours = share->neighbours.count;
    }
    division.cut_faces /= 2;
    division.imbalance = (double)greatest * ranks / (double)total;
    return division;
}

EsdgStatus measure_division(EsdgMeshFile *file, int ranks, int degree, const int32_t *owners, Division *division) {
    const EsdgMeshHeader *header = esdg_mesh_file_header(file);
    const int64_t length = esdg_mesh_slice_length(header), total = header->element_count;
    Share *shares = calloc((size_t)ranks, sizeof *shares);
    if (!shares)
        return out_of_memory();
    EsdgStatus status = ESDG_OK;
    for (int64_t first = 0; first < total && !status; first += length) {
        EsdgMeshSlice slice = {0};
        status = esdg_mesh_file_read_slice(file, first, total - first < length ? total - first : length, &slice);
        for (int64_t e = 0; e < slice.count && !status; e++)
            status = add_element(&shares[owners[first + e]], &slice, e, degree, owners);
        esdg_pool_release(&slice.pool);
    }
    *division = summarise(shares, ranks);
    for (int rank = 0; rank < ranks; rank++)
        LIST_FREE(shares[rank].neighbours);
    free(shares);
    return status;
}

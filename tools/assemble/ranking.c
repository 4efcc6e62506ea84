#include "assemble/ranking.h"

typedef struct {
    int32_t lower, higher;
} Wish;

typedef struct {
    int32_t *equal; // sets of nodes
    LIST(Wish) wishes;
    int32_t *first_wish, *waits_for, *ready; // [node]
} Ranking;

static void join_equals(const Assembly *mesh, int32_t *equal) {
    sets_start(equal, mesh->raw.nodes.count);
    for (int64_t cell = 0; cell < mesh->raw.cells.count; cell++) {
        int32_t ours[8], theirs[4];
        if (cell_shape(mesh, cell) == ESDG_PRISM) {
            raw_cell_vertices(&mesh->raw, &mesh->raw.cells.at[cell], ours);
            for (int v = 0; v < 6; v += 2)
                sets_join(equal, ours[v], ours[v + 1]);
        }
        for (int face = 0; face < cell_face_count(mesh, cell); face++) {
            const Link link = mesh->links[cell][face];
            if (link.cell < 0 || link.label < 0)
                continue;
            const int count = face_corner_nodes(mesh, cell, face, ours);
            face_corner_nodes(mesh, link.cell, link.face, theirs);
            for (int c = 0; c < count; c++)
                sets_join(equal, ours[c],
                          theirs[esdg_orientation_corners(cell_face(mesh, cell, face).kind, link.orientation)[c]]);
        }
    }
}

// A pyramid's triangle collapses at its apex, corner 1. Only a neighbour that has a choice can follow a wish.
static EsdgStatus list_wishes(const Assembly *mesh, Ranking *ranking) {
    for (int64_t cell = 0; cell < mesh->raw.cells.count; cell++)
        for (int face = 0; face < 4 && cell_shape(mesh, cell) == ESDG_PYRAMID; face++) {
            const int32_t neighbour = mesh->links[cell][face].cell;
            if (neighbour < 0 || cell_shape(mesh, neighbour) == ESDG_PYRAMID)
                continue;
            int32_t corners[4];
            face_corner_nodes(mesh, cell, face, corners);
            for (int c = 0; c < 3; c += 2) {
                const Wish wish = {sets_find(ranking->equal, corners[c]), sets_find(ranking->equal, corners[1])};
                if (wish.lower != wish.higher && LIST_PUSH(ranking->wishes, wish))
                    return ESDG_SYSTEM_ERROR;
            }
        }
    return ESDG_OK;
}

static int compare_wishes(const void *first, const void *second) {
    const Wish *a = first, *b = second;
    return a->lower != b->lower ? compare_integers(a->lower, b->lower) : compare_integers(a->higher, b->higher);
}

// A topological sort that, where wishes form a ring, lets the next node go first regardless.
static void sort_by_wishes(Ranking *ranking, int32_t count, int32_t *ranks) {
    const Wish *wishes = ranking->wishes.at;
    for (int64_t w = ranking->wishes.count - 1; w >= 0; w--) {
        ranking->first_wish[wishes[w].lower] = (int32_t)w;
        ranking->waits_for[wishes[w].higher]++;
    }
    int32_t ready = 0, forced = 0;
    for (int32_t node = 0; node < count; node++)
        if (!ranking->waits_for[node])
            ranking->ready[ready++] = node;
    for (int32_t rank = 0; rank < count; rank++) {
        for (; rank == ready; forced++)
            if (ranking->waits_for[forced] > 0) {
                ranking->waits_for[forced] = 0;
                ranking->ready[ready++] = forced;
            }
        const int32_t node = ranking->ready[rank];
        ranks[node] = rank;
        for (int64_t w = ranking->first_wish[node]; wishes && w < ranking->wishes.count && wishes[w].lower == node; w++)
            if (--ranking->waits_for[wishes[w].higher] == 0)
                ranking->ready[ready++] = wishes[w].higher;
    }
}

EsdgStatus rank_vertices(const Assembly *mesh, int32_t *ranks) {
    const int32_t count = (int32_t)mesh->raw.nodes.count;
    EsdgPool pool = {0};
    Ranking ranking = {.equal = ESDG_NEW(&pool, int32_t, count),
                       .first_wish = ESDG_NEW(&pool, int32_t, count),
                       .waits_for = ESDG_NEW(&pool, int32_t, count),
                       .ready = ESDG_NEW(&pool, int32_t, count)};
    EsdgStatus status = esdg_pool_status(&pool);
    if (!status) {
        join_equals(mesh, ranking.equal);
        status = list_wishes(mesh, &ranking);
    }
    if (!status) {
        LIST_SORT(ranking.wishes, compare_wishes);
        sort_by_wishes(&ranking, count, ranks);
        for (int32_t node = 0; node < count; node++)
            ranks[node] = ranks[sets_find(ranking.equal, node)];
    }
    LIST_FREE(ranking.wishes);
    esdg_pool_release(&pool);
    return status;
}

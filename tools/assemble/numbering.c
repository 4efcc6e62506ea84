// Each cell is given one of its shape's rotations. A triangle is turned, and costs the solver more, when its two sides
// collapse at different corners; ranking the vertices avoids most such faces, and a local search most of the rest.
#include <string.h>

#include "assemble/ranking.h"

// Steps of the search, for each face that the ranking leaves turned; and at most, for each cell.
enum { STEPS_PER_TURNED_FACE = 400, STEPS_PER_CELL = 4, STEPS_ALWAYS_ALLOWED = 400000 };

typedef struct {
    Assembly *mesh;
    uint8_t *rotation; // [cell]
    // [shape][rotation][face]: the corner at which a triangle then collapses, all in the old numbering.
    int8_t collapses_at[ESDG_SHAPE_COUNT][24][ESDG_MAX_FACES];
    uint64_t random;
    IndexList suspects; // cells that may have a turned face
    bool *is_suspect;
} Chooser;

// The generator SplitMix64.
static int64_t random_below(Chooser *chooser, int64_t bound) {
    uint64_t bits = chooser->random += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return (int64_t)((bits ^ bits >> 31) % (uint64_t)bound);
}

static void tabulate_collapses(Chooser *chooser) {
    for (EsdgShape shape = ESDG_PRISM; shape <= ESDG_TET; shape++) {
        const Topology *topology = topology_of(shape);
        for (int r = 0; r < topology->rotation_count; r++)
            for (int face = 0; face < topology->face_count; face++) {
                const Symmetry *rotation = &topology->rotations[r];
                for (int8_t c = 0; c < 3; c++)
                    if (topology->face_corners[rotation->face[face]][c] ==
                        rotation->vertex[topology->face_corners[face][1]])
                        chooser->collapses_at[shape][r][rotation->face[face]] = c;
            }
    }
}

static bool has_choice(const Assembly *mesh, int64_t cell) {
    return cell_shape(mesh, cell) == ESDG_TET || cell_shape(mesh, cell) == ESDG_PRISM;
}

// The rotation in which most triangles collapse at their highest corner.
static uint8_t follow_ranks(const Chooser *chooser, int64_t cell, const int32_t *ranks) {
    const Assembly *mesh = chooser->mesh;
    const Topology *topology = topology_of(cell_shape(mesh, cell));
    int highest[ESDG_MAX_FACES], best = 0, most = 0;
    for (int face = 0; face < topology->face_count; face++) {
        int32_t corners[4];
        highest[face] = face_corner_nodes(mesh, cell, face, corners) == 3 ? 0 : -1;
        for (int c = 1; c < 3 && highest[face] >= 0; c++) {
            const int32_t top = corners[highest[face]];
            if (ranks[corners[c]] != ranks[top] ? ranks[corners[c]] > ranks[top] : corners[c] > top)
                highest[face] = c;
        }
    }
    for (int r = 0; r < topology->rotation_count; r++) {
        int agreeing = 0;
        for (int face = 0; face < topology->face_count; face++)
            agreeing += chooser->collapses_at[topology->shape][r][face] == highest[face];
        best = agreeing > most ? r : best;
        most = agreeing > most ? agreeing : most;
    }
    return (uint8_t)best;
}

// Bit f: face f would be turned, if the cell took that rotation.
static unsigned turned_faces(const Chooser *chooser, int64_t cell, int rotation) {
    const Assembly *mesh = chooser->mesh;
    const EsdgShape shape = cell_shape(mesh, cell);
    unsigned turned = 0;
    for (int face = 0; face < esdg_shapes[shape].face_count; face++) {
        const Link link = mesh->links[cell][face];
        if (link.cell < 0 || esdg_shapes[shape].faces[face].kind != ESDG_FACE_TRIANGLE)
            continue;
        const int their_rotation = link.cell == cell ? rotation : chooser->rotation[link.cell];
        const int ours = esdg_orientation_corners(ESDG_FACE_TRIANGLE,
                                                  link.orientation)[chooser->collapses_at[shape][rotation][face]];
        turned |= (unsigned)(ours != chooser->collapses_at[cell_shape(mesh, link.cell)][their_rotation][link.face])
                  << face;
    }
    return turned;
}

static EsdgStatus suspect(Chooser *chooser, int32_t cell) {
    if (chooser->is_suspect[cell] || !has_choice(chooser->mesh, cell))
        return ESDG_OK;
    chooser->is_suspect[cell] = true;
    return LIST_PUSH(chooser->suspects, cell);
}

// Gives the cell one of its best rotations, at random. A turned face that cannot be mended here so wanders on, until
// it meets another or leaves by the boundary; their number never grows.
static EsdgStatus search_step(Chooser *chooser) {
    const Assembly *mesh = chooser->mesh;
    const int64_t place = random_below(chooser, chooser->suspects.count);
    const int32_t cell = chooser->suspects.at[place];
    unsigned turned = turned_faces(chooser, cell, chooser->rotation[cell]);
    if (!turned) {
        chooser->is_suspect[cell] = false;
        chooser->suspects.at[place] = chooser->suspects.at[--chooser->suspects.count];
        return ESDG_OK;
    }
    for (int r = 0, ties = 0; r < topology_of(cell_shape(mesh, cell))->rotation_count; r++) {
        const unsigned candidate = turned_faces(chooser, cell, r);
        const int change = __builtin_popcount(candidate) - __builtin_popcount(turned);
        ties = change < 0 ? 1 : ties + (change == 0);
        if (change <= 0 && random_below(chooser, ties) == 0) {
            turned = candidate;
            chooser->rotation[cell] = (uint8_t)r;
        }
    }
    EsdgStatus status = ESDG_OK;
    for (int face = 0; face < ESDG_MAX_FACES && !status; face++)
        status = turned >> face & 1 ? suspect(chooser, mesh->links[cell][face].cell) : ESDG_OK;
    return status;
}

static EsdgStatus choose_by_rank(Chooser *chooser, EsdgPool *pool) {
    const Assembly *mesh = chooser->mesh;
    const int64_t count = mesh->raw.cells.count;
    int32_t *ranks = ESDG_NEW(pool, int32_t, mesh->raw.nodes.count);
    chooser->is_suspect = ESDG_NEW(pool, bool, count);
    EsdgStatus status = ranks && chooser->is_suspect ? rank_vertices(mesh, ranks) : out_of_memory();
    tabulate_collapses(chooser);
    for (int64_t cell = 0; cell < count && !status; cell++)
        chooser->rotation[cell] = has_choice(mesh, cell) ? follow_ranks(chooser, cell, ranks) : 0;
    for (int32_t cell = 0; cell < count && !status; cell++)
        status = turned_faces(chooser, cell, chooser->rotation[cell]) ? suspect(chooser, cell) : ESDG_OK;
    const int64_t wanted = STEPS_PER_TURNED_FACE * chooser->suspects.count,
                  allowed = STEPS_ALWAYS_ALLOWED + STEPS_PER_CELL * count;
    for (int64_t step = 0; step < wanted && step < allowed && chooser->suspects.count && !status; step++)
        status = search_step(chooser);
    LIST_FREE(chooser->suspects);
    return status;
}

static const Symmetry *rotation_of(const Chooser *chooser, int64_t cell) {
    return &topology_of(cell_shape(chooser->mesh, cell))->rotations[chooser->rotation[cell]];
}

// The link that the cell's new face `face` gets, from the one that it had.
static Link relink(const Chooser *chooser, int64_t cell, int face, Link link) {
    const Assembly *mesh = chooser->mesh;
    const Topology *ours = topology_of(cell_shape(mesh, cell)), *theirs = topology_of(cell_shape(mesh, link.cell));
    const Symmetry *our_turn = rotation_of(chooser, cell), *their_turn = rotation_of(chooser, link.cell);
    const EsdgFaceKind kind = cell_face(mesh, cell, face).kind;
    int8_t their_face = 0;
    while (their_turn->face[their_face] != link.face)
        their_face++;
    // Both sides' new corners, as old vertices of the neighbour.
    int64_t across[8] = {0}, corners[2][4];
    for (int c = 0; c < ours->corner_count[face]; c++)
        across[ours->face_corners[our_turn->face[face]][c]] =
            theirs->face_corners[link.face][esdg_orientation_corners(kind, link.orientation)[c]];
    for (int c = 0; c < ours->corner_count[face]; c++) {
        corners[0][c] = across[our_turn->vertex[ours->face_corners[face][c]]];
        corners[1][c] = (uint8_t)their_turn->vertex[theirs->face_corners[their_face][c]];
    }
    return (Link){link.cell, link.label, their_face, (int8_t)esdg_orientation_find(kind, corners[0], corners[1])};
}

static EsdgStatus rotate_cells(const Chooser *chooser, EsdgPool *pool) {
    Assembly *mesh = chooser->mesh;
    int *old_nodes[ESDG_SHAPE_COUNT][24] = {{NULL}};
    for (int64_t cell = 0; cell < mesh->raw.cells.count; cell++) {
        const EsdgShape shape = cell_shape(mesh, cell);
        const Symmetry *rotation = rotation_of(chooser, cell);
        int **old_node = &old_nodes[shape][chooser->rotation[cell]];
        if (!*old_node) {
            *old_node = ESDG_NEW(pool, int, esdg_shape_mode_count(shape, mesh->order));
            if (!*old_node)
                return out_of_memory();
            symmetry_nodes(shape, rotation, mesh->order, *old_node);
        }
        permute_cell_nodes(mesh, cell, *old_node);
        Link old[ESDG_MAX_FACES];
        memcpy(old, mesh->links[cell], sizeof old);
        for (int face = 0; face < esdg_shapes[shape].face_count; face++) {
            const Link link = old[rotation->face[face]];
            mesh->links[cell][face] = link.cell < 0 ? link : relink(chooser, cell, face, link);
        }
    }
    return ESDG_OK;
}

EsdgStatus number_vertices(Assembly *mesh) {
    const Numbering numbering = mesh->recipe->numbering;
    if (numbering == NUMBERING_KEPT || (numbering == NUMBERING_RANKED && mesh->dimension == 2))
        return ESDG_OK;
    EsdgPool pool = {0};
    Chooser chooser = {
        .mesh = mesh, .rotation = ESDG_NEW(&pool, uint8_t, mesh->raw.cells.count), .random = mesh->recipe->seed};
    EsdgStatus status = chooser.rotation ? ESDG_OK : out_of_memory();
    if (!status && numbering == NUMBERING_RANKED)
        status = choose_by_rank(&chooser, &pool);
    for (int64_t cell = 0; !status && numbering == NUMBERING_SHUFFLED && cell < mesh->raw.cells.count; cell++)
        chooser.rotation[cell] = (uint8_t)random_below(&chooser, topology_of(cell_shape(mesh, cell))->rotation_count);
    if (!status)
        status = rotate_cells(&chooser, &pool);
    esdg_pool_release(&pool);
    return status;
}

// Faces meet only as precisely as the file holds them, and a free stream is kept only as precisely as they meet.
// Nodes across a glued face become one; periodic images are put exactly where their motion takes them; and cells that
// were straight to within the noise are made straight again.
#include <float.h>
#include <string.h>

#include "assemble/assembly.h"
#include "base/log.h"
#include "base/vector3.h"

enum { MOST_FACE_NODES = (ESDG_MAX_ORDER + 1) * (ESDG_MAX_ORDER + 1) };

// x of `node` = transform (x of `source`)
typedef struct {
    int32_t source, node, transform;
} Image;

typedef struct {
    Assembly *mesh;
    EsdgPool pool;
    int face_nodes[ESDG_SHAPE_COUNT][ESDG_MAX_FACES][MOST_FACE_NODES],
        face_node_count[ESDG_SHAPE_COUNT][ESDG_MAX_FACES];
    int their_node[3][8][MOST_FACE_NODES]; // [kind][orientation]
    double *from_vertices[ESDG_SHAPE_COUNT];
    bool *is_straight; // [cell]
    int32_t *same;     // sets of nodes
    uint8_t *standing; // [node]
    LIST(Image) images;
    IndexList stack;
} Snapper;

// Of a set of periodic images, the one of the highest standing stays where it is.
enum { PLACED = 0, ORDINARY, ON_STRAIGHT_CELL, ON_AXIS };

static EsdgStatus prepare(Snapper *snapper) {
    const Assembly *mesh = snapper->mesh;
    snapper->is_straight = ESDG_NEW(&snapper->pool, bool, mesh->raw.cells.count);
    snapper->same = ESDG_NEW(&snapper->pool, int32_t, mesh->raw.nodes.count);
    snapper->standing = ESDG_NEW(&snapper->pool, uint8_t, mesh->raw.nodes.count);
    EsdgStatus status = esdg_pool_status(&snapper->pool);
    for (EsdgShape shape = 0; shape < (EsdgShape)ESDG_SHAPE_COUNT && !status; shape++) {
        for (int face = 0; face < esdg_shapes[shape].face_count; face++)
            snapper->face_node_count[shape][face] =
                esdg_lattice_face_nodes(shape, mesh->order, face, snapper->face_nodes[shape][face]);
        status = elevation_matrix(&snapper->pool, shape, 1, mesh->order, &snapper->from_vertices[shape]);
    }
    for (EsdgFaceKind kind = 0; kind <= ESDG_FACE_EDGE; kind++)
        for (int orientation = 0; orientation < esdg_orientation_count(kind); orientation++)
            esdg_orientation_lattice_nodes(kind, orientation, mesh->order, snapper->their_node[kind][orientation]);
    return status;
}

// Meshers place the nodes of a straight edge only to about nine digits, however many they write.
static double straightness_tolerance(const Assembly *mesh, int64_t cell, const int32_t *vertices, int count) {
    const double edge = cell_shortest_edge(mesh, cell);
    double noise = 1e-9 * edge;
    for (int v = 0; v < count; v++)
        noise = fmax(noise, noise_at(mesh, node_position(mesh, vertices[v])));
    return fmin(1e-3 * edge, noise);
}

// Moves the cell's nodes to where its vertices alone would put them, or only finds out whether they are there.
static bool straighten(Snapper *snapper, int64_t cell, bool moves) {
    const Assembly *mesh = snapper->mesh;
    const EsdgShape shape = cell_shape(mesh, cell);
    int32_t vertices[8];
    const int count = raw_cell_vertices(&mesh->raw, &mesh->raw.cells.at[cell], vertices);
    const double tolerance = moves ? 0 : straightness_tolerance(mesh, cell, vertices, count);
    for (int n = 0, nodes = esdg_shape_mode_count(shape, mesh->order); n < nodes; n++) {
        const int32_t node = cell_nodes(mesh, cell)[n];
        double straight[3];
        blend_nodes(mesh, vertices, snapper->from_vertices[shape] + n * count, count, straight);
        if (moves)
            memcpy(node_position(mesh, node), straight, sizeof straight);
        else if (esdg_distance(straight, node_position(mesh, node)) > tolerance)
            return false;
    }
    return true;
}

static EsdgStatus check_gap(const Snapper *snapper, int64_t cell, Link link, Image image) {
    const Assembly *mesh = snapper->mesh;
    // Cells of different orders or completeness may differ by any amount.
    if (image.source >= mesh->file_node_count || image.node >= mesh->file_node_count)
        return ESDG_OK;
    double moved[3];
    motion_apply(link.label < 0 ? &no_motion : &mesh->header.transforms[link.label], node_position(mesh, image.source),
                 moved);
    const double gap = esdg_distance(moved, node_position(mesh, image.node));
    const int32_t *nodes = cell_nodes(mesh, cell),
                  last = nodes[esdg_shape_mode_count(cell_shape(mesh, cell), mesh->order) - 1];
    if (gap <= 0.05 * esdg_distance(node_position(mesh, nodes[0]), node_position(mesh, last)) ||
        gap <= 0.3 * cell_shortest_edge(mesh, cell))
        return ESDG_OK;
    return esdg_fail(
        ESDG_BAD_INPUT,
        "%s and %s meet at the corners of a face, but its nodes are %.3g apart between them; curve both sides alike",
        raw_cell_place(&mesh->raw, cell).text, raw_cell_place(&mesh->raw, link.cell).text, gap);
}

static EsdgStatus pair_face_nodes(Snapper *snapper, int64_t cell, int face) {
    const Assembly *mesh = snapper->mesh;
    const Link link = mesh->links[cell][face];
    const EsdgShape shape = cell_shape(mesh, cell);
    const int *ours = snapper->face_nodes[shape][face],
              *theirs = snapper->face_nodes[cell_shape(mesh, link.cell)][link.face];
    const int *their_node = snapper->their_node[cell_face(mesh, cell, face).kind][link.orientation];
    EsdgStatus status = ESDG_OK;
    for (int n = 0; n < snapper->face_node_count[shape][face] && !status; n++) {
        const Image image = {cell_nodes(mesh, link.cell)[theirs[their_node[n]]], cell_nodes(mesh, cell)[ours[n]],
                             link.label};
        if (link.label < 0 && image.source == image.node)
            continue;
        status = check_gap(snapper, cell, link, image);
        if (link.label < 0)
            sets_join(snapper->same, image.source, image.node);
        else if (!status)
            status = LIST_PUSH(snapper->images, image);
    }
    return status;
}

static int compare_images(const void *first, const void *second) {
    const Image *a = first, *b = second;
    return a->source != b->source ? compare_integers(a->source, b->source)
           : a->node != b->node   ? compare_integers(a->node, b->node)
                                  : compare_integers(a->transform, b->transform);
}

static EsdgStatus weld_nodes(Snapper *snapper) {
    Assembly *mesh = snapper->mesh;
    sets_start(snapper->same, mesh->raw.nodes.count);
    EsdgStatus status = ESDG_OK;
    for (int64_t cell = 0; cell < mesh->raw.cells.count; cell++)
        for (int face = 0; face < cell_face_count(mesh, cell) && !status; face++) {
            const Link link = mesh->links[cell][face];
            if (link.cell >= cell || (link.cell >= 0 && link.label >= 0))
                status = pair_face_nodes(snapper, cell, face);
        }
    for (int64_t cell = 0; cell < mesh->raw.cells.count; cell++)
        for (int n = 0, count = esdg_shape_mode_count(cell_shape(mesh, cell), mesh->order); n < count; n++)
            cell_nodes(mesh, cell)[n] = sets_find(snapper->same, cell_nodes(mesh, cell)[n]);
    for (int64_t i = 0; i < snapper->images.count; i++) {
        Image *image = &snapper->images.at[i];
        *image =
            (Image){sets_find(snapper->same, image->source), sets_find(snapper->same, image->node), image->transform};
    }
    LIST_SORT(snapper->images, compare_images);
    return status;
}

static void move_onto_axis(const EsdgTransform *motion, double x[3]) {
    const Screw screw = screw_of_motion(motion);
    const double along = esdg_dot(x, screw.axis);
    for (int d = 0; d < 3 && screw.angle != 0; d++)
        x[d] = screw.centre[d] + along * screw.axis[d];
}

static void rank_images(Snapper *snapper) {
    const Assembly *mesh = snapper->mesh;
    memset(snapper->standing, ORDINARY, (size_t)mesh->raw.nodes.count);
    for (int64_t outer = 0; outer < mesh->outer.count; outer++) {
        const int32_t cell = mesh->outer.at[outer].cell;
        for (int n = 0; snapper->is_straight[cell] && n < esdg_shape_mode_count(cell_shape(mesh, cell), mesh->order);
             n++)
            snapper->standing[cell_nodes(mesh, cell)[n]] = ON_STRAIGHT_CELL;
    }
    for (int64_t i = 0; i < snapper->images.count; i++) {
        const Image image = snapper->images.at[i];
        if (image.source != image.node)
            continue;
        move_onto_axis(&mesh->header.transforms[image.transform], node_position(mesh, image.node));
        snapper->standing[image.node] = ON_AXIS;
    }
}

// Places everything that is an image of `root`, directly or not. first_image[node] is valid for nodes that have any.
static EsdgStatus spread_from(Snapper *snapper, int32_t root, const int32_t *first_image) {
    const Assembly *mesh = snapper->mesh;
    snapper->standing[root] = PLACED;
    snapper->stack.count = 0;
    EsdgStatus status = LIST_PUSH(snapper->stack, root);
    for (int64_t next = 0; next < snapper->stack.count && !status; next++) {
        const int32_t source = snapper->stack.at[next];
        for (int64_t i = first_image[source];
             i < snapper->images.count && snapper->images.at[i].source == source && !status; i++) {
            const Image image = snapper->images.at[i];
            if (snapper->standing[image.node] == PLACED)
                continue;
            snapper->standing[image.node] = PLACED;
            motion_apply(&mesh->header.transforms[image.transform], node_position(mesh, source),
                         node_position(mesh, image.node));
            status = LIST_PUSH(snapper->stack, image.node);
        }
    }
    return status;
}

static EsdgStatus place_images(Snapper *snapper) {
    if (!snapper->images.count)
        return ESDG_OK;
    int32_t *first_image = snapper->same; // which has served
    for (int64_t i = snapper->images.count - 1; i >= 0; i--)
        first_image[snapper->images.at[i].source] = (int32_t)i;
    rank_images(snapper);
    EsdgStatus status = ESDG_OK;
    for (int standing = ON_AXIS; standing > PLACED; standing--)
        for (int64_t i = 0; i < snapper->images.count && !status; i++)
            if (snapper->standing[snapper->images.at[i].source] == standing)
                status = spread_from(snapper, snapper->images.at[i].source, first_image);
    return status;
}

static void warn_of_remaining_gaps(const Snapper *snapper) {
    const Assembly *mesh = snapper->mesh;
    double widest = 0, reach = 0;
    const double *where = NULL;
    for (int64_t i = 0; i < snapper->images.count; i++) {
        const Image image = snapper->images.at[i];
        double moved[3];
        motion_apply(&mesh->header.transforms[image.transform], node_position(mesh, image.source), moved);
        const double gap = esdg_distance(moved, node_position(mesh, image.node));
        where = gap > widest ? node_position(mesh, image.node) : where;
        widest = fmax(widest, gap);
        reach = fmax(reach, esdg_norm(moved));
    }
    if (where && widest > 1000 * DBL_EPSILON * reach)
        esdg_warn("the periodic motions do not agree with each other: a gap of %.2g remains at %.6g, %.6g, %.6g, and a "
                  "free stream will hold only that well",
                  widest, where[0], where[1], where[2]);
}

static EsdgStatus snap(Snapper *snapper) {
    const Assembly *mesh = snapper->mesh;
    const bool mends = mesh->order > 1 && !mesh->recipe->is_conforming;
    for (int64_t cell = 0; mends && cell < mesh->raw.cells.count; cell++)
        snapper->is_straight[cell] = straighten(snapper, cell, false);
    EsdgStatus status = weld_nodes(snapper);
    if (!status)
        status = place_images(snapper);
    if (status || !mends)
        return status;
    for (int64_t cell = 0; cell < mesh->raw.cells.count; cell++)
        if (snapper->is_straight[cell])
            straighten(snapper, cell, true);
    return place_images(snapper);
}

EsdgStatus snap_faces(Assembly *mesh) {
    Snapper snapper = {.mesh = mesh};
    EsdgStatus status = prepare(&snapper);
    if (!status)
        status = snap(&snapper);
    if (!status)
        warn_of_remaining_gaps(&snapper);
    LIST_FREE(snapper.images);
    LIST_FREE(snapper.stack);
    esdg_pool_release(&snapper.pool);
    return status;
}

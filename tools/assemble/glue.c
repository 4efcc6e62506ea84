// Outer faces that coincide are one face, unless they are meant as the two sides of a wall without thickness.
#include <inttypes.h>
#include <string.h>

#include "assemble/match.h"
#include "assemble/names.h"
#include "base/log.h"

typedef struct {
    Assembly *mesh;
    IndexList scratch;
    int32_t *parts; // before any gluing
    bool has_joints;
    int64_t glued, walls, first_wall;
} Gluer;

static bool may_be_thin_wall(const Assembly *mesh, const OuterFace *face) {
    if (face->patch < 0 || face->is_joint)
        return false;
    const Patch *patch = &mesh->raw.patches.at[face->patch];
    for (int64_t g = 0; g < mesh->recipe->glued.count; g++)
        if (strcmp(renamed(mesh, mesh->recipe->glued.at[g]), patch->name) == 0)
            return false;
    return patch->may_be_thin_wall;
}

// A name alone does not show it: many files name the faces between their zones, and even call them walls. It shows
// when the mesher had a way to join the faces, by their nodes or by stating it, and used it elsewhere.
static bool is_thin_wall(const Gluer *gluer, int32_t outer, Match match) {
    const Assembly *mesh = gluer->mesh;
    const OuterFace *ours = &mesh->outer.at[outer], *theirs = &mesh->outer.at[match.outer];
    return may_be_thin_wall(mesh, ours) && may_be_thin_wall(mesh, theirs) &&
           (gluer->has_joints || sets_find(gluer->parts, ours->cell) == sets_find(gluer->parts, theirs->cell)) &&
           sides_are_opposite(cell_face(mesh, ours->cell, ours->face), cell_face(mesh, theirs->cell, theirs->face),
                              match.orientation);
}

static EsdgStatus find_twin(Gluer *gluer, int32_t outer, Match *match) {
    const Assembly *mesh = gluer->mesh;
    const double tolerance = found_tolerance(mesh, outer);
    EsdgStatus status = find_match(mesh, outer, NULL, tolerance, &gluer->scratch, match);
    if (!status && match->outer >= 0 && found_tolerance(mesh, match->outer) < tolerance)
        status = find_match(mesh, outer, NULL, found_tolerance(mesh, match->outer), &gluer->scratch, match);
    if (status || match->outer >= 0 || !mesh->outer.at[outer].is_joint)
        return status;
    const FaceOutline outline = outer_outline(mesh, outer);
    return find_match(mesh, outer, &no_motion, stated_tolerance(mesh, &outline), &gluer->scratch, match);
}

static EsdgStatus glue_face(Gluer *gluer, int32_t outer) {
    Assembly *mesh = gluer->mesh;
    Match match;
    const EsdgStatus status = find_twin(gluer, outer, &match);
    if (status || match.outer < 0 || mesh->outer.at[match.outer].cell == mesh->outer.at[outer].cell)
        return status;
    if (!is_thin_wall(gluer, outer, match)) {
        gluer->glued++;
        return link_match(mesh, outer, match, -1);
    }
    mesh->outer.at[outer].is_thin_wall = mesh->outer.at[match.outer].is_thin_wall = true;
    gluer->first_wall = gluer->walls++ ? gluer->first_wall : outer;
    return ESDG_OK;
}

EsdgStatus glue_faces(Assembly *mesh) {
    for (int64_t g = 0; g < mesh->recipe->glued.count; g++)
        if (!has_boundary(mesh, renamed(mesh, mesh->recipe->glued.at[g])))
            return refuse_unknown_boundary(mesh, "--glue", mesh->recipe->glued.at[g]);
    Gluer gluer = {.mesh = mesh, .parts = connected_parts(mesh)};
    for (int64_t p = 0; p < mesh->raw.patches.count; p++)
        gluer.has_joints = gluer.has_joints || mesh->raw.patches.at[p].role == PATCH_JOINT;
    EsdgStatus status = gluer.parts ? ESDG_OK : out_of_memory();
    for (int32_t outer = 0; outer < mesh->outer.count && !status; outer++)
        if (outer_is_open(mesh, outer) && !mesh->outer.at[outer].is_thin_wall)
            status = glue_face(&gluer, outer);
    LIST_FREE(gluer.scratch);
    free(gluer.parts);
    if (!status && gluer.glued)
        esdg_log("glued %" PRId64 " pairs of faces by their coordinates", gluer.glued);
    if (!status && gluer.walls)
        esdg_warn("%" PRId64 " pairs of named faces lie back to back and are kept as a wall without thickness, as on "
                  "%s; --glue '%s' would let the flow through",
                  gluer.walls, raw_cell_place(&mesh->raw, mesh->outer.at[gluer.first_wall].cell).text,
                  outer_name(mesh, gluer.first_wall));
    return status;
}

#include "assemble/match.h"

#include <inttypes.h>
#include <string.h>

#include "assemble/names.h"
#include "base/log.h"
#include "base/vector3.h"

// As fractions of the local edge.
static const double STATED_GAP = 0.1, FOUND_GAP = 0.01, NOISY_GAP = 0.3;

double stated_tolerance(const Assembly *mesh, const FaceOutline *outline) {
    const double edge = outline->shortest_edge;
    return fmin(NOISY_GAP * edge, fmax(STATED_GAP * edge, noise_at(mesh, outline->centre)));
}

static double greatest_gap(const FaceOutline *ours, const FaceOutline *theirs, const int *their_corners) {
    double gap = 0;
    for (int c = 0; c < ours->count; c++)
        gap = fmax(gap, esdg_distance(ours->corners[c], theirs->corners[their_corners[c]]));
    return gap;
}

EsdgStatus find_match(const Assembly *mesh, int32_t outer, const EsdgTransform *motion, double tolerance,
                      IndexList *scratch, Match *match) {
    FaceOutline ours = outer_outline(mesh, outer);
    for (int c = 0; motion && c <= ours.count; c++) {
        double *x = c < ours.count ? ours.corners[c] : ours.centre;
        motion_apply(motion, x, x);
    }
    *match = (Match){-1, 0};
    const EsdgStatus status =
        point_tree_find(&mesh->outer_centres, bounds_widened(bounds_of_point(ours.centre), tolerance), scratch);
    const EsdgFace face = cell_face(mesh, mesh->outer.at[outer].cell, mesh->outer.at[outer].face);
    for (int64_t i = 0; i < scratch->count; i++) {
        const int32_t other = scratch->at[i];
        const EsdgFace their_face = cell_face(mesh, mesh->outer.at[other].cell, mesh->outer.at[other].face);
        if (other == outer || their_face.kind != face.kind || !outer_is_open(mesh, other))
            continue;
        const FaceOutline theirs = outer_outline(mesh, other);
        for (int orientation = 0; orientation < esdg_orientation_count(face.kind); orientation++) {
            const double gap = greatest_gap(&ours, &theirs, esdg_orientation_corners(face.kind, orientation));
            if (gap > tolerance || (motion && !sides_are_opposite(face, their_face, orientation)))
                continue;
            tolerance = gap;
            *match = (Match){other, orientation};
        }
    }
    return status;
}

EsdgStatus link_match(Assembly *mesh, int32_t outer, Match match, int32_t transform) {
    const OuterFace *ours = &mesh->outer.at[outer], *theirs = &mesh->outer.at[match.outer];
    return link_faces(mesh, ours->cell, ours->face,
                      (Link){theirs->cell, transform, (int8_t)theirs->face, (int8_t)match.orientation});
}

static const Patch *boundary_patch(const Assembly *mesh, int64_t outer) {
    const OuterFace *face = &mesh->outer.at[outer];
    const Patch *patch = face->patch < 0 || face->is_joint ? NULL : &mesh->raw.patches.at[face->patch];
    for (int64_t g = 0; patch && g < mesh->recipe->glued.count; g++)
        if (strcmp(renamed(mesh, mesh->recipe->glued.at[g]), patch->name) == 0)
            return NULL;
    return patch && patch->role == PATCH_BOUNDARY ? patch : NULL;
}

bool is_thin_wall(const Assembly *mesh, int64_t outer, int64_t other) {
    const Patch *ours = boundary_patch(mesh, outer), *theirs = boundary_patch(mesh, other);
    return ours && theirs && ours->is_wall && theirs->is_wall;
}

static bool lie_back_to_back(const Assembly *mesh, int32_t outer, Match match) {
    const OuterFace *ours = &mesh->outer.at[outer], *theirs = &mesh->outer.at[match.outer];
    return sides_are_opposite(cell_face(mesh, ours->cell, ours->face), cell_face(mesh, theirs->cell, theirs->face),
                              match.orientation);
}

static double glue_tolerance(const Assembly *mesh, int32_t outer) {
    const FaceOutline outline = outer_outline(mesh, outer);
    if (mesh->outer.at[outer].is_joint)
        return stated_tolerance(mesh, &outline);
    const double edge = cell_shortest_edge(mesh, mesh->outer.at[outer].cell);
    return fmin(NOISY_GAP * edge, fmax(FOUND_GAP * edge, noise_at(mesh, outline.centre)));
}

EsdgStatus glue_faces(Assembly *mesh) {
    for (int64_t g = 0; g < mesh->recipe->glued.count; g++)
        if (!has_boundary(mesh, renamed(mesh, mesh->recipe->glued.at[g])))
            return refuse_unknown_boundary(mesh, "--glue", mesh->recipe->glued.at[g]);
    IndexList scratch = {0};
    int64_t glued = 0, walls = 0, first_wall = 0;
    EsdgStatus status = ESDG_OK;
    for (int32_t outer = 0; outer < mesh->outer.count && !status; outer++) {
        Match match = {-1, 0};
        if (outer_is_open(mesh, outer))
            status = find_match(mesh, outer, NULL, glue_tolerance(mesh, outer), &scratch, &match);
        // The far side of a very thin cell is near too.
        if (!status && match.outer >= 0 && !mesh->outer.at[outer].is_joint)
            status = find_match(mesh, outer, NULL, fmin(glue_tolerance(mesh, outer), glue_tolerance(mesh, match.outer)),
                                &scratch, &match);
        if (status || match.outer < 0 || mesh->outer.at[match.outer].cell == mesh->outer.at[outer].cell)
            continue;
        if (is_thin_wall(mesh, outer, match.outer) && lie_back_to_back(mesh, outer, match)) {
            first_wall = walls++ ? first_wall : outer;
            continue;
        }
        status = link_match(mesh, outer, match, -1);
        glued++;
    }
    LIST_FREE(scratch);
    if (!status && glued)
        esdg_log("glued %" PRId64 " pairs of faces by their coordinates", glued);
    if (!status && walls)
        esdg_warn("%" PRId64 " named faces lie back to back and are kept as a wall without thickness, as on %s; "
                  "--glue '%s' would let the flow through",
                  walls, raw_cell_place(&mesh->raw, mesh->outer.at[first_wall].cell).text,
                  outer_name(mesh, first_wall));
    return status;
}

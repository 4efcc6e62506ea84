#include "assemble/match.h"

#include "base/vector3.h"

// As fractions of the local edge.
static const double STATED_GAP = 0.1, FOUND_GAP = 0.01, NOISY_GAP = 0.3;

double stated_tolerance(const Assembly *mesh, const FaceOutline *outline) {
    const double edge = outline->shortest_edge;
    return fmin(NOISY_GAP * edge, fmax(STATED_GAP * edge, noise_at(mesh, outline->centre)));
}

double found_tolerance(const Assembly *mesh, int32_t outer) {
    const double edge = cell_shortest_edge(mesh, mesh->outer.at[outer].cell);
    return fmin(NOISY_GAP * edge, fmax(FOUND_GAP * edge, noise_at(mesh, outer_outline(mesh, outer).centre)));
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
    const EsdgStatus status = point_tree_find(
        &mesh->outer_centres, esdg_bounds_widened(esdg_bounds_of_point(ours.centre), tolerance), scratch);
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
    link_faces(mesh, ours->cell, ours->face,
               (Link){theirs->cell, transform, (int8_t)theirs->face, (int8_t)match.orientation});
    if (link_is_sound(mesh, ours->cell, ours->face))
        return ESDG_OK;
    return esdg_fail(
        ESDG_BAD_INPUT, "%s overlap: %s and %s have a face in the same place and lie on the same side of it%s",
        mesh->raw.zone_names.count > 1 ? "zones" : "elements", raw_cell_place(&mesh->raw, ours->cell).text,
        raw_cell_place(&mesh->raw, theirs->cell).text,
        mesh->raw.zone_names.count > 1 ? "; choose zones that do not overlap with --zone" : "; remove one of them");
}

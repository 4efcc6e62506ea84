// The motions that paired the faces were guesses. These are fitted to all the paired corners, and made to agree.
#include <string.h>

#include "assemble/assembly.h"
#include "base/vector3.h"

// Motions that meet this nearly are meant to meet exactly.
static const double NEARLY = 1e-5;

static EsdgStatus refit_motion(Assembly *mesh, int32_t motion, PairList *pairs) {
    pairs->count = 0;
    for (int64_t outer = 0; outer < mesh->outer.count; outer++) {
        const OuterFace *face = &mesh->outer.at[outer];
        const Link *link = outer_link(mesh, outer);
        if (link->cell < 0 || link->label / 2 != motion || link->label % 2)
            continue;
        int32_t ours[4], theirs[4];
        const int count = face_corner_nodes(mesh, face->cell, face->face, ours);
        face_corner_nodes(mesh, link->cell, link->face, theirs);
        const int *their_corner =
            esdg_orientation_corners(cell_face(mesh, face->cell, face->face).kind, link->orientation);
        if (LIST_RESERVE(*pairs, count))
            return ESDG_SYSTEM_ERROR;
        for (int c = 0; c < count; c++, pairs->count++) {
            memcpy(pairs->at[pairs->count].from, node_position(mesh, theirs[their_corner[c]]), sizeof(double[3]));
            memcpy(pairs->at[pairs->count].to, node_position(mesh, ours[c]), sizeof(double[3]));
        }
    }
    if (pairs->count)
        mesh->motions.at[motion] = motion_fit(pairs->at, pairs->count, mesh->dimension);
    return ESDG_OK;
}

// A sector that is periodic along its axis too.
static void align_with_axis(const EsdgTransform *rotation, double translation[3]) {
    const Screw screw = screw_of_motion(rotation);
    double across[3];
    esdg_cross(screw.axis, translation, across);
    const double along = esdg_dot(screw.axis, translation);
    for (int d = 0; d < 3 && esdg_norm(across) < NEARLY * fabs(along); d++)
        translation[d] = along * screw.axis[d];
}

// The three translations of a hexagonal cell.
static void close_triangle(const double first[3], const double second[3], double third[3]) {
    for (int signs = 0; signs < 4; signs++) {
        double sum[3];
        for (int d = 0; d < 3; d++)
            sum[d] = (signs & 1 ? -first[d] : first[d]) + (signs & 2 ? -second[d] : second[d]);
        if (esdg_distance(sum, third) < NEARLY * esdg_norm(third))
            memcpy(third, sum, sizeof sum);
    }
}

static void reconcile_translation(Assembly *mesh, int64_t motion) {
    enum { MOST_COMPARED = 16 };
    EsdgTransform *motions = mesh->motions.at;
    for (int64_t a = 0; a < mesh->motions.count && a < MOST_COMPARED; a++) {
        if (!esdg_transform_is_translation(&motions[a])) {
            align_with_axis(&motions[a], motions[motion].translation);
            continue;
        }
        for (int64_t b = 0; b < a && a < motion; b++)
            if (esdg_transform_is_translation(&motions[b]))
                close_triangle(motions[a].translation, motions[b].translation, motions[motion].translation);
    }
}

EsdgStatus settle_transforms(Assembly *mesh) {
    EsdgMeshHeader *header = &mesh->header;
    header->transform_count = 2 * (int)mesh->motions.count;
    header->transforms = ESDG_NEW(&mesh->pool, EsdgTransform, header->transform_count);
    EsdgStatus status = esdg_pool_status(&mesh->pool);
    PairList pairs = {0};
    for (int32_t m = 0; m < mesh->motions.count && !status; m++)
        status = refit_motion(mesh, m, &pairs);
    LIST_FREE(pairs);
    for (int64_t m = 0; m < mesh->motions.count && !status; m++) {
        if (esdg_transform_is_translation(&mesh->motions.at[m]))
            reconcile_translation(mesh, m);
        header->transforms[2 * m] = mesh->motions.at[m];
        header->transforms[2 * m + 1] = motion_inverse(&mesh->motions.at[m]);
    }
    return status;
}

#include "element/orientation.h"

int esdg_face_corner_count(EsdgFaceKind kind) {
    static const int counts[] = {4, 3, 2};
    return counts[kind];
}

int esdg_orientation_count(EsdgFaceKind kind) {
    static const int counts[] = {8, 6, 2};
    return counts[kind];
}

const int *esdg_orientation_corners(EsdgFaceKind kind, int orientation) {
    static const int corners[3][8][4] = {
        {{0, 1, 2, 3},
         {2, 3, 0, 1},
         {1, 0, 3, 2},
         {3, 2, 1, 0},
         {0, 2, 1, 3},
         {1, 3, 0, 2},
         {2, 0, 3, 1},
         {3, 1, 2, 0}},
        {{0, 1, 2}, {2, 1, 0}, {1, 2, 0}, {0, 2, 1}, {2, 0, 1}, {1, 0, 2}},
        {{0, 1}, {1, 0}},
    };
    return corners[kind][orientation];
}

int esdg_orientation_find(EsdgFaceKind kind, const int64_t *ours, const int64_t *theirs) {
    const int count = esdg_face_corner_count(kind);
    for (int orientation = 0; orientation < esdg_orientation_count(kind); orientation++) {
        const int *corners = esdg_orientation_corners(kind, orientation);
        int agreeing = 0;
        while (agreeing < count && ours[agreeing] == theirs[corners[agreeing]])
            agreeing++;
        if (agreeing == count)
            return orientation;
    }
    return -1;
}

int esdg_orientation_inverse(EsdgFaceKind kind, int orientation) {
    const int *corners = esdg_orientation_corners(kind, orientation);
    const int64_t theirs[4] = {0, 1, 2, 3}, ours[4] = {corners[0], corners[1], corners[2], corners[3]};
    return esdg_orientation_find(kind, theirs, ours); // NOLINT(readability-suspicious-call-argument): their view
}

void esdg_orientation_gauss_nodes(EsdgFaceKind kind, int orientation, int n, int *theirs) {
    const int b_count = kind == ESDG_FACE_EDGE ? 1 : n;
    for (int a = 0; a < n; a++)
        for (int b = 0; b < b_count; b++) {
            const int their_a = orientation & 1 ? n - 1 - a : a, their_b = orientation & 2 ? n - 1 - b : b;
            *theirs++ = orientation & 4 ? their_b * n + their_a : their_a * b_count + their_b;
        }
}

void esdg_orientation_lattice_nodes(EsdgFaceKind kind, int orientation, int order, int *theirs) {
    if (kind != ESDG_FACE_TRIANGLE) {
        esdg_orientation_gauss_nodes(kind, orientation, order + 1, theirs);
        return;
    }
    const int *corners = esdg_orientation_corners(kind, orientation);
    for (int a = 0; a <= order; a++)
        for (int b = 0; a + b <= order; b++) {
            int barycentric[3] = {0, 0, 0};
            barycentric[corners[0]] = order - a - b;
            barycentric[corners[1]] = b;
            barycentric[corners[2]] = a;
            *theirs++ = esdg_lattice_index(ESDG_TRI, order, (const int[3]){barycentric[2], barycentric[1], 0});
        }
}

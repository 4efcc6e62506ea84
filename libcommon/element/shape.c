#include "element/shape.h"

#include <math.h>

#define QUAD ESDG_FACE_QUAD
#define TRIANGLE ESDG_FACE_TRIANGLE
#define EDGE ESDG_FACE_EDGE

// clang-format off
const EsdgShapeInfo esdg_shapes[ESDG_SHAPE_COUNT] = {
    {"hex", 3, 8, 6, {{0, 0, 0}, {0, 0, 0}, {0, 0, 0}}, 8,
     {{0, -1, QUAD}, {0, 1, QUAD}, {1, -1, QUAD}, {1, 1, QUAD}, {2, -1, QUAD}, {2, 1, QUAD}}},
    {"prism", 3, 6, 5, {{0, 0, 0}, {1, 0, 0}, {0, 0, 0}}, 4,
     {{0, -1, QUAD}, {0, 1, QUAD}, {1, -1, QUAD}, {2, -1, TRIANGLE}, {2, 1, TRIANGLE}}},
    {"pyramid", 3, 5, 5, {{0, 0, 0}, {0, 0, 0}, {1, 1, 0}}, 8.0 / 3,
     {{0, -1, TRIANGLE}, {0, 1, TRIANGLE}, {1, -1, TRIANGLE}, {1, 1, TRIANGLE}, {2, -1, QUAD}}},
    {"tet", 3, 4, 4, {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}}, 4.0 / 3,
     {{0, -1, TRIANGLE}, {0, 1, TRIANGLE}, {1, -1, TRIANGLE}, {2, -1, TRIANGLE}}},
    {"quad", 2, 4, 4, {{0, 0, 0}, {0, 0, 0}, {0, 0, 0}}, 4,
     {{0, -1, EDGE}, {0, 1, EDGE}, {1, -1, EDGE}, {1, 1, EDGE}}},
    {"tri", 2, 3, 3, {{0, 0, 0}, {1, 0, 0}, {0, 0, 0}}, 2,
     {{0, -1, EDGE}, {0, 1, EDGE}, {1, -1, EDGE}}},
};
// clang-format on

int esdg_shape_mode_count(EsdgShape shape, int degree) {
    const int n = degree + 1, triangle = n * (n + 1) / 2;
    const int counts[ESDG_SHAPE_COUNT] = {n * n * n, triangle * n, triangle * (2 * n + 1) / 3, triangle * (n + 2) / 3,
                                          n * n,     triangle};
    return counts[shape];
}

void esdg_lattice_list(EsdgShape shape, int order, int (*ijk)[3]) {
    for (int i = 0; i <= order; i++)
        for (int j = 0; j < esdg_shape_j_count(shape, order, i); j++)
            for (int k = 0; k < esdg_shape_k_count(shape, order, i, j); k++, ijk++) {
                (*ijk)[0] = i;
                (*ijk)[1] = j;
                (*ijk)[2] = k;
            }
}

int esdg_lattice_index(EsdgShape shape, int order, const int ijk[3]) {
    int before = 0;
    for (int i = 0; i <= order; i++)
        for (int j = 0; j < esdg_shape_j_count(shape, order, i); j++) {
            const int column = esdg_shape_k_count(shape, order, i, j);
            if (i == ijk[0] && j == ijk[1])
                return ijk[2] >= 0 && ijk[2] < column ? before + ijk[2] : -1;
            before += column;
        }
    return -1;
}

// The largest index in direction m, given those of the directions that shrink it.
static int lattice_span(EsdgShape shape, int order, const int ijk[3], int m) {
    for (int l = m + 1; l < 3; l++)
        order -= esdg_shapes[shape].shrinks[l][m] ? ijk[l] : 0;
    return order;
}

void esdg_lattice_eta(EsdgShape shape, int order, const int ijk[3], double eta[3]) {
    eta[2] = 0;
    for (int m = 0; m < esdg_shapes[shape].dimension; m++) {
        const int span = lattice_span(shape, order, ijk, m);
        eta[m] = span ? (2.0 * ijk[m] - span) / span : -1;
    }
}

int esdg_lattice_face_nodes(EsdgShape shape, int order, int face, int *nodes) {
    const EsdgFace *info = &esdg_shapes[shape].faces[face];
    const int l = info->direction;
    int count = 0;
    for (int a = 0; a <= order; a++) {
        const int last_b = info->kind == EDGE ? 0 : order - (info->kind == TRIANGLE ? a : 0);
        for (int b = 0; b <= last_b; b++) {
            int ijk[3] = {0, 0, 0};
            ijk[l == 0 ? 1 : 0] = a;
            ijk[l == 2 ? 1 : 2] = b;
            ijk[l] = info->side < 0 ? 0 : lattice_span(shape, order, ijk, l);
            nodes[count++] = esdg_lattice_index(shape, order, ijk);
        }
    }
    return count;
}

// The extent of the shape in direction m, as a fraction of the cube's.
static double extent(EsdgShape shape, const double eta[3], int m) {
    double fraction = 1;
    for (int l = m + 1; l < 3; l++)
        fraction *= esdg_shapes[shape].shrinks[l][m] ? (1 - eta[l]) / 2 : 1;
    return fraction;
}

void esdg_shape_xi_of_eta(EsdgShape shape, const double eta[3], double xi[3]) {
    for (int m = 0; m < 3; m++)
        xi[m] = (1 + eta[m]) * extent(shape, eta, m) - 1;
}

void esdg_shape_eta_of_xi(EsdgShape shape, const double xi[3], double eta[3]) {
    for (int m = 2; m >= 0; m--) {
        const double fraction = extent(shape, eta, m);
        eta[m] = fabs(fraction) > 1e-14 ? (1 + xi[m]) / fraction - 1 : -1;
    }
}

double esdg_shape_collapse(EsdgShape shape, const double eta[3], double lambda[3][3]) {
    const double extents[3] = {extent(shape, eta, 0), extent(shape, eta, 1), 1};
    for (int l = 0; l < 3; l++) {
        const double others = extents[(l + 1) % 3] * extents[(l + 2) % 3];
        for (int m = 0; m < 3; m++)
            lambda[l][m] = m == l ? others : esdg_shapes[shape].shrinks[m][l] ? others * (1 + eta[l]) / 2 : 0;
    }
    return extents[0] * extents[1];
}

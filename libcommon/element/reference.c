#include "element/reference.h"

#include "element/polynomial.h"

enum { MOST_FACE_POINTS = 64 };

int esdg_face_weights(EsdgFaceKind kind, int n, double *weights) {
    double x[MOST_FACE_POINTS], w[MOST_FACE_POINTS];
    esdg_gauss_rule(n, x, w);
    int count = 0;
    for (int a = 0; a < n; a++)
        for (int b = 0; b < (kind == ESDG_FACE_EDGE ? 1 : n); b++)
            weights[count++] =
                kind == ESDG_FACE_EDGE ? w[a] : w[a] * w[b] * (kind == ESDG_FACE_TRIANGLE ? (1 - x[b]) / 2 : 1);
    return count;
}

EsdgGrid esdg_face_grid(EsdgShape shape, int face, int n, const double *points) {
    static const double ends[2] = {-1, 1};
    const EsdgFace *info = &esdg_shapes[shape].faces[face];
    EsdgGrid grid = {{n, n, esdg_shapes[shape].dimension == 3 ? n : 1}, {points, points, points}};
    grid.count[info->direction] = 1;
    grid.eta[info->direction] = &ends[info->side > 0];
    return grid;
}

EsdgGrid esdg_reference_grid(const EsdgReference *reference) {
    const int n = reference->n;
    return (EsdgGrid){{n, n, reference->dimension == 3 ? n : 1},
                      {reference->points, reference->points, reference->points}};
}

static void describe_direction(EsdgReference *reference, int l) {
    const EsdgShapeInfo *info = &esdg_shapes[reference->shape];
    EsdgDirection *direction = &reference->directions[l];
    const int n = reference->n;
    direction->stride = 1;
    for (int m = l + 1; m < reference->dimension; m++) {
        direction->stride *= n;
        direction->is_sheared |= info->shrinks[m][l];
    }
    for (int line = 0; line < reference->face_node_count; line++)
        direction->first_node[line] = line / direction->stride * direction->stride * n + line % direction->stride;
    for (int i = 0; i < n; i++) {
        const double c = (1 - reference->points[i]) / 2;
        direction->own[i] = (info->shrinks[l][0] ? c : 1) * (info->shrinks[l][1] ? c : 1);
        direction->shear[i] = direction->is_sheared ? direction->own[i] * (1 + reference->points[i]) / 2 : 0;
    }
    direction->face[1] = -1;
    for (int face = 0; face < info->face_count; face++) {
        const int side = info->faces[face].side;
        if (info->faces[face].direction != l)
            continue;
        direction->face[side > 0] = face;
        for (int m = 0; m < 3; m++)
            reference->face_normal[face][m] = m == l ? side : side > 0 && info->shrinks[m][l];
    }
    esdg_face_weights(info->faces[direction->face[0]].kind, n, direction->weight);
}

EsdgStatus esdg_reference_create(EsdgPool *pool, EsdgShape shape, int degree, EsdgReference *reference) {
    const EsdgShapeInfo *info = &esdg_shapes[shape];
    const int n = degree + 1, face_node_count = esdg_face_node_count(info->dimension, degree);
    *reference = (EsdgReference){.shape = shape,
                                 .degree = degree,
                                 .n = n,
                                 .dimension = info->dimension,
                                 .node_count = face_node_count * n,
                                 .mode_count = esdg_shape_mode_count(shape, degree),
                                 .face_count = info->face_count,
                                 .face_node_count = face_node_count};
    for (int l = 0; l < info->dimension; l++) {
        reference->directions[l].first_node = ESDG_NEW(pool, int, face_node_count);
        reference->directions[l].weight = ESDG_NEW(pool, double, face_node_count);
    }
    const EsdgStatus status = esdg_basis_create_gauss(pool, shape, degree, n, &reference->basis, &reference->weight);
    if (status)
        return status;
    double unused[ESDG_MAX_POINTS];
    esdg_gauss_rule(n, reference->points, reference->weights);
    for (int i = 0; i < n; i++)
        esdg_lagrange(n, reference->points, reference->points[i], unused, reference->derivative[i]);
    for (int end = 0; end < 2; end++)
        esdg_lagrange(n, reference->points, 2 * end - 1, reference->to_end[end], unused);
    for (int l = 0; l < info->dimension; l++)
        describe_direction(reference, l);
    return ESDG_OK;
}

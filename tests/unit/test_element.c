// Properties of the reference shapes.
#include <math.h>
#include <stdlib.h>

#include "assertions.h"
#include "base/vector3.h"
#include "element/orientation.h"
#include "element/reference.h"

enum { MOST_NODES = ESDG_MAX_POINTS * ESDG_MAX_POINTS * ESDG_MAX_POINTS };

static unsigned short seed[3] = {1, 2, 3};

static void fill_randomly(int count, double *values) {
    for (int i = 0; i < count; i++)
        values[i] = 2 * erand48(seed) - 1;
}

static void modes_are_orthonormal_and_weights_fill_the_shape(void **state) {
    (void)state;
    static double modal[MOST_NODES], nodal[MOST_NODES], back[MOST_NODES];
    for (EsdgShape shape = 0; shape <= ESDG_TRI; shape++)
        for (int degree = 1; degree <= ESDG_MAX_DEGREE; degree++) {
            EsdgPool pool = {0};
            EsdgReference reference;
            assert_int_equal(esdg_reference_create(&pool, shape, degree, &reference), ESDG_OK);
            fill_randomly(reference.mode_count, modal);
            esdg_basis_evaluate(&reference.basis, ESDG_VALUES, modal, nodal);
            double volume = 0;
            for (int node = 0; node < reference.node_count; node++) {
                volume += reference.weight[node];
                nodal[node] *= esdg_shape_is_nodal(shape) ? 1 : reference.weight[node];
            }
            assert_close(volume, esdg_shapes[shape].volume, 1e-13);
            esdg_basis_integrate(&reference.basis, nodal, back);
            for (int mode = 0; mode < reference.mode_count; mode++)
                assert_close(back[mode], modal[mode], 1e-13);
            esdg_pool_release(&pool);
        }
}

// u^T Q^m v + v^T Q^m u minus the surface integral of u v n_m, built from the tables that the kernels use.
static double summation_defect(const EsdgReference *reference, int m, const double *u, const double *v) {
    double defect = 0;
    for (int l = 0; l < reference->dimension; l++) {
        const EsdgDirection *direction = &reference->directions[l];
        for (int line = 0; line < reference->face_node_count; line++) {
            const double *a = u + direction->first_node[line], *b = v + direction->first_node[line];
            double sum = 0, ends[2][2] = {{0}};
            for (ptrdiff_t i = 0, s = direction->stride; i < reference->n; i++) {
                const double lambda =
                    m == l ? direction->own[i] : esdg_shapes[reference->shape].shrinks[m][l] * direction->shear[i];
                for (ptrdiff_t j = 0; j < reference->n; j++)
                    sum += reference->weights[i] * lambda * reference->derivative[i][j] *
                           (a[i * s] * b[j * s] + b[i * s] * a[j * s]);
                for (int end = 0; end < 2; end++) {
                    ends[end][0] += reference->to_end[end][i] * a[i * s];
                    ends[end][1] += reference->to_end[end][i] * b[i * s];
                }
            }
            for (int end = 0; end < 2; end++)
                if (direction->face[end] >= 0)
                    sum -= reference->face_normal[direction->face[end]][m] * ends[end][0] * ends[end][1];
            defect += direction->weight[line] * sum;
        }
    }
    return defect;
}

static void operators_sum_by_parts(void **state) {
    (void)state;
    static double modal[MOST_NODES], u[MOST_NODES], v[MOST_NODES];
    for (EsdgShape shape = 0; shape <= ESDG_TRI; shape++)
        for (int degree = 1; degree <= ESDG_MAX_DEGREE; degree++) {
            EsdgPool pool = {0};
            EsdgReference reference;
            assert_int_equal(esdg_reference_create(&pool, shape, degree, &reference), ESDG_OK);
            fill_randomly(reference.mode_count, modal);
            esdg_basis_evaluate(&reference.basis, ESDG_VALUES, modal, u);
            fill_randomly(reference.node_count, v);
            for (int m = 0; m < reference.dimension; m++)
                assert_close(summation_defect(&reference, m, u, v), 0, 1e-14 * reference.node_count);
            esdg_pool_release(&pool);
        }
}

static void orientations_invert_and_follow_their_corners(void **state) {
    (void)state;
    for (EsdgFaceKind kind = 0; kind <= ESDG_FACE_EDGE; kind++)
        for (int code = 0; code < esdg_orientation_count(kind); code++) {
            int there[16], back[16];
            esdg_orientation_lattice_nodes(kind, code, 1, there);
            assert_memory_equal(there, esdg_orientation_corners(kind, code),
                                (size_t)esdg_face_corner_count(kind) * sizeof(int));
            esdg_orientation_lattice_nodes(kind, code, 3, there);
            esdg_orientation_lattice_nodes(kind, esdg_orientation_inverse(kind, code), 3, back);
            for (int node = 0; node < (int[]){16, 10, 4}[kind]; node++)
                assert_int_equal(back[there[node]], node);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(modes_are_orthonormal_and_weights_fill_the_shape),
        cmocka_unit_test(operators_sum_by_parts),
        cmocka_unit_test(orientations_invert_and_follow_their_corners),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// The geometry that the kernels find for a batch of randomly curved elements.
#include <math.h>
#include <stdlib.h>

#include "assertions.h"
#include "base/vector3.h"
#include "flow/shape_store.h"

enum { MOST_NODES = 125, MOST_GEOMETRY_NODES = 64 };

static unsigned short seed[3] = {1, 2, 3};

typedef struct {
    const EsdgKernels *kernels;
    EsdgShapeTools *tools;
    EsdgContext context;
    EsdgBatch batch;
    double nodes[ESDG_MAX_LANES][MOST_GEOMETRY_NODES][3];
} Trial;

static void draw_element(Trial *trial, int lane, double roughness) {
    const EsdgMap *map = &trial->tools->map;
    for (int node = 0; node < map->node_count; node++)
        for (int d = 0; d < esdg_shapes[map->shape].dimension; d++)
            trial->nodes[lane][node][d] =
                3 + (map->lattice[node][d] + 0.2 * map->lattice[node][0] + roughness * erand48(seed)) / map->order;
    esdg_shape_tools_load(trial->tools, (const double(*)[3])trial->nodes[lane], lane, trial->kernels->lanes);
}

// Of the first lane.
static double entry(const Trial *trial, const double *array, ptrdiff_t index) {
    return array[index * trial->kernels->lanes];
}

// The integral of A^m . grad_xi(u), which equals that of u n over the surface if A has no divergence.
static void check_divergence_theorem(const Trial *trial) {
    const EsdgReference *reference = &trial->tools->operators.reference;
    const ptrdiff_t step = trial->batch.mass != ESDG_MASS_CONSTANT, lines = reference->face_node_count;
    double modal[MOST_NODES], nodal[MOST_NODES], defect[3] = {0, 0, 0};
    for (int mode = 0; mode < reference->mode_count; mode++)
        modal[mode] = 2 * erand48(seed) - 1;
    for (int l = 0; l < reference->dimension; l++) {
        esdg_basis_evaluate(&reference->basis, l, modal, nodal);
        for (int node = 0; node < reference->node_count; node++)
            for (int md = 0; md < 9; md++)
                defect[md % 3] += reference->weight[node] * nodal[node] *
                                  trial->tools->operators.eta_by_xi[node][l][md / 3] *
                                  entry(trial, trial->batch.metrics, 9 * step * node + md);
    }
    esdg_basis_evaluate(&reference->basis, ESDG_VALUES, modal, nodal);
    for (int face = 0; face < reference->face_count; face++) {
        const EsdgFace *info = &esdg_shapes[reference->shape].faces[face];
        const EsdgDirection *direction = &reference->directions[info->direction];
        for (int line = 0; line < lines; line++)
            for (int i = 0; i < reference->n; i++)
                for (int d = 0; d < 3; d++)
                    defect[d] -= direction->weight[line] * reference->to_end[info->side > 0][i] *
                                 nodal[direction->first_node[line] + i * direction->stride] *
                                 entry(trial, trial->batch.normals, 3 * (step ? face * lines + line : face) + d);
    }
    assert_close(esdg_norm(defect), 0, 1e-13);
}

// J keeps the volume and is what esdg-post weighs with, and a dense inverse takes the moments of a constant back to it.
static void check_mass(EsdgPool *pool, const Trial *trial) {
    EsdgShapeTools *tools = trial->tools;
    const EsdgReference *reference = &tools->operators.reference;
    EsdgMass mass;
    assert_int_equal(esdg_mass_create(pool, reference, &mass), ESDG_OK);
    esdg_map_load(&tools->map, trial->nodes[0]);
    esdg_map_sample_metrics(&tools->map, &tools->metric.nodes);
    assert_true(esdg_mass_load(&mass, tools->map.is_affine, tools->metric.nodes.jacobian));
    assert_int_equal(mass.kind, trial->batch.mass);
    double nodal[MOST_NODES], moments[MOST_NODES], modal[MOST_NODES] = {0}, lost_volume = 0;
    for (int node = 0; node < reference->node_count; node++) {
        const double jacobian = entry(trial, trial->batch.jacobian, tools->map.is_affine ? 0 : node);
        assert_close(jacobian, mass.jacobian[node], 1e-13);
        nodal[node] = reference->weight[node] * jacobian;
        lost_volume += reference->weight[node] * tools->metric.nodes.jacobian[node] - nodal[node];
    }
    assert_close(lost_volume, 0, 1e-13);
    if (mass.kind != ESDG_MASS_DENSE)
        return;
    esdg_basis_integrate(&reference->basis, nodal, moments);
    for (int row = 0; row < reference->mode_count; row++)
        for (int column = 0; column < reference->mode_count; column++) {
            const int high = row > column ? row : column, low = row + column - high;
            modal[row] += entry(trial, trial->batch.inverse_mass, high * (high + 1) / 2 + low) * moments[column];
        }
    esdg_basis_evaluate(&reference->basis, ESDG_VALUES, modal, nodal);
    for (int node = 0; node < reference->node_count; node++)
        assert_close(nodal[node], 1, 1e-12);
}

// A restart needs that, as elements change batches with their levels.
static void check_independence_of_other_lanes(Trial *trial) {
    const int count = trial->batch.mass == ESDG_MASS_CONSTANT ? 9 : 9 * trial->tools->operators.reference.node_count;
    double before[9 * MOST_NODES];
    for (int i = 0; i < count; i++)
        before[i] = entry(trial, trial->batch.metrics, i);
    for (int lane = 1; lane < trial->kernels->lanes; lane++)
        draw_element(trial, lane, 0);
    trial->kernels->fill_geometry(&trial->context, &trial->batch, &trial->tools->maps);
    for (int i = 0; i < count; i++)
        assert_close(entry(trial, trial->batch.metrics, i), before[i], 0);
}

static void check_shape(EsdgShape shape, int order, int degree) {
    EsdgPool pool = {0};
    EsdgShapeStore store = {.pool = &pool};
    Trial trial = {0};
    assert_int_equal(esdg_flow_select_kernels(&trial.kernels), ESDG_OK);
    assert_int_equal(esdg_shape_store_get(&store, shape, order, degree, &trial.tools), ESDG_OK);
    EsdgShapeTools *tools = trial.tools;
    const int lanes = trial.kernels->lanes;
    trial.context.work = trial.kernels->create_workspace(&pool, degree + 1, tools->operators.reference.face_node_count);
    draw_element(&trial, 0, 0);
    assert_true(tools->map.is_affine);
    for (int lane = 0; lane < lanes; lane++)
        draw_element(&trial, lane, 0.05);
    assert_int_equal(tools->map.is_affine, tools->map.node_count == esdg_shapes[shape].dimension + 1);
    assert_int_equal(esdg_metric_prepare_correction(&tools->metric, &tools->map), ESDG_OK);
    const EsdgProblem problem = {.degree = degree};
    trial.batch =
        (EsdgBatch){.operators = &tools->operators, .mass = esdg_mass_usual_kind(shape, tools->map.is_affine)};
    double *memory = ESDG_NEW(&pool, double, (lanes * esdg_batch_size(&problem, shape, trial.batch.mass)));
    esdg_batch_lay_out(&problem, shape, lanes, memory, &trial.batch);
    if (trial.batch.mass == ESDG_MASS_WEIGHT_ADJUSTED)
        assert_int_equal(trial.kernels->check_projected_jacobian(&trial.context, &tools->operators, &tools->maps),
                         (1U << lanes) - 1);
    assert_int_equal(trial.kernels->fill_geometry(&trial.context, &trial.batch, &tools->maps), (1U << lanes) - 1);
    check_divergence_theorem(&trial);
    check_mass(&pool, &trial);
    check_independence_of_other_lanes(&trial);
    esdg_pool_release(&pool);
}

static void curved_elements_keep_the_divergence_theorem_and_constants(void **state) {
    (void)state;
    for (EsdgShape shape = 0; shape <= ESDG_TRI; shape++)
        for (int both = 0; both < 12; both++)
            check_shape(shape, 1 + both % 3, 1 + both / 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(curved_elements_keep_the_divergence_theorem_and_constants)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// Gradients, forces and point location on single curved elements, for fields that their spaces hold exactly.

#include <stdlib.h>
#include <string.h>

#include "analysis/forces.h"
#include "analysis/probes.h"
#include "analysis/sampler.h"
#include "assertions.h"

enum { ORDER = 2, DEGREE = 3 };

static const EsdgGas gas = {.gamma = 1.4, .gas_constant = 1, .prandtl = 0.71, .viscosity = 0.3};

// A mesh of one element, whose faces are boundary 0.
typedef struct {
    EsdgShape shape;
    int dimension;
    double thickness;
    EsdgMeshHeader mesh;
    EsdgMeshSlice slice;
} Cell;

// A slab that sags by 0.2 over its length of 2, however thin it is.
static void place(const Cell *cell, const double xi[3], double x[3]) {
    const double depth = cell->dimension == 3 ? xi[2] : 0;
    x[0] = 5 + xi[0] + 0.1 * cell->thickness * xi[0] * xi[1];
    x[1] = cell->thickness * xi[1] + 0.2 * xi[0] * xi[0] + 0.1 * depth * depth;
    x[2] = depth * (1 + 0.1 * xi[0]);
}

static void lattice_xi(const int ijk[3], int order, double xi[3]) {
    for (int d = 0; d < 3; d++)
        xi[d] = 2.0 * ijk[d] / order - 1;
}

static Cell make_cell(int shape, double thickness) {
    Cell cell = {.shape = (EsdgShape)shape, .dimension = esdg_shapes[shape].dimension, .thickness = thickness};
    cell.mesh = (EsdgMeshHeader){.dimension = cell.dimension, .order = ORDER, .element_count = 1, .boundary_count = 1};
    assert_int_equal(esdg_slice_allocate(&cell.slice, 0, 1), ESDG_OK);
    const int count = esdg_shape_mode_count(cell.shape, ORDER);
    cell.slice.shapes[0] = (int8_t)shape;
    cell.slice.node_starts[1] = count;
    cell.slice.nodes = esdg_pool_allocate(&cell.slice.pool, count, sizeof *cell.slice.nodes);
    memset(cell.slice.links, 0, sizeof *cell.slice.links);
    int ijk[27][3];
    esdg_lattice_list(cell.shape, ORDER, ijk);
    for (int node = 0; node < count; node++) {
        double xi[3];
        lattice_xi(ijk[node], ORDER, xi);
        place(&cell, xi, cell.slice.nodes[node]);
    }
    return cell;
}

typedef void Field(const double x[3], int dimension, double conserved[ESDG_VARIABLES]);

// Interpolates on the lattice of the degree, with a map's fit.
static double *interpolate(Cell *cell, Field *field) {
    EsdgMap map;
    assert_int_equal(esdg_map_create(&cell->slice.pool, cell->shape, DEGREE, &map), ESDG_OK);
    const int count = map.node_count;
    double *coefficients = ESDG_NEW(&cell->slice.pool, double, ((int64_t)count * ESDG_VARIABLES));
    for (int node = 0; node < count; node++) {
        double xi[3], x[3], conserved[ESDG_VARIABLES];
        lattice_xi(map.lattice[node], DEGREE, xi);
        place(cell, xi, x);
        field(x, cell->dimension, conserved);
        for (int v = 0; v < ESDG_VARIABLES; v++)
            for (int mode = 0; mode < count; mode++)
                coefficients[v * count + mode] += map.fit[mode * count + node] * conserved[v];
    }
    return coefficients;
}

static const double slopes[ESDG_VARIABLES][3] = {
    {0.1, -0.2, 0.15}, {0.3, 0.7, -0.4}, {-0.5, 0.2, 0.6}, {0.8, -0.1, 0.25}, {1, 2, 3}};

static void linear_field(const double x[3], int dimension, double conserved[ESDG_VARIABLES]) {
    static const double base[ESDG_VARIABLES] = {1, 0, 0, 0, 50};
    for (int v = 0; v < ESDG_VARIABLES; v++)
        conserved[v] = v == 3 && dimension == 2 ? 0 : base[v] + esdg_dot(slopes[v], x);
}

static void gradients_are_exact_at_every_lattice_point_collapsed_ones_too(void **state) {
    (void)state;
    for (int shape = 0; shape < ESDG_SHAPE_COUNT; shape++) {
        Cell cell = make_cell(shape, 1);
        const int count = esdg_shape_mode_count(cell.shape, DEGREE);
        int ijk[64][3];
        double eta[64][3];
        esdg_lattice_list(cell.shape, DEGREE, ijk);
        for (int p = 0; p < count; p++)
            esdg_lattice_eta(cell.shape, DEGREE, ijk[p], eta[p]);
        EsdgSampler sampler;
        assert_int_equal(esdg_sampler_create_at_points(&cell.slice.pool, cell.shape, ORDER, DEGREE, count,
                                                       (const double(*)[3])eta, &sampler),
                         ESDG_OK);
        esdg_map_load(&sampler.map, esdg_slice_nodes(&cell.slice, 0));
        esdg_sample_positions(&sampler);
        esdg_sample_frames(&sampler);
        esdg_sample_flow(&sampler, &gas, interpolate(&cell, linear_field), sampler.frames);
        for (int p = 0; p < count; p++) {
            double u[ESDG_VARIABLES] = {0};
            linear_field(sampler.x[p], cell.dimension, u);
            for (int c = 0; c < 3 && c < cell.dimension; c++)
                for (int d = 0; d < 3 && d < cell.dimension; d++)
                    assert_close(sampler.flow[p].velocity_gradient[c][d],
                                 (slopes[1 + c][d] - u[1 + c] / u[0] * slopes[0][d]) / u[0], 1e-11);
        }
        esdg_pool_release(&cell.slice.pool);
    }
}

// The volume, and its first moment about a point.
static double measure(Cell *cell, const double origin[3], double moment[3]) {
    EsdgPool *pool = &cell->slice.pool;
    EsdgBasis rule;
    EsdgMap map;
    EsdgMapSamples samples;
    double *weights = NULL, volume = 0;
    assert_int_equal(esdg_basis_create_gauss(pool, cell->shape, 1, 8, &rule, &weights), ESDG_OK);
    assert_int_equal(esdg_map_create(pool, cell->shape, ORDER, &map), ESDG_OK);
    const EsdgGrid grid = {{8, 8, 8}, {rule.eta[0], rule.eta[0], rule.eta[0]}};
    assert_int_equal(esdg_map_samples_create(pool, &map, grid, &samples), ESDG_OK);
    esdg_map_load(&map, esdg_slice_nodes(&cell->slice, 0));
    esdg_map_sample_positions(&map, &samples);
    esdg_map_sample_metrics(&map, &samples);
    for (int p = 0; p < rule.point_count; p++) {
        volume += weights[p] * samples.jacobian[p];
        for (int d = 0; d < 3; d++)
            moment[d] += weights[p] * samples.jacobian[p] * (samples.x[p][d] - origin[d]);
    }
    return volume;
}

// With the pressure and the flux of mass of linear_field's last and middle values.
static void fill_nodes(const Cell *cell, const EsdgSurfaceFace *face, EsdgBoundaryNode *nodes) {
    for (int node = 0; node < esdg_face_node_count(cell->dimension, DEGREE); node++) {
        const double *area = face->areas[node];
        double values[ESDG_VARIABLES];
        linear_field(face->x[node], cell->dimension, values);
        nodes[node] =
            (EsdgBoundaryNode){{.pressure = values[4], .mass_flux = esdg_dot(values + 1, area) / esdg_norm(area)},
                               {area[0], area[1], area[2]}};
    }
}

static EsdgLoad load_on_all_faces(Cell *cell, const EsdgCaseReference *reference) {
    EsdgSurface surface;
    assert_int_equal(
        esdg_surface_create(&cell->slice.pool, &cell->mesh, &cell->slice, (bool[]){true}, DEGREE, &surface), ESDG_OK);
    assert_int_equal(surface.face_count, esdg_shapes[cell->shape].face_count);
    EsdgLoad load = {0};
    for (int64_t f = 0; f < surface.face_count; f++) {
        EsdgBoundaryNode nodes[ESDG_MOST_FACE_NODES];
        fill_nodes(cell, &surface.faces[f], nodes);
        esdg_surface_add_load(&surface, &surface.faces[f], nodes, reference, &load);
    }
    return load;
}

static void loads_on_a_closed_surface_obey_the_divergence_theorem(void **state) {
    (void)state;
    const EsdgCaseReference reference = {.p = 7, .origin = {4, 0.5, 0}};
    for (int shape = 0; shape < ESDG_SHAPE_COUNT; shape++) {
        Cell cell = make_cell(shape, 1);
        double arm[3] = {0}, moment[3], divergence = 0;
        const double volume = measure(&cell, reference.origin, arm);
        const double gradient[3] = {slopes[4][0], slopes[4][1], cell.dimension == 3 ? slopes[4][2] : 0};
        esdg_cross(arm, gradient, moment);
        const EsdgLoad load = load_on_all_faces(&cell, &reference);
        for (int d = 0; d < 3; d++) {
            assert_close(load.gauge[d], volume * gradient[d], 1e-11);
            assert_close(load.gauge[3 + d], moment[d], 1e-11);
            assert_close(fabs(load.ambient[d]) + fabs(load.ambient[3 + d]) + fabs(load.viscous[d]), 0, 1e-11);
            divergence += d < cell.dimension ? slopes[1 + d][d] : 0;
        }
        assert_close(load.mass_flow, volume * divergence, 1e-11);
        esdg_pool_release(&cell.slice.pool);
    }
}

static EsdgProbe search(Cell *cell, const double xi[3], double shift_in_y) {
    EsdgProbe probe = {0};
    place(cell, xi, probe.x);
    probe.x[1] += shift_in_y;
    assert_int_equal(esdg_probes_search(&cell->mesh, &cell->slice, 1, &probe), ESDG_OK);
    assert_int_equal(esdg_probes_prepare(&cell->slice.pool, &cell->slice, DEGREE, 1, &probe), ESDG_OK);
    return probe;
}

static void points_are_found_inside_and_on_the_edges_of_thick_and_thin_elements(void **state) {
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int trial = 0; trial < 2 * ESDG_SHAPE_COUNT; trial++) {
        Cell cell = make_cell(trial / 2, trial % 2 ? 1e-4 : 1);
        const double *coefficients = interpolate(&cell, linear_field);
        for (int i = 0; i < 100; i++) {
            double eta[3], xi[3], found[ESDG_VARIABLES], conserved[ESDG_VARIABLES], expected[ESDG_VARIABLES];
            for (int d = 0; d < 3; d++) // a third of them lie at -1 or 1
                eta[d] = fmax(-1, fmin(3 * erand48(seed) - 1.5, 1));
            esdg_shape_xi_of_eta(cell.shape, eta, xi);
            const EsdgProbe probe = search(&cell, xi, 0);
            assert_true(probe.is_found && probe.distance == 0);
            esdg_probe_primitive(&probe, &gas, coefficients, found);
            linear_field(probe.x, cell.dimension, conserved);
            esdg_gas_primitive(&gas, conserved, expected);
            for (int v = 0; v < ESDG_VARIABLES; v++)
                assert_close(found[v], expected[v], 1e-10);
        }
        esdg_pool_release(&cell.slice.pool);
    }
}

static void a_point_just_beyond_a_curved_wall_is_taken_and_a_far_one_is_named(void **state) {
    (void)state;
    const double on_wall[3] = {-0.5, -1, -0.6};
    for (int trial = 0; trial < 2 * ESDG_SHAPE_COUNT; trial++) {
        Cell cell = make_cell(trial / 2, trial % 2 ? 1e-4 : 1);
        const EsdgProbe near = search(&cell, on_wall, -5e-3), far = search(&cell, on_wall, -0.1);
        assert_true(near.is_found && near.distance > 4e-3 && near.distance <= 5.001e-3);
        assert_int_equal(esdg_probes_check(&cell.mesh, 1, &near), ESDG_OK);
        assert_int_equal(esdg_probes_check(&cell.mesh, 1, &far), ESDG_BAD_INPUT);
        assert_non_null(strstr(esdg_error_message(), "(4.5"));
        esdg_pool_release(&cell.slice.pool);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gradients_are_exact_at_every_lattice_point_collapsed_ones_too),
        cmocka_unit_test(loads_on_a_closed_surface_obey_the_divergence_theorem),
        cmocka_unit_test(points_are_found_inside_and_on_the_edges_of_thick_and_thin_elements),
        cmocka_unit_test(a_point_just_beyond_a_curved_wall_is_taken_and_a_far_one_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

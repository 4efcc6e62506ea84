#include <stdio.h>

#include "cases.h"

static const double spacing = 2e-3;

// Fourth-order central differences: the weights of the points -2 to 2.
static double stencil(int i) {
    return (const double[]){1, -8, 0, 8, -1}[i + 2] / (12 * spacing);
}

static void state_at(const EsdgProblem *problem, const double point[4], int direction, double shift,
                     double *primitive) {
    double moved[4] = {point[0], point[1], point[2], point[3]};
    moved[direction] += shift;
    esdg_field_evaluate(problem->exact, moved, moved[3], primitive);
}

// With heat conduction but no stress; in the direction of time it is the conserved state.
static void flux_at(const EsdgProblem *problem, const double point[4], int d, double shift, double *flux) {
    const EsdgGas *gas = &problem->gas;
    double w[ESDG_VARIABLES], other[ESDG_VARIABLES];
    state_at(problem, point, d, shift, w);
    esdg_gas_conserved(gas, w, flux);
    if (d == 3)
        return;
    for (int v = 0; v < ESDG_VARIABLES; v++)
        flux[v] *= w[1 + d];
    flux[1 + d] += w[4];
    flux[4] += w[4] * w[1 + d];
    const double conductivity =
        esdg_gas_viscosity(gas, w[4] / w[0] / gas->gas_constant) * gas->gamma / (gas->gamma - 1) / gas->prandtl;
    for (int i = -2; i <= 2; i++) {
        state_at(problem, point, d, shift + i * spacing, other);
        flux[4] -= conductivity * stencil(i) * other[4] / other[0];
    }
}

static void assert_solves_the_equations(const char *text, int dimension) {
    const EsdgMeshHeader mesh = {.dimension = dimension};
    EsdgCase config = valid_case(text, "time.end=1", &mesh);
    for (int sample = 1; sample <= 10; sample++) {
        const double point[4] = {sin(sample), cos(3 * sample), dimension == 3 ? 0.13 * sample : 0, 0.07 * sample};
        double residual[ESDG_VARIABLES] = {0}, flux[ESDG_VARIABLES];
        if (config.problem.source)
            esdg_field_evaluate(config.problem.source, point, point[3], residual);
        for (int d = 0; d < 4; d++)
            for (int i = -2; i <= 2; i++) {
                flux_at(&config.problem, point, d, i * spacing, flux);
                for (int v = 0; v < ESDG_VARIABLES; v++)
                    residual[v] -= stencil(i) * flux[v];
            }
        for (int v = 0; v < ESDG_VARIABLES; v++)
            assert_close(residual[v], 0, 1e-7);
    }
    esdg_case_release(&config);
}

static void presets_solve_the_equations(void **state) {
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++) {
        assert_solves_the_equations("[initial]\npreset = manufactured", dimension);
        assert_solves_the_equations("[initial]\npreset = manufactured\n[gas]\ngamma = 5/3\nprandtl = 0.9\n"
                                    "gas_constant = 2\nviscosity = 0.05",
                                    dimension);
        assert_solves_the_equations(
            "[initial]\npreset = manufactured\n[gas]\ngas_constant = 2\nviscosity = 0.05\n"
            "viscosity_law = sutherland\nreference_temperature = 0.2\nsutherland_temperature = 0.1",
            dimension);
        assert_solves_the_equations(
            "[initial]\npreset = isentropic-vortex\nradius = 0.8\nv = -0.5\nx0 = 0.3\n[gas]\ngamma = 1.3", dimension);
    }
}

static void the_vortex_comes_round_a_periodic_box(void **state) {
    (void)state;
    EsdgTransform shifts[] = {{{{1}, {0, 1}, {0, 0, 1}}, {10, 0, 0}},
                              {{{1}, {0, 1}, {0, 0, 1}}, {-10, 0, 0}},
                              {{{1}, {0, 1}, {0, 0, 1}}, {0, 20, 0}}};
    const EsdgMeshHeader mesh = {.dimension = 2, .upper = {10, 20}, .transform_count = 3, .transforms = shifts};
    EsdgCase config = valid_case("[initial]\npreset = isentropic-vortex", "time.end=1", &mesh);
    double first[ESDG_VARIABLES], later[ESDG_VARIABLES];
    esdg_field_evaluate(config.problem.initial, (const double[]){5.5, 10, 0}, 3, first);
    esdg_field_evaluate(config.problem.exact, (const double[]){5.5, 10, 0}, 20, later);
    assert_true(first[0] < 0.7);
    for (int v = 0; v < ESDG_VARIABLES; v++)
        assert_close(later[v], first[v], 1e-14);
    esdg_case_release(&config);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(presets_solve_the_equations),
        cmocka_unit_test(the_vortex_comes_round_a_periodic_box),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

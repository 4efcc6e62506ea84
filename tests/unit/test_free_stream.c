// [freestream], and what follows from it in other sections.
#include <stdio.h>

#include "cases.h"

static const char aerofoil[] = "[freestream]\nmach = 0.5\nalpha = 30\n[boundary.wing]\ntype = wall\n"
                               "[boundary.far]\ntype = farfield\n[steady]\n";
static char *aerofoil_names[] = {"wing", "far"};

static EsdgMeshHeader aerofoil_mesh(int dimension) {
    return (EsdgMeshHeader){.dimension = dimension, .boundary_count = 2, .boundary_names = aerofoil_names};
}

static void a_free_stream_has_the_numbers_that_define_it(void **state) {
    (void)state;
    for (int dimension = 2; dimension <= 3; dimension++) {
        const EsdgMeshHeader mesh = aerofoil_mesh(dimension);
        const double alpha = -100 * M_PI / 180, beta = dimension == 3 ? 10 * M_PI / 180 : 0;
        char text[TEXT_SIZE];
        snprintf(text, sizeof text,
                 "%s[freestream]\nbeta = %d\nreynolds = 1e4\np = 8e4\ntemperature = 250\n[reference]\nlength = 0.3\n"
                 "[gas]\ngas_constant = 287\nviscosity_law = sutherland\nsutherland_temperature = 110",
                 aerofoil, dimension == 3 ? 10 : 0);
        EsdgCase config = valid_case(text, "freestream.alpha=-100", &mesh);
        double first[ESDG_VARIABLES], far[ESDG_VARIABLES];
        esdg_field_evaluate(config.problem.initial, (const double[]){1, 2, 0}, 0, first);
        esdg_field_evaluate(config.problem.boundaries[1].values, (const double[]){3, 4, 0}, 1, far);
        assert_memory_equal(first, far, sizeof first);
        const double speed = esdg_norm(first + 1), viscosity = esdg_gas_viscosity(&config.problem.gas, 250);
        assert_close(first[4] / (287 * first[0]), 250, 1e-12);
        assert_close(speed / sqrt(1.4 * 287 * 250), 0.5, 1e-15);
        assert_close(first[0] * speed * 0.3 / viscosity, 1e4, 1e-10);
        assert_close(atan2(first[dimension], first[1]), alpha, 1e-15);
        assert_close(first[5 - dimension], speed * sin(beta), 1e-13);
        const EsdgCaseReference *reference = &config.reference;
        assert_close(reference->dynamic_pressure, 0.7 * 8e4 * 0.25, 1e-10);
        assert_close(esdg_dot(reference->drag_direction, first + 1), speed, 1e-12);
        assert_close(reference->lift_direction[0], -sin(alpha), 1e-15);
        assert_close(reference->lift_direction[dimension - 1], cos(alpha), 1e-15);
        EsdgCase restored;
        const char *const longer = "reference.length=3";
        assert_int_equal(esdg_case_restore_changed("a.h5", config.text, &longer, 1, &mesh, &restored), ESDG_OK);
        assert_close(esdg_gas_viscosity(&restored.problem.gas, 250), viscosity, 0);
        esdg_case_release(&restored);
        esdg_case_release(&config);
    }
}

static void open_boundaries_take_the_free_stream(void **state) {
    (void)state;
    const EsdgMeshHeader mesh = aerofoil_mesh(2);
    const struct {
        const char *setting;
        double first, pressure;
    } examples[] = {{"boundary.far.type=inflow", 1.05, pow(1.05, 3.5)},
                    {"boundary.far.type=supersonic-inflow", 1, 1},
                    {"boundary.far.type=outflow", 1, 1}};
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
        EsdgCase config = valid_case(aerofoil, examples[i].setting, &mesh);
        double values[ESDG_VARIABLES];
        esdg_field_evaluate(config.problem.boundaries[1].values, (const double[3]){0}, 0, values);
        assert_close(values[0], examples[i].first, 1e-15);
        assert_close(atan2(values[2], values[1]), M_PI / 6, 1e-15);
        assert_close(values[4], examples[i].pressure, 1e-14);
        esdg_case_release(&config);
    }
}

static void a_steady_free_stream_refuses_what_contradicts_it(void **state) {
    (void)state;
    const EsdgMeshHeader mesh = aerofoil_mesh(2);
    const char *const examples[][2] = {{"[freestream]\nbeta = 1", ":10: [freestream] beta: the mesh is 2D"},
                                       {"[freestream]\nreynolds = 0", "must be positive"},
                                       {"[freestream]\nreynolds = 1\n[gas]\nviscosity = 1", "[freestream] reynolds"},
                                       {"[initial]\nrho = 1\np = 1", "[freestream]"},
                                       {"[time]\nend = 1", ":9: [time]: cannot be combined with [steady]"},
                                       {"[average]", "[steady]"},
                                       {"[output]\nsnapshot_interval = 1", "[steady]"},
                                       {"[output]\nsnapshot_times = 1", "[steady]"},
                                       {"[output]\nforces_interval = 1", "[steady]"},
                                       {"[source]\nrhou = t", "depend on t"},
                                       {"[boundary.wing]\nu = sin(t)", "depend on t"},
                                       {"tolerance = 8", "below 1"},
                                       {"iterations = 1.5", "whole number"},
                                       {"memory = 0", "positive"},
                                       {"[scheme]\nviscous = br3", "br2"},
                                       {"[scheme]\nshock_capturing = of", "off"}};
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
        char text[TEXT_SIZE];
        snprintf(text, sizeof text, "%s%s", aerofoil, examples[i][0]);
        assert_refused(text, &mesh, examples[i][1]);
    }
    assert_setting_refused(aerofoil, "freestream.mach=", &mesh, "needs a value for mach");
    assert_setting_refused(aerofoil, "time.cfl=0.5", &mesh, "[steady]");
    assert_refused("[steady]\n[initial]\npreset = manufactured", &periodic_mesh, "depends on t");
    assert_refused("[steady]\n[exact]\nrho = 1\np = 1 + t\n[boundary.*]\ntype = farfield", &mesh, "depends on t");
}

static void a_supersonic_stream_brings_the_shock_stress(void **state) {
    (void)state;
    static const struct {
        const char *sections, *setting;
        bool has_stress;
    } cases[] = {{"[steady]", "freestream.mach=0.9", false},
                 {"[steady]", "freestream.mach=1.2", true},
                 {"[time]\nend = 1", "freestream.mach=1.2", false},
                 {"[time]\nend = 1", "freestream.mach=3", true},
                 {"[steady]", "scheme.shock_viscosity=stress", true},
                 {"[steady]\n[scheme]\nshock_viscosity = lines", "freestream.mach=3", false},
                 {"[steady]\n[scheme]\nshock_capturing = off", "freestream.mach=3", false},
                 {"[steady]\n[scheme]\nvolume_flux = weak", "freestream.mach=3", false}};
    const EsdgMeshHeader mesh = aerofoil_mesh(2);
    char text[TEXT_SIZE];
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        snprintf(text, sizeof text, "[freestream]\nmach = 0.5\n[boundary.*]\ntype = farfield\n%s\n", cases[i].sections);
        EsdgCase config = valid_case(text, cases[i].setting, &mesh);
        assert_int_equal(config.problem.shock_stress > 0, cases[i].has_stress);
        esdg_case_release(&config);
    }
    assert_setting_refused(text, "scheme.shock_viscosity=stress", &mesh, "entropy projection");
}

static void a_setting_switches_between_steady_and_unsteady(void **state) {
    (void)state;
    const EsdgMeshHeader mesh = aerofoil_mesh(2);
    static const char timed[] = "[freestream]\nmach = 2\n[time]\nend = 1\n[average]\n[output]\nsnapshot_interval = 1\n"
                                "monitor_interval = 1\n[boundary.*]\ntype = slip";
    const struct {
        const char *text, *setting;
        bool is_steady;
    } examples[] = {{aerofoil, NULL, true},
                    {aerofoil, "output.monitor_interval=0", true},
                    {aerofoil, "time.end=1", false},
                    {timed, "steady.tolerance=", false},
                    {timed, "steady.iterations=500", true}};
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
        EsdgCase first = valid_case(examples[i].text, examples[i].setting, &mesh);
        EsdgCase config = valid_case(first.text, NULL, &mesh);
        assert_string_equal(config.text, first.text);
        assert_int_equal(config.problem.is_steady, examples[i].is_steady);
        assert_int_equal(config.problem.viscous, examples[i].is_steady ? ESDG_VISCOUS_BR2 : ESDG_VISCOUS_BR1);
        assert_int_equal(config.steady.iterations, examples[i].is_steady ? 500 : 0);
        assert_int_equal(isfinite(config.time.end) == 0, examples[i].is_steady);
        esdg_case_release(&first);
        esdg_case_release(&config);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_free_stream_has_the_numbers_that_define_it),
        cmocka_unit_test(open_boundaries_take_the_free_stream),
        cmocka_unit_test(a_steady_free_stream_refuses_what_contradicts_it),
        cmocka_unit_test(a_supersonic_stream_brings_the_shock_stress),
        cmocka_unit_test(a_setting_switches_between_steady_and_unsteady),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

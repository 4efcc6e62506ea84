// Reading a case file: its sections, its values, and the settings that overrule them.
#include <stdio.h>
#include <string.h>

#include "base/options.h"
#include "cases.h"

static void vectors_are_read_as_typed(void **state) {
    (void)state;
    const char *const good[] = {"1, -2, 0.5",   "1,-2,.5",     "(1, -2, 1/2)",
                                "[1, -2, 0.5]", "1  -2\t5e-1", "(1), min(-2, 3), (0.5)"};
    char text[TEXT_SIZE];
    for (size_t i = 0; i < sizeof good / sizeof *good; i++) {
        snprintf(text, sizeof text, "%s[probes]\nnose = %s", still_air, good[i]);
        EsdgCase config = valid_case(text, NULL, &periodic_mesh);
        assert_close(esdg_distance(config.probes[0].position, (const double[]){1, -2, 0.5}), 0, 0);
        esdg_case_release(&config);
    }
    const char *const bad[] = {"0,5, 1", "0,001,2", "1, 2", "1, 2, 3, 4", "0,5 1,5", "1, , 2"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        snprintf(text, sizeof text, "%s[probes]\nnose = %s", still_air, bad[i]);
        assert_refused(text, &periodic_mesh, "[probes] nose");
    }
}

static void sections_find_their_boundaries(void **state) {
    (void)state;
    char *names[] = {"Wall", "WALL", "Zone 1: inlet [a].b", "far left", "far right", "lid", "Exit"};
    const EsdgMeshHeader mesh = {.dimension = 3, .boundary_count = 7, .boundary_names = names};
    const EsdgBoundaryType expected[] = {
        ESDG_BOUNDARY_ADIABATIC_WALL, ESDG_BOUNDARY_ISOTHERMAL_WALL,   ESDG_BOUNDARY_INFLOW,
        ESDG_BOUNDARY_FARFIELD,       ESDG_BOUNDARY_SUPERSONIC_INFLOW, ESDG_BOUNDARY_SLIP,
        ESDG_BOUNDARY_OUTFLOW};
    char text[TEXT_SIZE];
    snprintf(text, sizeof text,
             "%s[boundary.far r*]\ntype = Supersonic_Inflow\nrho = 1\np = 1\nu = 3\n[boundary.*]\ntype = symmetry\n"
             "[boundary.Wall]\ntype = wall\n[boundary.WALL]\ntype = wall\ntemperature = 2\n"
             "[Boundary.Zone 1: inlet [a].b] ; [sic]\ntype = inflow\ntotal_pressure = 2\ntotal_temperature = 3 + t\n"
             "[boundary.FAR*]\ntype = farfield\n[boundary.exit]\ntype = outflow\np = 1\n[forces]\n",
             still_air);
    EsdgCase config = valid_case(text, "boundary.EXIT.p=0.5", &mesh);
    EsdgCase restored = valid_case(config.text, NULL, &mesh);
    assert_string_equal(restored.text, config.text);
    for (int b = 0; b < mesh.boundary_count; b++) {
        assert_int_equal(restored.problem.boundaries[b].type, expected[b]);
        assert_int_equal(restored.forces[0].includes[b], b < 2);
    }
    double values[ESDG_VARIABLES];
    esdg_field_evaluate(restored.problem.boundaries[6].values, (const double[3]){0}, 0, values);
    assert_close(values[4], 0.5, 0);
    esdg_field_evaluate(restored.problem.boundaries[2].values, (const double[3]){0}, 1, values);
    assert_close(values[0], 4, 0);
    assert_true(esdg_field_depends_on_time(restored.problem.boundaries[2].values));
    assert_false(esdg_field_depends_on_time(restored.problem.boundaries[6].values));
    esdg_case_release(&config);
    esdg_case_release(&restored);

    snprintf(text, sizeof text, "%s[boundary.Wall]\ntype = slip", still_air);
    assert_refused(text, &mesh, "'WALL' has no section");
    snprintf(text, sizeof text,
             "%s[boundary.*]\ntype = slip\n[boundary.far*]\ntype = slip\n[boundary.*eft]\ntype = wall", still_air);
    assert_refused(text, &mesh, "'far left' as well");
}

static void settings_beat_the_file(void **state) {
    (void)state;
    static const char text[] =
        "[mesh]\nfile = a#1.h5 # it\n[initial]\nrho = 1\np = 1\n[time]\nend = 1\nsteps = 5\ncfl = 2";
    EsdgCase config = valid_case(text, "Time.DT=1e-3", &periodic_mesh);
    assert_int_equal(config.time.control, ESDG_STEP_FIXED);
    assert_string_equal(config.mesh_path, "cases/a#1.h5");
    assert_string_equal(config.output.prefix, "cases/wing");
    esdg_case_release(&config);
    config = valid_case(text, "time.end=", &periodic_mesh);
    assert_true(isinf(config.time.end));
    esdg_case_release(&config);
    config = valid_case(text, "output.prefix=out/a ;b", &periodic_mesh);
    assert_string_equal(config.output.prefix, "out/a ;b");
    esdg_case_release(&config);
    config = valid_case(text, "initial.preset=taylor-green", &periodic_mesh);
    assert_string_equal(config.preset, "taylor-green");
    esdg_case_release(&config);
}

static void removing_a_key_brings_its_default_back(void **state) {
    (void)state;
    static const char text[] =
        "[gas]\ngamma = 1.2\ngas_constant = 2\nviscosity = 1\nprandtl = 2\n[scheme]\ndegree = 5\n"
        "riemann = llf\n[initial]\npreset = taylor-green\nmach = 0.2\n[time]\nend = 1\ncfl = 2";
    const char *const examples[][2] = {{"gas.gamma=", "gamma = 1.4"},
                                       {"gas.gas_constant=", "gas_constant = 1"},
                                       {"gas.viscosity=", "viscosity = 0"},
                                       {"gas.prandtl=", "prandtl = 0.71"},
                                       {"gas.viscosity_law=", "law = constant"},
                                       {"scheme.degree=", "degree = 3"},
                                       {"scheme.riemann=", "riemann = roe"},
                                       {"initial.mach=", "mach = 0.1"},
                                       {"time.cfl=", "cfl = auto"},
                                       {"time.cfl='auto'", "auto"},
                                       {"freestream.reynolds=", "viscosity = 1"}};
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
        EsdgCase config = valid_case(text, examples[i][0], &periodic_mesh);
        EsdgCase restored = valid_case(config.text, NULL, &periodic_mesh);
        assert_non_null(strstr(restored.text, examples[i][1]));
        esdg_case_release(&config);
        esdg_case_release(&restored);
    }
}

static void settings_without_effect_are_refused(void **state) {
    (void)state;
    static const char text[] = "[constants]\nspeed = 1\n[initial]\nrho = 1\np = 1\n[time]\nend = 1";
    const char *const examples[][2] = {{"constants.sped=2", "'speed'"},
                                       {"constants.typo=1", "neither defines"},
                                       {"constants.gamma=1.2", "gas.gamma"},
                                       {"time.ned=", "'end'"},
                                       {"probes.a:b=1,2,3", "a key cannot"}};
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++)
        assert_setting_refused(text, examples[i][0], &periodic_mesh, examples[i][1]);
    EsdgCase config = valid_case(text, "constants.SPEED=2", &periodic_mesh);
    esdg_case_release(&config);
    config = valid_case("[initial]\nrho = 1\np = 1\n[time]\nend = 2*last", "constants.last=2", &periodic_mesh);
    assert_close(config.time.end, 4, 0);
    esdg_case_release(&config);
}

static void a_snapshot_opens_with_what_a_new_case_may_not_hold(void **state) {
    (void)state;
    char *names[] = {"in"};
    const EsdgMeshHeader mesh = {.dimension = 2, .boundary_count = 1, .boundary_names = names};
    const char *const examples[][2] = {{"direction = 0, 0", ":10: [boundary.in] direction: has no length"},
                                       {"[probes]\n+a = 0, 0", "spreadsheet"},
                                       {"[probes]\n-a = 0, 0", "spreadsheet"},
                                       {"[probes]\n\" @a\" = 0, 0", "spreadsheet"},
                                       {"[source]\nrho = 0 < x < 1", "chained"},
                                       {"[constants]\na = 0 < 1 < 2", "chained"}};
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
        char text[TEXT_SIZE];
        snprintf(text, sizeof text, "%s[boundary.in]\ntype = inflow\ntotal_pressure = 2\ntotal_temperature = 1\n%s",
                 still_air, examples[i][0]);
        assert_refused(text, &mesh, examples[i][1]);
        EsdgCase config;
        assert_int_equal(esdg_case_restore("old.h5", text, &mesh, &config), ESDG_OK);
        esdg_case_release(&config);
    }
}

static void snapshot_times_are_read_as_typed(void **state) {
    (void)state;
    const char *const good[] = {"0.25, 0.5, 3, 40", "40,3,1/2,min(0.25, 1)", "0.25 0.5 3 40", "[0.25, 0.5, 3, 40]",
                                "0.25, 0.5, 3, 40,"};
    char text[TEXT_SIZE];
    for (size_t i = 0; i < sizeof good / sizeof *good; i++) {
        snprintf(text, sizeof text, "%s[output]\nsnapshot_times = %s", still_air, good[i]);
        EsdgCase config = valid_case(text, NULL, &periodic_mesh);
        assert_int_equal(config.output.snapshot_time_count, 4);
        assert_memory_equal(config.output.snapshot_times, ((const double[]){0.25, 0.5, 3, 40}), 4 * sizeof(double));
        esdg_case_release(&config);
    }
    const char *const bad[] = {"0,5, 1,5", "0,5 1,5", "1, -2", "1, , 2", ",", "1, t"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        snprintf(text, sizeof text, "%s[output]\nsnapshot_times = %s", still_air, bad[i]);
        assert_refused(text, &periodic_mesh, ":7: [output] snapshot_times");
    }
}

static void durations_are_read_as_batch_systems_write_them(void **state) {
    (void)state;
    double seconds = 0;
    assert_true(esdg_parse_duration("0.5", &seconds) && seconds == 0.5);
    assert_true(esdg_parse_duration("10:30", &seconds) && seconds == 630);
    assert_true(esdg_parse_duration("08:09:10", &seconds) && seconds == 29350);
    assert_true(esdg_parse_duration("2-00:00:01", &seconds) && seconds == 172801);
    const char *const bad[] = {"", "-5", "1h", "1:", "1:2:3:4", "2-12", "1,5", "nan", "."};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_false(esdg_parse_duration(bad[i], &seconds));
}

// Whatever a slip of the hand does to a case, it is refused or its resolved text reads back as itself.
static void mutated_cases_are_refused_or_round_trip(void **state) {
    (void)state;
    static const char original[] =
        "[constants]\nu0 = 2*pi\n[gas]\nviscosity = 1d-3 ; mu\n[initial]\nrho = max(1, x)\np = \"1/gamma\"\nu = u0\n"
        "[boundary.w*]\ntype = inflow\ntotal_pressure = 2\ntotal_temperature = 1\ndirection = (1, 0, t)\n"
        "[sponge]\nstrength = x > 1 ? 2 : 0\n[forces.a]\nboundaries = 'w', w*\n[probes]\na = 1, 2, 3\n[average]\n"
        "[time]\nsteps = 3\ncontrol = error\n[output]\nprefix = 'a b'\ncheckpoint_interval = 0:10:00\n";
    static const char typed[] = "[]=:;#\"'(),.*- \n\t\r0aex\xc2\xa0";
    char *names[] = {"w"};
    const EsdgMeshHeader mesh = {.dimension = 3, .boundary_count = 1, .boundary_names = names};
    uint64_t random = 1;
    int accepted = 0;
    for (int trial = 0; trial < 600; trial++) {
        char text[sizeof original];
        memcpy(text, original, sizeof text);
        for (int change = 0; change < trial % 3; change++) {
            random = random * 6364136223846793005U + 1442695040888963407U;
            text[(random >> 40) % (sizeof text - 1)] = typed[(random >> 20) % (sizeof typed - 1)];
        }
        EsdgCase config;
        if (!read_case(text, NULL, &mesh, &config)) {
            EsdgCase restored = valid_case(config.text, NULL, &mesh);
            assert_string_equal(restored.text, config.text);
            esdg_case_release(&restored);
            accepted++;
        }
        esdg_case_release(&config);
    }
    assert_in_range(accepted, 201, 400);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(vectors_are_read_as_typed),
        cmocka_unit_test(sections_find_their_boundaries),
        cmocka_unit_test(settings_beat_the_file),
        cmocka_unit_test(removing_a_key_brings_its_default_back),
        cmocka_unit_test(settings_without_effect_are_refused),
        cmocka_unit_test(a_snapshot_opens_with_what_a_new_case_may_not_hold),
        cmocka_unit_test(snapshot_times_are_read_as_typed),
        cmocka_unit_test(durations_are_read_as_batch_systems_write_them),
        cmocka_unit_test(mutated_cases_are_refused_or_round_trip),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

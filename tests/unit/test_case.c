#include <stdio.h>
#include <string.h>

#include "base/options.h"
#include "cases.h"

enum { TEXT_SIZE = 4096 };

static const char still_air[] = "[initial]\nrho = 1\np = 1\n[time]\nend = 1\n";
static const EsdgMeshHeader periodic_mesh = {.dimension = 3};

static void assert_setting_refused(const char *text, const char *setting, const EsdgMeshHeader *mesh,
                                   const char *cause) {
    EsdgCase config;
    assert_int_equal(read_case(text, setting, mesh, &config), ESDG_BAD_INPUT);
    if (!strstr(esdg_error_message(), cause))
        fail_msg("'%s' does not say '%s'", esdg_error_message(), cause);
    esdg_case_release(&config);
}

static void assert_refused(const char *text, const EsdgMeshHeader *mesh, const char *cause) {
    assert_setting_refused(text, NULL, mesh, cause);
}

static void write_formula_case(const char *formula, char text[TEXT_SIZE]) {
    snprintf(text, TEXT_SIZE, "[source]\nrho = %s\n[constants]\nb = 2*A\na = 1.5\n%s", formula, still_air);
}

static void formulas_mean_what_they_say(void **state) {
    (void)state;
    const struct {
        const char *formula;
        double value;
    } examples[] = {{"1.0d-3", 1e-3},
                    {"1D+2", 100},
                    {".5 + 5.", 5.5},
                    {"+3", 3},
                    {"pi", M_PI},
                    {"_pi", M_PI},
                    {"-x^2", -4},
                    {"-2^2", -4},
                    {"2^-1", 0.5},
                    {"2^3^2", 512},
                    {"x**3", 8},
                    {"2*-x", -4},
                    {"1/1600", 1.0 / 1600},
                    {"log(exp(2))", 2},
                    {"B * Gamma", 3 * 1.4},
                    {"SIN (T)", sin(7.0)},
                    {"max(0,5)", 5},
                    {"min(x, max(y, z))", 2},
                    {"x < 1 ? 3 : y >= 3 && z != 0 ? 4 : 5", 4},
                    {"1 + (0.5 && 1)", 2},
                    {"0.5 || 0", 1},
                    {"0 || -0.25 && 1e-9 ? 0.5 : 3", 0.5},
                    {"max(0.5 && 0.5, 0.75) + (1e10 && 1e10)", 2},
                    {"(1 < x) == (x < 3)", 1},
                    {"1 < x && x < 3 ? y < 1 : z > 1", 0},
                    {"mod(-1, 3)", 2},
                    {"\u22123", -3},
                    {"\"x + y\" ; sum", 5},
                    {"4#four", 4},
                    {"4;four", 4},
                    {"0.1234567890123456789", 0.1234567890123456789}};
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
        char text[TEXT_SIZE];
        write_formula_case(examples[i].formula, text);
        EsdgCase config = valid_case(text, NULL, &periodic_mesh);
        double values[ESDG_VARIABLES];
        esdg_field_evaluate(config.problem.source, (const double[]){2, 3, 5}, 7, values);
        assert_close(values[0], examples[i].value, 0);
        esdg_case_release(&config);
    }
}

static void formulas_that_could_be_misread_are_refused(void **state) {
    (void)state;
    const char *const examples[][2] = {{"0,001", "decimals with a point"},
                                       {"1,5*x", "decimals with a point"},
                                       {"(1,5)", "decimals with a point"},
                                       {"sin(0,5)", "decimals with a point"},
                                       {"max(0,5, x)", "comma too many"},
                                       {"max(0,001*x)", "decimals with a point"},
                                       {"101,325", "decimals with a point"},
                                       {"101 325", "operator"},
                                       {"1, 2", "comma too many"},
                                       {"x = 3", "second '='"},
                                       {"1 + (0.2 < x < 0.8)", "&&"},
                                       {"x == y == 1", "chained"},
                                       {"x > 1 + y >= 2", "chained"},
                                       {"0 < (x) != 1", "chained"},
                                       {"2pi", "operator"},
                                       {"15 m/s", "no units"},
                                       {"1.2.3", "not a number"},
                                       {"1e999", "not a number"},
                                       {"1/0", "not a finite"},
                                       {"sqrt(-1)", "not a finite"},
                                       {"(x", "not closed"},
                                       {"x)", "never opened"},
                                       {"x +", "ends"},
                                       {"x * / 2", "not a valid formula"},
                                       {"x ? 1", "not a valid formula"},
                                       {"sinn(x)", "did you mean 'sin'"},
                                       {"gama", "did you mean 'gamma'"},
                                       {"50%", "cannot read"},
                                       {"\u20ac\u20ac\u20ac\u20ac\u20ac\u20ac\u20ac", "\u20ac' on"}};
    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
        char text[TEXT_SIZE];
        write_formula_case(examples[i][0], text);
        assert_refused(text, &periodic_mesh, examples[i][1]);
        assert_non_null(strstr(esdg_error_message(), "cases/wing.ini:2: [source] rho"));
    }
}

static unsigned draw(uint64_t *random, unsigned count) {
    *random = *random * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(*random >> 33) % count;
}

// muparser folds constants by code of its own.
static void a_constant_acts_as_a_variable_of_its_value(void **state) {
    (void)state;
    static const char *const operators[] = {"+", "-", "*", "&&", "||", "<", ">=", "!="};
    static const char *const operands[][2] = {{"x", "0.5"}, {"y", "0"}, {"z", "(-1.25)"}, {"t", "2"}};
    uint64_t random = 3;
    for (int trial = 0; trial < 100; trial++) {
        unsigned a[4], o[3];
        for (int i = 0; i < 4; i++)
            a[i] = draw(&random, 4);
        for (int i = 0; i < 3; i++)
            o[i] = draw(&random, i == 1 ? 5 : 8);
        double values[2][ESDG_VARIABLES];
        for (int k = 0; k < 2; k++) {
            char formula[128], text[TEXT_SIZE];
            snprintf(formula, sizeof formula, "%s %s %s %s (%s %s %s)", operands[a[0]][k], operators[o[0]],
                     operands[a[1]][k], operators[o[1]], operands[a[2]][k], operators[o[2]], operands[a[3]][k]);
            write_formula_case(formula, text);
            EsdgCase config = valid_case(text, NULL, &periodic_mesh);
            esdg_field_evaluate(config.problem.source, (const double[]){0.5, 0, -1.25}, 2, values[k]);
            esdg_case_release(&config);
        }
        assert_close(values[1][0], values[0][0], 0);
    }
}

static void constants_stand_in_any_order(void **state) {
    (void)state;
    enum { COUNT = 100 };
    for (int stride = 1; stride < COUNT; stride += 18) {
        char text[TEXT_SIZE] = "[initial]\nrho = 1\np = 1\n[time]\nend = c0\n[constants]\nc100 = 1\nc101 = 0\n";
        for (int k = 0; k < COUNT; k++) {
            const int i = stride % 5 ? k * stride % COUNT : COUNT - 1 - k;
            snprintf(text + strlen(text), sizeof text - strlen(text), "c%d = 2*c%d - c%d\n", i, i + 1, i + 2);
        }
        EsdgCase config = valid_case(text, NULL, &periodic_mesh);
        assert_close(config.time.end, COUNT + 1, 0);
        esdg_case_release(&config);
    }
}

static void a_bad_constant_is_blamed_once(void **state) {
    (void)state;
    assert_refused("[constants]\na = b\nb = 1 +\n[initial]\nrho = a\np = b\n[time]\nend = a", &periodic_mesh, ":3:");
    assert_null(strstr(esdg_error_message(), "mistakes"));
    assert_refused("[constants]\na = b\nb = a\n[initial]\nrho = 1\np = 1\n[time]\nend = 1", &periodic_mesh,
                   "by itself");
    assert_refused("[constants]\nT = 300\n[initial]\nrho = 1\np = 1\n[time]\nend = 1", &periodic_mesh, "time");
}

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
        cmocka_unit_test(formulas_mean_what_they_say),
        cmocka_unit_test(formulas_that_could_be_misread_are_refused),
        cmocka_unit_test(a_bad_constant_is_blamed_once),
        cmocka_unit_test(vectors_are_read_as_typed),
        cmocka_unit_test(sections_find_their_boundaries),
        cmocka_unit_test(settings_beat_the_file),
        cmocka_unit_test(a_constant_acts_as_a_variable_of_its_value),
        cmocka_unit_test(constants_stand_in_any_order),
        cmocka_unit_test(removing_a_key_brings_its_default_back),
        cmocka_unit_test(settings_without_effect_are_refused),
        cmocka_unit_test(a_snapshot_opens_with_what_a_new_case_may_not_hold),
        cmocka_unit_test(snapshot_times_are_read_as_typed),
        cmocka_unit_test(a_free_stream_has_the_numbers_that_define_it),
        cmocka_unit_test(open_boundaries_take_the_free_stream),
        cmocka_unit_test(a_steady_free_stream_refuses_what_contradicts_it),
        cmocka_unit_test(a_supersonic_stream_brings_the_shock_stress),
        cmocka_unit_test(a_setting_switches_between_steady_and_unsteady),
        cmocka_unit_test(durations_are_read_as_batch_systems_write_them),
        cmocka_unit_test(mutated_cases_are_refused_or_round_trip),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <string.h>

#include "base/options.h"
#include "case/case.h"

enum { TEXT_SIZE = 4096 };

static const char still_air[] = "[initial]\nrho = 1\np = 1\n[time]\nend = 1\n";
static const EsdgMeshHeader periodic_mesh = {.dimension = 3};

static void assert_close(double value, double expected, double tolerance) {
    if (!(fabs(value - expected) <= tolerance))
        fail_msg("%.17g is not within %g of %.17g", value, tolerance, expected);
}

static EsdgStatus read_case(const char *text, const char *setting, const EsdgMeshHeader *mesh, EsdgCase *config) {
    const EsdgStatus status = esdg_case_parse("cases/wing.ini", text, &setting, setting != NULL, config);
    return status ? status : esdg_case_resolve(config, mesh);
}

static EsdgCase valid_case(const char *text, const char *setting, const EsdgMeshHeader *mesh) {
    EsdgCase config;
    if (read_case(text, setting, mesh, &config))
        fail_msg("%s", esdg_error_message());
    return config;
}

static void assert_refused(const char *text, const EsdgMeshHeader *mesh, const char *cause) {
    EsdgCase config;
    assert_int_equal(read_case(text, NULL, mesh, &config), ESDG_BAD_INPUT);
    if (!strstr(esdg_error_message(), cause))
        fail_msg("'%s' does not say '%s'", esdg_error_message(), cause);
    esdg_case_release(&config);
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
        cmocka_unit_test(presets_solve_the_equations),
        cmocka_unit_test(the_vortex_comes_round_a_periodic_box),
        cmocka_unit_test(durations_are_read_as_batch_systems_write_them),
        cmocka_unit_test(mutated_cases_are_refused_or_round_trip),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

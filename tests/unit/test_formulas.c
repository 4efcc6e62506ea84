// Formulas and constants in a case file.
#include <stdio.h>

#include "cases.h"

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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(formulas_mean_what_they_say),   cmocka_unit_test(formulas_that_could_be_misread_are_refused),
        cmocka_unit_test(a_bad_constant_is_blamed_once), cmocka_unit_test(a_constant_acts_as_a_variable_of_its_value),
        cmocka_unit_test(constants_stand_in_any_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

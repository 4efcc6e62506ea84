// The polynomials that stand in for elementary functions, against long double, out to the ends of their ranges.
#include <float.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/angles.h"
#include "kernels/two_point.h"

enum { STEPS = 500 };

static void assert_round_off(vec value, long double expected, long double scale, double epsilons) {
    if (!(fabsl(value[0] - expected) <= epsilons * DBL_EPSILON * scale))
        fail_msg("%.17g is not within round-off of %.17Lg", value[0], expected);
}

static void functions_near_a_known_point_are_exact_to_round_off(void **state) {
    (void)state;
    for (int i = -STEPS; i <= STEPS; i++) {
        const double x = 0.7 * (1 + NEARBY * i / STEPS), y = 0.7 + NEARBY * i / STEPS;
        assert_round_off(vec_log_nearby(splat(x), splat(0.7), splat(log(0.7))), logl(x), 1, 1);
        assert_round_off(vec_exp_nearby(splat(y), splat(0.7), splat(exp(0.7))), expl(y), expl(y), 2);
    }
}

static void sines_and_cosines_are_exact_to_round_off(void **state) {
    (void)state;
    for (int i = -STEPS; i <= STEPS; i++) {
        const double angles[3] = {0.02 * i, M_PI_4 * i, 0.003 * i * i * i};
        double sines[3], cosines[3];
        esdg_sines_and_cosines(angles, sines, cosines);
        for (int d = 0; d < 3; d++) {
            assert_round_off(splat(sines[d]), sinl(angles[d]), 1, 1);
            assert_round_off(splat(cosines[d]), cosl(angles[d]), 1, 1);
        }
    }
}

static State state_at(double logarithm) {
    const vec value = splat(exp(logarithm));
    return (State){.rho = value, .beta = value, .log_rho = splat(logarithm), .log_beta = splat(logarithm)};
}

static void logarithmic_means_are_exact_to_round_off_at_every_distance(void **state) {
    (void)state;
    static const double limits[] = {[CALM] = CALM_LIMIT, [CLOSE] = CLOSE_LIMIT, [ANY_DISTANCE] = 1};
    for (Distance distance = CALM; distance <= ANY_DISTANCE; distance++)
        for (int i = 1; i <= STEPS; i++) {
            const double step = limits[distance] * i / STEPS;
            const State a = state_at(0), b = state_at(step);
            const long double mean = expm1l(step) / step;
            const Means means = means_within(distance, &a, &b);
            const double epsilons = distance == ANY_DISTANCE ? 10 : 4; // the plain quotient loses the most
            assert_round_off(4 * means.quarter_rho, mean, mean, epsilons);
            assert_round_off(means.rt, 1 / mean, 1 / mean, epsilons);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(functions_near_a_known_point_are_exact_to_round_off),
        cmocka_unit_test(sines_and_cosines_are_exact_to_round_off),
        cmocka_unit_test(logarithmic_means_are_exact_to_round_off_at_every_distance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

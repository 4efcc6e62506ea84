// Two-point fluxes along a normal of any length.
#pragma once

#include "case/problem.h"
#include "kernels/state.h"

// The fractions spare the flux its products with constants.
typedef struct {
    vec quarter_rho;   // of the logarithmic mean
    vec rt;            // one over the logarithmic mean of beta
    vec half_pressure; // of the mean of rho over the mean of beta
} Means;

// How far apart the logarithms of a pair's rho, and of its beta, are known to be.
typedef enum { CALM, CLOSE, ANY_DISTANCE } Distance;
#define CALM_LIMIT 0.015
#define CLOSE_LIMIT 0.07

// The logarithmic mean is the arithmetic one times tanh(x) / x, with 2 x the difference of the logarithms. For close
// states that is a polynomial in what the nodes already hold. Its error is at most 5e-16 below the limit, which is less
// than the plain quotient loses above it.
INLINE Means means_within(Distance distance, const State *a, const State *b) {
    const vec limit = splat(CLOSE_LIMIT * CLOSE_LIMIT);
    const vec rho_step = a->log_rho - b->log_rho, r = rho_step * rho_step;
    const vec beta_step = a->log_beta - b->log_beta, s = beta_step * beta_step;
    const vec rho_sum = a->rho + b->rho, quarter_rt = 0.5 / (a->beta + b->beta);
    const vec of_rho =
        distance == CALM ? -0.08333333331062959 / 8 + r * (0.008333039818289471 / 8)
                         : -0.08333333333137591 / 8 + r * (0.008333330957352225 / 8 - r * (0.0008424340345682826 / 8));
    const vec of_beta =
        distance == CALM ? 4 * 0.08333333333244296 - s * (4 * 0.001388877378240633)
                         : 4 * 0.08333333333331437 + s * (4 * -0.0013888888658788955 + s * (4 * 3.306084399596078e-05));
    Means means = {rho_sum * (1.0 / 8 + r * of_rho), quarter_rt * (4 + s * of_beta), rho_sum * quarter_rt};
    if (distance == ANY_DISTANCE && __builtin_expect(mask_bits(less(limit, vec_max(r, s))) != 0, 0)) {
        const mask is_rho_far = less(limit, r), is_beta_far = less(limit, s);
        const vec rho_divisor = choose(is_rho_far, 4 * rho_step, splat(1));
        const vec beta_divisor = choose(is_beta_far, a->beta - b->beta, splat(1));
        const vec inverse = 1 / (rho_divisor * beta_divisor);
        means.quarter_rho = choose(is_rho_far, (a->rho - b->rho) * beta_divisor * inverse, means.quarter_rho);
        means.rt = choose(is_beta_far, beta_step * rho_divisor * inverse, means.rt);
    }
    return means;
}

INLINE Means pair_means(const State *a, const State *b) {
    return means_within(ANY_DISTANCE, a, b);
}

// All three share the kinetic-energy-preserving form: mass flux times mean velocity, plus a pressure.
// Chandrashekar (2013) and Ranocha (2018) conserve entropy; Pirozzoli (2010) does not.
INLINE Variables two_point_flux(EsdgVolumeFlux kind, Gamma g, const State *a, const State *b, Means means,
                                const vec *normal) {
    const vec sum[3] = {a->velocity[0] + b->velocity[0], a->velocity[1] + b->velocity[1],
                        a->velocity[2] + b->velocity[2]};
    const vec twice_speed = dot(sum, normal);
    const vec half_mass = (kind == ESDG_FLUX_PIROZZOLI ? 0.125 * (a->rho + b->rho) : means.quarter_rho) * twice_speed;
    vec pressure = means.half_pressure + means.half_pressure, work = means.half_pressure * twice_speed;
    vec twice_energy = dot(a->velocity, b->velocity) + 2 * g.inverse_gamma_1 * means.rt;
    if (kind != ESDG_FLUX_CHANDRASHEKAR) {
        const vec inverse = 1 / (a->beta * b->beta), rt_a = b->beta * inverse, rt_b = a->beta * inverse;
        const vec p_a = a->rho * rt_a, p_b = b->rho * rt_b;
        pressure = 0.5 * (p_a + p_b);
        work = 0.5 * (p_a * dot(b->velocity, normal) + p_b * dot(a->velocity, normal));
        if (kind == ESDG_FLUX_PIROZZOLI) {
            work = splat(0);
            twice_energy = g.gamma * g.inverse_gamma_1 * (rt_a + rt_b) +
                           0.5 * (dot(a->velocity, a->velocity) + dot(b->velocity, b->velocity));
        }
    }
    return (Variables){{half_mass + half_mass, half_mass * sum[0] + pressure * normal[0],
                        half_mass * sum[1] + pressure * normal[1], half_mass * sum[2] + pressure * normal[2],
                        half_mass * twice_energy + work}};
}

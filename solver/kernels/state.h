// The gas at a point, in the form that fluxes read.
#pragma once

#include "gas/gas.h"
#include "kernels/elementary.h"

// beta = rho / p. The logarithms are taken once per node, so that no pair of nodes needs one.
typedef struct {
    vec rho, velocity[3], beta, log_rho, log_beta;
} State;

// Conserved or entropy variables, or a flux.
typedef struct {
    vec v[ESDG_VARIABLES];
} Variables;

typedef struct {
    double gamma, inverse_gamma, inverse_gamma_1; // the last is 1 / (gamma - 1)
} Gamma;

INLINE Gamma gamma_of(const EsdgGas *gas) {
    return (Gamma){gas->gamma, 1 / gas->gamma, 1 / (gas->gamma - 1)};
}

// All but the logarithms, with one division.
INLINE void state_of_conserved(Gamma g, const Variables *u, State *state) {
    const vec rho = u->v[0], rho_e = rho * u->v[4] - 0.5 * dot(u->v + 1, u->v + 1);
    const vec inverse = 1 / (rho * rho_e), inverse_rho = inverse * rho_e;
    for (int d = 0; d < 3; d++)
        state->velocity[d] = u->v[1 + d] * inverse_rho;
    state->rho = rho;
    state->beta = (g.inverse_gamma_1 * rho * rho * rho) * inverse;
}

INLINE Variables conserved_of_state(Gamma g, const State *s) {
    const vec energy = s->rho * (g.inverse_gamma_1 / s->beta + 0.5 * dot(s->velocity, s->velocity));
    return (Variables){{s->rho, s->rho * s->velocity[0], s->rho * s->velocity[1], s->rho * s->velocity[2], energy}};
}

// The first one lacks its constant gamma / (gamma - 1), which no difference or projection would notice.
INLINE Variables entropy_variables_of_state(Gamma g, const State *s) {
    const vec m[3] = {s->beta * s->velocity[0], s->beta * s->velocity[1], s->beta * s->velocity[2]};
    return (Variables){
        {s->log_rho + g.inverse_gamma_1 * s->log_beta - 0.5 * dot(m, s->velocity), m[0], m[1], m[2], -s->beta}};
}

INLINE Variables physical_flux(Gamma g, const State *s, const vec *normal) {
    const vec rt = 1 / s->beta, p = s->rho * rt, mass = s->rho * dot(s->velocity, normal);
    const vec enthalpy = g.gamma * g.inverse_gamma_1 * rt + 0.5 * dot(s->velocity, s->velocity);
    Variables flux = {{mass}};
    for (int d = 0; d < 3; d++)
        flux.v[1 + d] = mass * s->velocity[d] + p * normal[d];
    flux.v[4] = mass * enthalpy;
    return flux;
}

// rt = R T = 1 / beta
INLINE vec viscosity_at(const EsdgGas *gas, vec rt) {
    if (!gas->sutherland)
        return splat(gas->viscosity);
    const double offset = gas->sutherland_temperature / gas->reference_temperature;
    const vec ratio = rt * (1 / (gas->gas_constant * gas->reference_temperature));
    return gas->viscosity * (1 + offset) * ratio * vec_sqrt(ratio) / (ratio + offset);
}

void esdg_states_take_logs(int count, State *states) PER_ISA(esdg_states_take_logs);
void esdg_states_of_conserved(Gamma g, int count, const Variables *u, State *states) PER_ISA(esdg_states_of_conserved);
void esdg_states_of_entropy(Gamma g, int count, const Variables *v, State *states) PER_ISA(esdg_states_of_entropy);

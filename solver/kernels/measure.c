// What the time step and the averages need to know of a batch.
#include "kernels/shock_stress.h"
#include "kernels/subgrid.h"

// The limiter would hide an unstable step, so the rule allows for all that capturing adds.
static vec speed_with_capturing(const EsdgContext *context, const EsdgBatch *batch, vec speed) {
    const vec *shock = (const vec *)batch->shock, on_faces = shock[ESDG_SHOCK_FACE_SPEED];
    const vec alpha = vec_max(shock[ESDG_SHOCK_ALPHA], choose(less(splat(0), on_faces), splat(0.3), splat(0)));
    return vec_max(speed, on_faces) * (1 + 0.8 * (alpha + context->capturing.least_alpha));
}

// The root mean square, over the element's surface, of the velocity across it.
INLINE vec speed_across_faces(const vec *normals, const vec *u) {
    const vec square = u[0] * (normals[0] * u[0] + 2 * (normals[3] * u[1] + normals[4] * u[2])) +
                       u[1] * (normals[1] * u[1] + 2 * normals[5] * u[2]) + u[2] * normals[2] * u[2];
    return vec_sqrt(vec_abs(square));
}

// Where capturing is at work the flow's direction is not to be trusted, and what it adds counts by the cautious rule.
INLINE vec sharp_rate(const vec *rates, vec across, vec speed, vec with_capturing) {
    return choose(less(speed, with_capturing),
                  rates[ESDG_RATE_SHARP] * speed + rates[ESDG_RATE_CONVECTIVE] * (with_capturing - speed),
                  rates[ESDG_RATE_SHARP] * across);
}

void esdg_step_rate(EsdgContext *context, const EsdgBatch *batch, double (*results)[ESDG_MAX_LANES]) {
    const EsdgGas gas = context->gas;
    const Gamma g = gamma_of(&gas);
    const Variables *u = esdg_nodal_state(context->work, batch);
    const vec *rates = (const vec *)batch->step_rates;
    const bool is_sharp = rates[ESDG_RATE_SHARP][0] > 0;
    vec speed = splat(0), across = splat(0), diffusivity = splat(0), densest = splat(0), thinnest = splat(HUGE_VAL);
    const ShockStress stress = esdg_shock_stress(context, batch);
    vec of_shock = splat(0);
    for (int node = 0; node < batch->operators->reference.node_count; node++) {
        State s;
        state_of_conserved(g, u + node, &s);
        const vec c = vec_inverse_sqrt(s.beta * g.inverse_gamma);
        speed = vec_max(vec_sqrt(dot(s.velocity, s.velocity)) + c, speed);
        if (is_sharp)
            across = vec_max(speed_across_faces(rates + ESDG_RATE_NORMALS, s.velocity) + c, across);
        densest = vec_max(s.rho, densest);
        thinnest = vec_min(s.rho, thinnest);
        if (gas.viscosity > 0)
            diffusivity = vec_max(viscosity_at(&gas, c * c * g.inverse_gamma) / s.rho, diffusivity);
        if (stress.is_on)
            of_shock = vec_max(stress.length * shock_speed(s.velocity, c * c * g.inverse_gamma), of_shock);
    }
    // The stress of a dense node also acts on the thin ones. The rule has room for so much of that.
    const double borne_ratio = batch->operators->reference.shape == ESDG_PYRAMID ? 3 : 8;
    if (stress.is_on)
        of_shock *= vec_max(densest / (borne_ratio * thinnest), splat(1));
    diffusivity += gas.gamma / (shock_prandtl * fmax(4.0 / 3, gas.gamma / gas.prandtl)) * of_shock;
    if (gas.subgrid)
        diffusivity += fmax(1, gas.prandtl / gas.turbulent_prandtl) * esdg_peak_eddy_viscosity(context, batch, u);
    const vec fastest = context->capturing.adds_viscosity ? speed_with_capturing(context, batch, speed) : speed;
    const vec diffusive = rates[ESDG_RATE_DIFFUSIVE] * fmax(4.0 / 3, gas.gamma / gas.prandtl);
    const vec of_sources = rates[ESDG_RATE_SPONGE] + rates[ESDG_RATE_SOURCE];
    if (is_sharp)
        store_result(sharp_rate(rates, across, speed, fastest) + diffusive * diffusivity + of_sources, results[0]);
    else
        store_result(rates[ESDG_RATE_CONVECTIVE] * fastest + diffusive * diffusivity + of_sources, results[0]);
    store_result(densest / thinnest, results[1]);
}

// Momentum is measured against sqrt(rho * rho e), a sound speed's worth of it, as it may well be zero.
void esdg_step_error(EsdgContext *context, const EsdgBatch *batch, double (*results)[ESDG_MAX_LANES]) {
    (void)context;
    const Variables *state = (const Variables *)batch->state, *error = (const Variables *)batch->error;
    Variables squares = {0};
    vec density = splat(0), energy = splat(0);
    for (int mode = 0; mode < batch->operators->reference.mode_count; mode++) {
        density += state[mode].v[0] * state[mode].v[0];
        energy += state[mode].v[4] * state[mode].v[4];
        for (int v = 0; v < ESDG_VARIABLES; v++)
            squares.v[v] += error[mode].v[v] * error[mode].v[v];
    }
    const vec momentum = (squares.v[1] + squares.v[2] + squares.v[3]) / vec_sqrt(density * energy);
    store_result(vec_sqrt((squares.v[0] / density + momentum + squares.v[4] / energy) / ESDG_VARIABLES), results[0]);
}

// West's (1979) update, which finds small stresses without subtracting large squares.
void esdg_average(EsdgContext *context, const EsdgBatch *batch, const double *state, double weight) {
    static const int stresses[6][2] = {{1, 1}, {2, 2}, {3, 3}, {1, 2}, {1, 3}, {2, 3}};
    const Gamma g = gamma_of(&context->gas);
    const Variables *u = esdg_nodal_values(context->work, batch, state);
    vec *averages = (vec *)batch->averages;
    for (int node = 0; node < batch->operators->reference.node_count; node++, averages += ESDG_AVERAGES) {
        State s;
        state_of_conserved(g, u + node, &s);
        vec departure[ESDG_VARIABLES] = {s.rho, s.velocity[0], s.velocity[1], s.velocity[2], s.rho / s.beta};
        for (int i = 0; i < ESDG_VARIABLES; i++) {
            departure[i] -= averages[i];
            averages[i] += weight * departure[i];
        }
        vec *stress = averages + ESDG_VARIABLES;
        for (int i = 0; i < 6; i++)
            stress[i] = (1 - weight) * (stress[i] + weight * departure[stresses[i][0]] * departure[stresses[i][1]]);
    }
}

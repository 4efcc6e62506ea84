// A viscosity and a conductivity for shocks that stand in a supersonic stream. They go through the viscous terms, which
// couple the elements, so the shock gets a smooth profile that does not follow their faces.
#pragma once

#include "kernels/stages.h"

// Much conduction, to warm the shock's foot: the entropy variables are steepest where the gas is cold.
static const double shock_prandtl = 0.4;

typedef struct {
    double strength;    // of the stress
    double lines_share; // what the lines keep of the sensor's value beside it, to diffuse the density
} ShockDose;

// In time the limiter and the temperature's bound jolt the shock's foot, and it takes more to calm it.
static inline ShockDose shock_dose(const EsdgContext *context) {
    return context->is_smooth ? (ShockDose){0.375, 0.1} : (ShockDose){0.5, 0.3};
}

// The most that the sensor's last values ask for.
ShockStress esdg_shock_stress(const EsdgContext *context, const EsdgBatch *batch) PER_ISA(esdg_shock_stress);
// After the states and the jumps. Sets the workspace's `stress`.
void esdg_prepare_shock_stress(const EsdgContext *context, const EsdgBatch *batch) PER_ISA(esdg_prepare_shock_stress);

INLINE vec shock_speed(const vec *velocity, vec rt) {
    return vec_sqrt(dot(velocity, velocity) + 3 * rt);
}

// `scale` turns a viscosity into `shear`.
INLINE void add_shock_stress(const EsdgContext *context, const State *state, vec rt, vec scale, vec *shear,
                             vec *conductivity) {
    const vec added = scale * context->work->stress.length * state->rho * shock_speed(state->velocity, rt);
    *shear += added;
    *conductivity += context->gas.gamma / ((context->gas.gamma - 1) * shock_prandtl) * rt * added;
}

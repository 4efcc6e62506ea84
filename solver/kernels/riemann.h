// Interface fluxes.
#pragma once

#include "kernels/kernels.h"
#include "kernels/state.h"

// Face nodes taken through the flux together, so that their states stay in the first-level cache.
enum { RIEMANN_CHUNK = 128 / LANES };

typedef struct {
    Gamma gamma;
    EsdgVolumeFlux central; // Chandrashekar's stands in for the weak form
    EsdgRiemann kind;
    bool is_smooth;    // no wave speed of `roe` is less than a share of the sound's
    bool guards_jumps; // `roe` gives way to `rusanov` at strong shocks, for which it must see whole faces
} Riemann;

INLINE Riemann riemann_of(const EsdgContext *context, EsdgVolumeFlux central, EsdgRiemann kind) {
    return (Riemann){gamma_of(&context->gas), central, kind, context->is_smooth, context->capturing.adds_viscosity};
}

// From a to b. normals[count][3] may have any length; with a step of 0 there is one for all.
void esdg_riemann_fluxes(Riemann riemann, int count, const State *a, const State *b, const vec *normals,
                         int normal_step, Variables *fluxes) PER_ISA(esdg_riemann_fluxes);

// The part of a case that defines the discrete equations: all that the solver's core needs to know of it.
#pragma once

#include <stdbool.h>

#include "case/field.h"
#include "gas/gas.h"

enum { ESDG_MOST_LEVELS = 16 }; // of the time step

typedef enum { ESDG_FLUX_CHANDRASHEKAR, ESDG_FLUX_RANOCHA, ESDG_FLUX_PIROZZOLI, ESDG_FLUX_WEAK } EsdgVolumeFlux;

typedef enum {
    ESDG_RIEMANN_ROE,
    ESDG_RIEMANN_RUSANOV,
    ESDG_RIEMANN_NONE,
    ESDG_RIEMANN_ROE_HARTEN,
    ESDG_RIEMANN_LLF,
    ESDG_RIEMANN_HLLC,
} EsdgRiemann;

typedef enum { ESDG_SHOCKS_AUTO, ESDG_SHOCKS_ON, ESDG_SHOCKS_OFF } EsdgShockCapturing;

typedef enum { ESDG_VISCOUS_BR1, ESDG_VISCOUS_BR2 } EsdgViscousScheme;

// With the five values that each takes; a dash is ignored.
typedef enum {
    ESDG_BOUNDARY_SLIP,              // none; symmetry planes too
    ESDG_BOUNDARY_ADIABATIC_WALL,    // heat flux into the fluid, u, v, w, -
    ESDG_BOUNDARY_ISOTHERMAL_WALL,   // temperature, u, v, w, -
    ESDG_BOUNDARY_FARFIELD,          // rho, u, v, w, p
    ESDG_BOUNDARY_INFLOW,            // total temperature, direction (any length; zero for the normal), total pressure
    ESDG_BOUNDARY_SUPERSONIC_INFLOW, // rho, u, v, w, p
    ESDG_BOUNDARY_OUTFLOW,           // -, -, -, -, p, which is not used where the outflow is supersonic
} EsdgBoundaryType;

static inline bool esdg_boundary_is_wall(EsdgBoundaryType type) {
    return type == ESDG_BOUNDARY_SLIP || type == ESDG_BOUNDARY_ADIABATIC_WALL || type == ESDG_BOUNDARY_ISOTHERMAL_WALL;
}

// What a run finds out about a boundary that is given its mass flow. It is the same on all ranks.
typedef struct {
    double area;     // of an inflow, as seen along its direction; 0 until it is measured
    double pressure; // of an outflow; NAN until it is set
    // In a steady run: the last pressure with its mass flow, at a degree, and by how much the one falls with the other.
    double last_pressure, last_flow, resistance;
    int last_degree;
    double choked_time; // without a break
    bool is_choked, has_warned;
} EsdgMassFlowControl;

typedef struct {
    EsdgBoundaryType type;
    const EsdgField *values; // NULL for a slip wall
    // Unless this is NULL, the last value of an inflow or an outflow is its mass flow. Runs change what it points to.
    EsdgMassFlowControl *control;
    bool lets_waves_out;    // an outflow that remembers its mean speed; never in a steady problem
    double relaxation_time; // of that memory; 0 for one that follows from the mesh's size
} EsdgBoundary;

typedef struct {
    EsdgGas gas;
    int degree;
    EsdgVolumeFlux volume_flux;
    EsdgRiemann riemann;
    EsdgShockCapturing shock_capturing;
    double shock_stress; // its strength, below 1; 0 if shock capturing keeps to the lines
    EsdgViscousScheme viscous;
    const EsdgField *initial;         // primitive
    const EsdgField *exact;           // primitive, or NULL
    const EsdgField *source;          // conserved, per volume and time, or NULL
    const EsdgField *gravity, *force; // per mass and per volume, in the values 1 to 3, or NULL
    const EsdgField *sponge_strength; // its first value is a rate; steady; or NULL
    const EsdgField *sponge_target;   // primitive, steady
    const EsdgBoundary *boundaries;   // one for each of the mesh's boundary names, in their order
    bool estimates_error;             // for the error-controlled time step, and to guard one beyond the rule
    bool keeps_averages;
    bool is_steady; // then neither the source nor a boundary depends on time
} EsdgProblem;

// Whether a run may come to need the viscous terms.
static inline bool esdg_problem_may_diffuse(const EsdgProblem *problem) {
    return problem->gas.viscosity > 0 || problem->shock_stress > 0;
}

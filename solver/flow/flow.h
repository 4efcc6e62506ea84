// The discrete flow on one rank's elements: its state, and Runge-Kutta steps of it. Knows nothing of files or options.
#pragma once

#include "case/problem.h"
#include "kernels/fault.h"
#include "parallel/domain.h"

typedef struct EsdgFlow EsdgFlow;

enum { ESDG_RK_STAGES = 5, ESDG_RK_ERROR_ORDER = 4 }; // the error estimate shrinks like dt^4

// An element as the user knows it.
typedef struct {
    int64_t source_id;
    int source_zone;
    EsdgShape shape;
    double position[3];
} EsdgPlace;

typedef struct {
    char text[256];
} EsdgPlaceText;

// "element 12, a hex at (1, 0.5, 2)"
EsdgPlaceText esdg_describe_place(const EsdgMeshHeader *mesh, const EsdgPlace *place);

// The same on every rank.
typedef struct {
    EsdgFault fault;  // the first that any stage met; the next two are then meaningless
    double stable_dt; // of the new state, at cfl = 1
    double error;     // the step's error estimate relative to the state, in the worst element; 0 unless asked for
    unsigned flags;   // those of all ranks, or-ed
} EsdgStepReport;

// Over the whole domain. Kinetic energy and enstrophy integrate rho |u|^2 / 2 and |curl u|^2 / 2.
typedef struct {
    double mass, momentum[3], energy, entropy, kinetic_energy, enstrophy;
    double mass_rate, entropy_rate; // semi-discrete
    double entropy_rate_scale;      // the integral of |v . du/dt|, against which entropy_rate is round-off or not
    double min_rho, min_p;
} EsdgIntegrals;

// The kernels in use: the widest that the processor runs, or those that the variable ESDG_ISA names.
EsdgStatus esdg_flow_instruction_set(const char **name);
// An upper estimate of what esdg_flow_create would allocate on this rank.
double esdg_flow_estimate_bytes(const EsdgProblem *problem, const EsdgDomain *domain);

// Collective. The problem and the domain must outlive the flow. The state is left unset.
EsdgStatus esdg_flow_create(const EsdgProblem *problem, const EsdgDomain *domain, EsdgFlow **flow);
void esdg_flow_destroy(EsdgFlow *flow);

// Projects the problem's initial field. Collective; fails where the field itself is not physical.
EsdgStatus esdg_flow_set_initial(EsdgFlow *flow);
// One element of the slice as [ESDG_VARIABLES][mode] coefficients, or [ESDG_VARIABLES][node] values to project.
void esdg_flow_get_element(const EsdgFlow *flow, int64_t element, double *coefficients);
void esdg_flow_set_element(EsdgFlow *flow, int64_t element, const double *coefficients);
void esdg_flow_project_element(EsdgFlow *flow, int64_t element, const double *values);

// Collective. Call it once the state is set, before anything below.
EsdgStepReport esdg_flow_start(EsdgFlow *flow);
// Collective. `flags` (8 bits) ride on the step's one reduction, for requests such as "stop".
EsdgStepReport esdg_flow_step(EsdgFlow *flow, double time, double dt, unsigned flags);
// Collective. Goes back, bit for bit, to the state before the last step.
EsdgStepReport esdg_flow_undo(EsdgFlow *flow);
// Collective. Where the last report's fault arose; ask before undoing.
EsdgPlace esdg_flow_fault_place(EsdgFlow *flow);
// Collective. The element that limits the time step, and the stable step of the median element.
EsdgPlace esdg_flow_limiting_place(EsdgFlow *flow, double *median_dt);
// Collective. Costs one right-hand side, and changes nothing that a step depends on.
EsdgIntegrals esdg_flow_integrals(EsdgFlow *flow, double time);

// Mixes the present state into the averages with this weight: its time span over the total, itself included.
void esdg_flow_average(EsdgFlow *flow, double weight);
// One element of the slice as [ESDG_AVERAGES][node].
void esdg_flow_get_averages(const EsdgFlow *flow, int64_t element, double *values);
void esdg_flow_set_averages(EsdgFlow *flow, int64_t element, const double *values);

// This rank's seconds in each stage of the right-hand side; `names` ends with NULL. Both belong to the flow.
void esdg_flow_stage_seconds(const EsdgFlow *flow, const char *const **names, const double **seconds);

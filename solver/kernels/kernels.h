// The stages of the right-hand side, each on one batch. They know nothing of MPI, files or options.
#pragma once

#include "kernels/batch.h"
#include "kernels/dense.h"
#include "kernels/fault.h"

typedef struct EsdgWorkspace EsdgWorkspace;

typedef struct {
    double *inviscid; // entropy variables; conserved ones for the weak form
    double *entropy;  // the same array, but for the weak form
} EsdgTraces;

typedef struct {
    bool adds_viscosity; // along the lines, where the sensor asks for it
    bool adds_stress;    // most of that viscosity then goes through the viscous terms
    bool limits;         // each projection first scales the state towards its mean as far as it must
    double least_alpha;  // added to the sensor's value everywhere
} EsdgCapturing;

typedef struct {
    EsdgGas gas;
    EsdgVolumeFlux volume_flux;
    EsdgRiemann riemann;
    EsdgCapturing capturing;
    double shock_stress; // the problem's
    int n, face_node_count;
    EsdgTraces traces, next_traces; // read and written; they may be the same where a sweep does only one of the two
    double *viscous_traces;         // each side's own outward viscous flux
    double *given_fluxes;           // slots counted from first_ghost
    double *outflow_speeds;         // likewise, one number a node: the mean of an outflow that lets waves out, or NAN
    int32_t first_ghost;
    bool is_smooth;      // switches are rounded off, for Newton's method
    double *br2_scratch; // NULL with BR1
    EsdgWorkspace *work; // carries one batch from stage to stage
    // The first fault since these were cleared.
    EsdgFault fault;
    int32_t faulty_element;
} EsdgContext;

static inline bool esdg_context_is_viscous(const EsdgContext *context) {
    return context->gas.viscosity > 0 || context->capturing.adds_stress;
}

static inline bool esdg_context_is_weak(const EsdgContext *context) {
    return context->volume_flux == ESDG_FLUX_WEAK;
}

// state += advance * M^-1 increment; the error likewise, unless its weight is 0.
typedef struct {
    double advance, error;
    bool is_first;    // it then starts from `previous`
    bool opens_error; // it then starts from 0
} EsdgRkStage;

enum {
    ESDG_SUM_CONSERVED, // five of them
    ESDG_SUM_ENTROPY = ESDG_VARIABLES,
    ESDG_SUM_KINETIC_ENERGY,
    ESDG_SUM_ENSTROPHY,
    ESDG_SUM_RATES, // of the conserved variables
    ESDG_SUM_ENTROPY_RATE = ESDG_SUM_RATES + ESDG_VARIABLES,
    ESDG_SUM_ENTROPY_RATE_SCALE,
    ESDG_SUM_COUNT,
    ESDG_LEAST_DENSITY = ESDG_SUM_COUNT,
    ESDG_LEAST_PRESSURE,
    ESDG_MEASURE_COUNT,
};

typedef void EsdgStage(EsdgContext *context, const EsdgBatch *batch);
// increment = keep * increment + residual
typedef void EsdgKeepKernel(EsdgContext *context, const EsdgBatch *batch, double keep);
typedef void EsdgRkKernel(EsdgContext *context, const EsdgBatch *batch, const EsdgRkStage *stage);
typedef void EsdgFaceStage(EsdgContext *context, const EsdgFaceBatch *faces);
// Lists what to fetch from memory while `current` is worked on; `next` may be NULL.
typedef void EsdgPlan(EsdgContext *context, const EsdgBatch *current, const EsdgBatch *next);
// results[value][lane]
typedef void EsdgMeasure(EsdgContext *context, const EsdgBatch *batch, double (*results)[ESDG_MAX_LANES]);

typedef struct {
    const char *name;
    int lanes;
    const EsdgDenseKernels *dense;
    EsdgWorkspace *(*create_workspace)(EsdgPool *pool, int n, int face_node_count);

    // Set-up. The first two give the lanes that pass: whose J is safe for the weight-adjusted mass matrix, and that
    // do not fold.
    unsigned (*check_projected_jacobian)(EsdgContext *context, const EsdgOperators *operators, const EsdgMaps *maps);
    unsigned (*fill_geometry)(EsdgContext *context, const EsdgBatch *batch, const EsdgMaps *maps);
    void (*find_positions)(const EsdgMaps *maps, double *positions); // [node][d]

    // What interface_fluxes leaves for the later stages: [face][face node][variable][lane], outward.
    double *(*face_fluxes)(const EsdgContext *context);

    EsdgPlan *plan_prefetch;
    EsdgFaceStage *boundary_fluxes, *turned_fluxes;
    EsdgStage *interface_fluxes, *volume_states, *viscous_terms, *flux_differences, *weak_divergence, *line_viscosity,
        *sources;
    EsdgKeepKernel *begin_residual, *accumulate;

    EsdgFaceStage *boundary_viscous_fluxes, *turned_viscous_fluxes;
    EsdgStage *viscous_interface_fluxes;
    EsdgRkKernel *update;
    EsdgStage *project;          // the entropy variables of the state, and the next traces
    EsdgStage *check_projection; // at the nodes, which otherwise only the next right-hand side would do

    EsdgMeasure *step_rate;      // 1/dt at cfl = 1, and the highest density over the lowest
    EsdgMeasure *shock_strength; // the relative compression from one node to the next
    EsdgMeasure *step_error;     // relative to the state
    EsdgMeasure *integrals;      // with the residual in `increment`
    // Mixes a state into the averages with this weight: its time span over the total, itself included.
    void (*average)(EsdgContext *context, const EsdgBatch *batch, const double *state, double weight);
    // fluxes[face][face node][variable], as they stand before the volume term
    void (*copy_face_fluxes)(const EsdgContext *context, const EsdgBatch *batch, double *fluxes);
    // The viscous terms alone, with the states of the batch's last residual and these jumps[face][face node][4], into
    // its increment and its viscous slots.
    void (*viscous_response)(EsdgContext *context, const EsdgBatch *batch, const double *jumps);
    // values[node][variable], which it overwrites, to coefficients[mode][variable]
    void (*project_values)(EsdgContext *context, const EsdgBatch *batch, double *values, double *coefficients);
    // values[node][variable], of the states that the volume terms have just used
    void (*copy_primitives)(const EsdgContext *context, const EsdgBatch *batch, double *values);
} EsdgKernels;

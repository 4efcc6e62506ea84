// What the stages of one instruction set share.
#pragma once

#include <stddef.h>
#include <string.h>

#include "kernels/kernels.h"
#include "kernels/prefetch.h"
#include "kernels/state.h"

// The viscous flux needs only the trace-free symmetric part of the gradient of the momentum variables, and the
// gradient of the last one. A stress with its energy flux has the same form.
enum { XX, YY, XY, XZ, YZ, HEAT, TENSOR_COMPONENTS = HEAT + 3 };

typedef struct {
    vec v[ESDG_VISCOUS_VARIABLES];
} Viscous;

typedef struct {
    vec length; // times shock_speed and the density, the viscosity
    vec width;  // of the element
    vec share;  // of the sensor's value that it takes over from the lines
    bool is_on; // in any lane
} ShockStress;

struct EsdgWorkspace {
    // [node]
    State *states;
    Variables *residual; // the batch's increment itself for nodal shapes, otherwise `moments`
    Variables *moments, *nodal;
    Variables *plain; // the state of a modal shape, while the limiter compares it with its projection
    vec *sensed;      // log(rho p)
    vec *log_p;       // beside that, for the shock stress
    Viscous *across;  // derivatives by eta_1, and later the flux along it
    vec (*tensor)[TENSOR_COMPONENTS];
    // [mode]
    Variables *modal, *rate;
    vec (*modal_tensor)[TENSOR_COMPONENTS];
    // [face][face node]; fluxes are per unit of the face's weights
    State *face_states;
    Variables *face_fluxes; // outward
    Variables *plain_faces; // like `plain`
    Viscous *jumps;         // v* - v, and later the outward viscous flux
    vec (*face_tensor)[TENSOR_COMPONENTS];
    // [face node]
    Viscous (*within)[2]; // like `across`, for the other directions and one plane of nodes
    Variables *own_values, *other_values, *spare_values;
    State *other_states, *spare_states;
    PrefetchList wanted;
    ShockStress stress;
    Viscous *modal_divergence; // [mode]: a part of the residual, negated, that never was at the nodes
    bool has_modal_divergence;
};

INLINE bool is_affine(const EsdgBatch *batch) {
    return batch->mass == ESDG_MASS_CONSTANT;
}

INLINE bool is_nodal(const EsdgBatch *batch) {
    return esdg_shape_is_nodal(batch->operators->reference.shape);
}

INLINE bool needs_entropy_variables(const EsdgContext *context) {
    return !esdg_context_is_weak(context) || esdg_context_is_viscous(context);
}

// Affine batches store one node's geometry, which a step of zero then serves to every node.
INLINE ptrdiff_t geometry_step(const EsdgBatch *batch) {
    return !is_affine(batch);
}

INLINE const vec *face_normals(const EsdgBatch *batch, int face) {
    const ptrdiff_t count = is_affine(batch) ? 1 : batch->operators->reference.face_node_count;
    return (const vec *)batch->normals + 3 * count * face;
}

INLINE const double *face_weights(const EsdgReference *reference, int face) {
    return reference->directions[esdg_shapes[reference->shape].faces[face].direction].weight;
}

INLINE void store_result(vec value, double *lanes) {
    memcpy(lanes, &value, sizeof value);
}

// `valid` has a bit for each lane without the fault.
INLINE void check_lanes(EsdgContext *context, const EsdgBatch *batch, unsigned valid, EsdgFault fault) {
    if (valid != ALL_LANES && !context->fault) {
        context->fault = fault;
        context->faulty_element = batch->elements[__builtin_ctz(~valid)];
    }
}

INLINE void states_of_traces(const EsdgContext *context, int count, const Variables *traces, State *states) {
    if (esdg_context_is_weak(context))
        esdg_states_of_conserved(gamma_of(&context->gas), count, traces, states);
    else
        esdg_states_of_entropy(gamma_of(&context->gas), count, traces, states);
}

EsdgWorkspace *esdg_create_workspace(EsdgPool *pool, int n, int face_node_count) PER_ISA(esdg_create_workspace);
unsigned esdg_check_projected_jacobian(EsdgContext *context, const EsdgOperators *operators, const EsdgMaps *maps)
    PER_ISA(esdg_check_projected_jacobian);
unsigned esdg_fill_geometry(EsdgContext *context, const EsdgBatch *batch, const EsdgMaps *maps)
    PER_ISA(esdg_fill_geometry);
void esdg_find_positions(const EsdgMaps *maps, double *positions) PER_ISA(esdg_find_positions);
// Fills a dense batch's inverse from its J, and gives the lanes whose matrix is positive definite.
unsigned esdg_invert_mass(EsdgWorkspace *work, const EsdgBatch *batch) PER_ISA(esdg_invert_mass);
// Moments to coefficients, for modal shapes. It overwrites work->moments.
void esdg_solve_mass(EsdgWorkspace *work, const EsdgBatch *batch, const Variables *moments, Variables *solution)
    PER_ISA(esdg_solve_mass);
// Values at the nodes, times W and unless affine J, to the coefficients of their projection. It
// overwrites them.
void esdg_project_weighted(EsdgWorkspace *work, const EsdgBatch *batch, Variables *values, Variables *coefficients)
    PER_ISA(esdg_project_weighted);
void esdg_project_values(EsdgContext *context, const EsdgBatch *batch, double *values, double *coefficients)
    PER_ISA(esdg_project_values);
// A state's values at the nodes: the state itself for nodal shapes, otherwise work->nodal.
const Variables *esdg_nodal_values(EsdgWorkspace *work, const EsdgBatch *batch, const double *state)
    PER_ISA(esdg_nodal_values);

INLINE const Variables *esdg_nodal_state(EsdgWorkspace *work, const EsdgBatch *batch) {
    return esdg_nodal_values(work, batch, batch->state);
}

EsdgFaceStage esdg_boundary_fluxes PER_ISA(esdg_boundary_fluxes);
EsdgFaceStage esdg_boundary_viscous_fluxes PER_ISA(esdg_boundary_viscous_fluxes);
EsdgFaceStage esdg_turned_fluxes PER_ISA(esdg_turned_fluxes);
EsdgFaceStage esdg_turned_viscous_fluxes PER_ISA(esdg_turned_viscous_fluxes);
EsdgStage esdg_interface_fluxes PER_ISA(esdg_interface_fluxes);
EsdgStage esdg_volume_states PER_ISA(esdg_volume_states);
EsdgStage esdg_viscous_terms PER_ISA(esdg_viscous_terms);
EsdgStage esdg_flux_differences PER_ISA(esdg_flux_differences);
void esdg_copy_face_fluxes(const EsdgContext *context, const EsdgBatch *batch, double *fluxes)
    PER_ISA(esdg_copy_face_fluxes);
void esdg_viscous_response(EsdgContext *context, const EsdgBatch *batch, const double *jumps)
    PER_ISA(esdg_viscous_response);
EsdgStage esdg_line_viscosity PER_ISA(esdg_line_viscosity);
EsdgStage esdg_sense PER_ISA(esdg_sense); // from work->sensed, which it overwrites
EsdgMeasure esdg_shock_strength PER_ISA(esdg_shock_strength);
EsdgStage esdg_weak_divergence PER_ISA(esdg_weak_divergence);
EsdgStage esdg_sources PER_ISA(esdg_sources);
void esdg_copy_primitives(const EsdgContext *context, const EsdgBatch *batch, double *values)
    PER_ISA(esdg_copy_primitives);
EsdgStage esdg_project PER_ISA(esdg_project);
EsdgStage esdg_check_projection PER_ISA(esdg_check_projection);
EsdgKeepKernel esdg_begin_residual PER_ISA(esdg_begin_residual);
EsdgKeepKernel esdg_accumulate PER_ISA(esdg_accumulate);
EsdgStage esdg_viscous_interface_fluxes PER_ISA(esdg_viscous_interface_fluxes);
EsdgRkKernel esdg_update PER_ISA(esdg_update);
EsdgMeasure esdg_step_rate PER_ISA(esdg_step_rate);
EsdgMeasure esdg_step_error PER_ISA(esdg_step_error);
EsdgMeasure esdg_integrals PER_ISA(esdg_integrals);
void esdg_average(EsdgContext *context, const EsdgBatch *batch, const double *state, double weight)
    PER_ISA(esdg_average);

// The metric terms of the cube's directions at a node, along[l] = J grad eta_l, from those of the reference shape.
INLINE void cube_metrics(int dimension, bool is_cube, const EsdgOperators *operators, ptrdiff_t node,
                         const vec *metrics, vec along[3][3]) {
    for (int l = 0; l < dimension; l++)
        for (int d = 0; d < 3; d++) {
            // The last direction never collapses.
            along[l][d] = is_cube || l == dimension - 1 ? metrics[3 * l + d]
                                                        : operators->eta_by_xi[node][l][l] * metrics[3 * l + d];
            for (int m = l + 1; m < dimension && !is_cube; m++)
                along[l][d] += operators->eta_by_xi[node][l][m] * metrics[3 * m + d];
        }
}

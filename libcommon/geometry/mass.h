// An element's mass matrix, and with it the quadrature weights that the solver uses in every integral.
#pragma once

#include "element/reference.h"

// The projected J must keep at least this share of the exact one at every node.
#define ESDG_SAFE_JACOBIAN_SHARE 0.25

typedef enum {
    ESDG_MASS_CONSTANT,        // affine
    ESDG_MASS_DIAGONAL,        // hexes and quads
    ESDG_MASS_WEIGHT_ADJUSTED, // the inverse is V^T (W/J) V, with J projected onto the element's space
    ESDG_MASS_DENSE,           // pyramids, and elements whose projected J is not safely positive
} EsdgMassKind;

// What an element has unless its projected J is unsafe.
static inline EsdgMassKind esdg_mass_usual_kind(EsdgShape shape, bool is_affine) {
    if (is_affine)
        return ESDG_MASS_CONSTANT;
    return esdg_shape_is_nodal(shape) ? ESDG_MASS_DIAGONAL
           : shape == ESDG_PYRAMID    ? ESDG_MASS_DENSE
                                      : ESDG_MASS_WEIGHT_ADJUSTED;
}

// Holds one element at a time.
typedef struct {
    const EsdgReference *reference;
    EsdgMassKind kind;
    double *jacobian; // [node]; an integral is the sum of reference->weight * jacobian * value
    double *scratch;
} EsdgMass;

EsdgStatus esdg_mass_create(EsdgPool *pool, const EsdgReference *reference, EsdgMass *mass);
// Takes the map's exact J at the nodes. Cheap; false if J is not positive everywhere.
bool esdg_mass_load(EsdgMass *mass, bool is_affine, const double *jacobian);

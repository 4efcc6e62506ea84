// An element's mass matrix, and with it the quadrature weights that the solver uses in every integral.
#pragma once

#include "element/reference.h"

typedef enum {
    ESDG_MASS_CONSTANT,        // affine
    ESDG_MASS_DIAGONAL,        // hexes and quads
    ESDG_MASS_WEIGHT_ADJUSTED, // the inverse is V^T (W/J) V, with J projected onto the element's space
    ESDG_MASS_DENSE,           // pyramids, and elements whose projected J is not safely positive
} EsdgMassKind;

// Holds one element at a time.
typedef struct {
    const EsdgReference *reference;
    EsdgMassKind kind;
    double *jacobian; // [node]; an integral is the sum of reference->weight * jacobian * value
    double *inverse;  // of a dense matrix: its lower triangle, row by row
    double *scratch;
} EsdgMass;

EsdgStatus esdg_mass_create(EsdgPool *pool, const EsdgReference *reference, EsdgMass *mass);
// Takes the map's exact J at the nodes. Cheap; false if J is not positive everywhere.
bool esdg_mass_load(EsdgMass *mass, bool is_affine, const double *jacobian);
// Fills `inverse` for a dense element; false if the matrix is singular.
bool esdg_mass_invert(EsdgMass *mass);

// What the kernels work on. A batch holds elements of one shape and kind of geometry, one in each SIMD lane; its
// arrays have the lane as their last index, which the comments leave out. Spare lanes repeat the last element.
//
// Faces meet through trace arrays. These are not by lane: each side of a face has a slot, [face node][component].
// Boundary and turned faces are worked out beforehand, in batches of their own, and look like matched faces to the
// element: its neighbour is a ghost slot, and the flux is given.
#pragma once

#include <stddef.h>

#include "case/problem.h"
#include "geometry/mass.h"
#include "geometry/metric.h"

enum {
    ESDG_MAX_LANES = 8,
    ESDG_VISCOUS_VARIABLES = 4, // all but the first
    ESDG_MOST_COMPONENTS = 8,   // that are transformed at once
    ESDG_MAX_LINE_PAIRS = ESDG_MAX_POINTS * (ESDG_MAX_POINTS - 1) / 2,
};

// What an element's geometry says of 1/dt.
enum {
    ESDG_RATE_CONVECTIVE, // per unit of wave speed, by the cautious rule
    ESDG_RATE_DIFFUSIVE,  // per unit of diffusivity
    ESDG_RATE_SPONGE,
    ESDG_RATE_SOURCE,
    ESDG_RATE_SHARP,   // like the first, by the sharp rule; 0 where that is not in use
    ESDG_RATE_NORMALS, // for that rule, the mean of n n^T over the surface: xx, yy, zz, xy, xz, yz
    ESDG_STEP_RATES = ESDG_RATE_NORMALS + 6,
};

// What shock capturing knows of an element's state.
enum {
    ESDG_SHOCK_ALPHA,      // the sensor's share of first-order dissipation
    ESDG_SHOCK_FACE_SPEED, // the fastest wave on its faces; 0 if it is too calm for the limiter to look
    ESDG_SHOCK_ADDED,      // to what the sensor gives, by a steady run
    ESDG_SHOCK_STRESSED,   // the share of it all that is for the shock stress, where that is in use
    ESDG_SHOCK_VALUES,
};

// Mirroring a line negates a derivative matrix. Acting on the sums and differences of mirrored values halves its work.
typedef struct {
    double of_sums[ESDG_MAX_POINTS / 2 + 1][ESDG_MAX_POINTS / 2 + 1];
    double of_differences[ESDG_MAX_POINTS / 2 + 1][ESDG_MAX_POINTS / 2 + 1];
} EsdgFoldedMatrix;

// On a straight element the gradient, lifting included, is a sum over a few constant normals, each times a function of
// the element's space. The matrix gives those functions, in rows [mode][normal], from the modes followed by the jumps'
// moments on each face. Both matrices count their columns in doubles of an array of [column][viscous variable][lane].
typedef struct {
    int normal_count;
    double normals[ESDG_MAX_FACES][3]; // in xi
    EsdgSparseMatrix matrix, transposed;
} EsdgModalGradient;

// The reference element, with the tables that the kernels want ready.
typedef struct {
    EsdgReference reference;
    EsdgBasis ends;         // the basis at eta = -1 and 1
    double *inverse_weight; // [node]
    double (*eta_by_xi)[3][3];
    double top_legendre[2][ESDG_MAX_POINTS]; // of the solution's degree and the one below, with a mean square of 1
    uint8_t *mode_depth; // [mode]: 0 if the degree below lacks it, 1 if only the one below that does, or else 2
    EsdgFoldedMatrix derivative, derivative_transposed;
    double lifted[2][ESDG_MAX_POINTS]; // to_end over the weights, with the sign of the end's normal
    // Half the skew part of the weighted derivative, for the pairs i < j of a line: [direction][own, shear][pair].
    double skew[3][2][ESDG_MAX_LINE_PAIRS];
    // For BR2 on modal shapes, [face][row][face node]: the lifting of one face's moments. The rows are the nodes at low
    // degrees, where one dense product is quickest, and otherwise the modes.
    double *face_lifts;
    bool lifts_to_nodes;
    double *scratch;            // of the transforms: [node][ESDG_MOST_COMPONENTS][lane]
    EsdgModalGradient gradient; // for BR1 on straight modal shapes, else empty
    // A modal basis as [direction][function][point, then the end -1]. To save a product, function f of the first two
    // directions is scaled to be 1 at point f, or f / 2 if it is Legendre's. The third direction makes up for it.
    double *factors[3];
    double *triangle_factors; // the second of those for a triangle
} EsdgOperators;

typedef struct {
    int32_t other[ESDG_MAX_LANES]; // slots
    int8_t orientation[ESDG_MAX_LANES];
    unsigned given; // lanes whose flux is given
} EsdgBatchFace;

typedef struct {
    const EsdgOperators *operators;
    EsdgMassKind mass;
    int count;                        // of real elements
    int32_t elements[ESDG_MAX_LANES]; // places in the slice
    int32_t first_slot;               // its own slots follow as [face][lane]
    EsdgBatchFace faces[ESDG_MAX_FACES];

    // Geometry. An affine batch has one node, and one node on each face.
    double *metrics;                     // [node][m][d]
    double *normals;                     // [face][face node][d], per unit of the face's weights
    double *jacobian, *inverse_jacobian; // [node]
    double *inverse_mass;                // the lower triangle, if dense
    double *step_rates;                  // [ESDG_STEP_RATES]
    double *shock;                       // [ESDG_SHOCK_VALUES]

    // [mode][variable]
    double *state;
    double *previous;  // the state before this step
    double *increment; // the Runge-Kutta register, before the mass matrix is inverted
    double *entropy;   // the projected entropy variables, for modal shapes
    double *error;

    // [node][...], or NULL
    double *gravity, *force; // [variable], of which those of the momentum count
    double *source;          // [variable]
    double *positions;       // [d], kept if one of the three changes
    double *sponge;          // the rate, then the target's conserved variables
    double *averages;        // [ESDG_AVERAGES]
} EsdgBatch;

// The maps of elements of one shape, one in each lane, and room to work on them.
typedef struct {
    const EsdgMap *map; // for its tables
    const EsdgMetric *metric;
    double *centre;   // [d]
    double *tangents; // [m][d], if affine
    double *nodes;    // [geometry node][d], from the centre
    // In threes: [coefficient], [order + 1][points of a plane], [3][node or face sample], [condition or face sample]
    double *coefficients, *planes, *slopes, *defects;
} EsdgMaps;

static inline void esdg_batch_swap_states(EsdgBatch *batch) {
    double *state = batch->state;
    batch->state = batch->previous;
    batch->previous = state;
}

// The speed of sound beyond an outflow that lets waves out is at least this share of that inside.
#define ESDG_LEAST_SOUND_RATIO 0.5

// Faces of one boundary, or turned faces of one orientation and role.
typedef struct {
    int count;                                                                 // of real faces
    int32_t elements[ESDG_MAX_LANES];                                          // places in the slice
    int8_t sides[ESDG_MAX_LANES];                                              // the faces' numbers in their elements
    int32_t own[ESDG_MAX_LANES], other[ESDG_MAX_LANES], ghost[ESDG_MAX_LANES]; // slots
    double *normals;                                                           // [face node][d]

    const EsdgBoundary *boundary; // NULL for turned faces
    double *values;               // [face node][variable]
    double *positions;            // [face node][d], kept if the values change in time

    bool is_left;         // the dissipation is evaluated at the left side's nodes
    const double *to_own; // [own node][other node], interpolation through the triangle's polynomials
    const double *to_other;
    double *other_normals; // ours, at the other side's nodes
} EsdgFaceBatch;

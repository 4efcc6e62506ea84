// The forces and moments that the fluid puts on boundaries; in 2D, per unit of depth.
#pragma once

#include "analysis/sampler.h"
#include "case/case.h"

// Sums over faces, so ranks add theirs as ESDG_LOAD_DOUBLES doubles. Start from zero.
typedef struct {
    // Each is a force and then its moment about the reference origin.
    double gauge[6];   // of the pressure less the reference pressure
    double ambient[6]; // of the reference pressure: zero on a closed body, and left out of the coefficients
    double viscous[6];
    double mass_flow; // out of the domain
    double area;
} EsdgLoad;

enum { ESDG_LOAD_DOUBLES = sizeof(EsdgLoad) / sizeof(double) };

typedef struct {
    int64_t element; // its place in the slice
    int face, boundary;
    const struct EsdgSurfacePoint *points;
    const EsdgFrame *frames; // NULL without viscosity
} EsdgSurfaceFace;

// The faces that a slice has on some boundaries, in the order of their elements, with their geometry worked out.
typedef struct {
    int64_t face_count;
    EsdgSurfaceFace *faces;
    const int8_t *shapes;
    EsdgGas gas;
    struct EsdgFaceRule *rules;
} EsdgSurface;

// chosen[boundary] selects among the mesh's boundary names. The pool owns the surface; the slice must outlive it.
EsdgStatus esdg_surface_create(EsdgPool *pool, const EsdgMeshHeader *mesh, const EsdgMeshSlice *slice,
                               const bool *chosen, const EsdgGas *gas, int degree, EsdgSurface *surface);
// Adds one face's share, from its element's [ESDG_VARIABLES][mode] coefficients. Allocates nothing.
void esdg_surface_add_load(const EsdgSurface *surface, const EsdgSurfaceFace *face, const double *coefficients,
                           const EsdgCaseReference *reference, EsdgLoad *load);

// A load as the columns of a table: fx ... mz, their pressure and viscous parts, mass flow and area, and last the
// coefficients, which a table without reference values leaves out.
enum { ESDG_LOAD_PLAIN_COLUMNS = 20, ESDG_LOAD_COLUMNS = 28 };
extern const char *const esdg_load_column_names[ESDG_LOAD_COLUMNS];
void esdg_load_columns(const EsdgLoad *load, const EsdgCaseReference *reference, double columns[ESDG_LOAD_COLUMNS]);

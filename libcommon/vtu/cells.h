// The VTK cells that draw one element, as places in its lattice of points (see esdg_lattice_list).
#pragma once

#include <stdint.h>

#include "base/pool.h"
#include "element/shape.h"

typedef struct {
    int point_count, cell_count;
    uint8_t *types;    // [cell], VTK's numbers
    int *ends;         // [cell], into connectivity
    int *connectivity; // places in the lattice
} EsdgVtuCells;

// One Lagrange cell of the order, or two Lagrange tets for a pyramid, since VTK has no Lagrange pyramid.
// With `linear`, straight cells between the same points.
EsdgStatus esdg_vtu_cells_create(EsdgPool *pool, EsdgShape shape, int order, bool linear, EsdgVtuCells *cells);
// The same for a line of order + 1 points.
EsdgStatus esdg_vtu_line_create(EsdgPool *pool, int order, bool linear, EsdgVtuCells *cells);

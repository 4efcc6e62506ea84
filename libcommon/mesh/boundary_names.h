// A mesh's boundaries, by the names and patterns that users type.
#pragma once

#include "mesh/mesh.h"

typedef struct {
    char text[1024];
} EsdgBoundaryComplaint;

// Spelt exactly so.
bool esdg_mesh_has_boundary(const EsdgMeshHeader *mesh, const char *name);
// How well a name or pattern fits the boundary: 0 not at all, and more the more specific it is.
int esdg_boundary_fit(const EsdgMeshHeader *mesh, const char *pattern, int boundary);
// Sets chosen[boundary] for each that fits; false if none does.
bool esdg_choose_boundaries(const EsdgMeshHeader *mesh, const char *pattern, bool *chosen);
// Says that no boundary has this name, and which there are.
EsdgBoundaryComplaint esdg_no_such_boundary(const EsdgMeshHeader *mesh, const char *pattern);

#include "mesh/boundary_names.h"

#include <limits.h>
#include <string.h>

#include "base/text.h"

enum { NAMES_LISTED = 20 };

bool esdg_mesh_has_boundary(const EsdgMeshHeader *mesh, const char *name) {
    for (int b = 0; b < mesh->boundary_count; b++)
        if (strcmp(mesh->boundary_names[b], name) == 0)
            return true;
    return false;
}

int esdg_boundary_fit(const EsdgMeshHeader *mesh, const char *pattern, int boundary) {
    const char *name = mesh->boundary_names[boundary];
    if (strcmp(pattern, name) == 0)
        return INT_MAX;
    // Where a mesh has both Wall and WALL, each name means only itself.
    if (!esdg_name_matches(pattern, name) || esdg_mesh_has_boundary(mesh, pattern))
        return 0;
    int letters = 0;
    for (const char *at = pattern; *at; at++)
        letters += *at != '*';
    return strchr(pattern, '*') ? 1 + letters : INT_MAX - 1;
}

bool esdg_choose_boundaries(const EsdgMeshHeader *mesh, const char *pattern, bool *chosen) {
    bool found = false;
    for (int b = 0; b < mesh->boundary_count; b++)
        if (esdg_boundary_fit(mesh, pattern, b))
            found = chosen[b] = true;
    return found;
}

EsdgBoundaryComplaint esdg_no_such_boundary(const EsdgMeshHeader *mesh, const char *pattern) {
    const char *nearest = esdg_nearest_name(pattern, (const char *const *)mesh->boundary_names, mesh->boundary_count);
    EsdgBoundaryComplaint complaint;
    char *text = complaint.text;
    const size_t size = sizeof complaint.text;
    snprintf(text, size, "the mesh has no boundary '%.160s'; %s", pattern,
             nearest                ? "did you mean"
             : mesh->boundary_count ? "it has"
                                    : "all its sides are periodic");
    if (nearest)
        snprintf(text + strlen(text), size - strlen(text), " '%s'?", nearest);
    for (int b = 0; !nearest && b < mesh->boundary_count && b <= NAMES_LISTED; b++)
        snprintf(text + strlen(text), size - strlen(text), b < NAMES_LISTED ? "%s '%s'" : "%s ...", b ? "," : "",
                 mesh->boundary_names[b]);
    return complaint;
}

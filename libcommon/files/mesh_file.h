// Reading mesh files. Nothing here is collective: every process opens the file and reads its own slices.
#pragma once

#include "mesh/mesh.h"

typedef struct EsdgMeshFile EsdgMeshFile;

EsdgStatus esdg_mesh_file_open(const char *path, EsdgMeshFile **file);
void esdg_mesh_file_close(EsdgMeshFile *file);
// Whether it says so itself; it may still be damaged. Sets no message.
bool esdg_is_mesh_file(const char *path);
// Owned by the file.
const EsdgMeshHeader *esdg_mesh_file_header(const EsdgMeshFile *file);

EsdgStatus esdg_mesh_file_read_shapes(EsdgMeshFile *file, int64_t first, int64_t count, int8_t *shapes);
// Every index in the slice is checked to be in range. The caller releases slice->pool, after a failure too.
EsdgStatus esdg_mesh_file_read_slice(EsdgMeshFile *file, int64_t first, int64_t count, EsdgMeshSlice *slice);

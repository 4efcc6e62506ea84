// Writing mesh files, slice after slice.
#pragma once

#include "mesh/mesh.h"

// Fills a slice, whose pool the caller releases, after a failure too.
typedef EsdgStatus EsdgSliceSource(void *context, int64_t first, int64_t count, EsdgMeshSlice *slice);

// The header's fingerprint is not read: the writer takes it.
EsdgStatus esdg_mesh_file_write(const char *path, const EsdgMeshHeader *header, EsdgSliceSource *source, void *context);

// A number of elements whose nodes take a few megabytes, for going through a mesh in bounded memory.
int64_t esdg_mesh_slice_length(const EsdgMeshHeader *header);

// What the reader and the writer of mesh files must agree on. docs/mesh-format.md describes the layout.
#pragma once

#include "files/hdf5_file.h"
#include "mesh/mesh.h"

enum { ESDG_TRANSFORM_COLUMNS = 12 };

extern const EsdgFileFormat esdg_mesh_format;

// The compound type of EsdgLink. The caller closes it.
hid_t esdg_mesh_link_type(void);
uint32_t esdg_mesh_header_checksum(const EsdgMeshHeader *header);
uint32_t esdg_mesh_element_checksum(const EsdgMeshSlice *slice, int64_t element);

// Ranks for the vertices, such that few triangles are turned if each collapses at its highest corner.
#pragma once

#include "assemble/assembly.h"

// ranks[node]. Periodic images share a rank, and so do the nodes up an edge of a stack of prisms. As far as they can,
// the apexes of pyramids outrank their bases.
EsdgStatus rank_vertices(const Assembly *mesh, int32_t *ranks);

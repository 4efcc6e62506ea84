// How a mesh falls apart among ranks.
#pragma once

#include "files/mesh_file.h"
#include "raw/list.h"

typedef struct {
    int ranks, empty_ranks;
    double imbalance;                        // the greatest cost of a rank over the mean
    int64_t cut_faces;                       // between ranks, each once
    int64_t most_cut_faces, most_neighbours; // of any one rank
} Division;

// The rank that the solver gives each element at this degree: owners[element].
EsdgStatus assign_ranks(EsdgMeshFile *file, int ranks, int degree, int32_t *owners);
// For any assignment.
EsdgStatus measure_division(EsdgMeshFile *file, int ranks, int degree, const int32_t *owners, Division *division);

// The report on a mesh, for people and for programs. `division` may be NULL.
#pragma once

#include "raw/raw_mesh.h"
#include "report/ranks.h"
#include "report/survey.h"

void report_text(FILE *out, const EsdgMeshHeader *header, const Survey *survey, const Division *division);
void report_json(FILE *out, const EsdgMeshHeader *header, const Survey *survey, const Division *division);
Place specimen_place(const EsdgMeshHeader *header, const Specimen *specimen);

// Writes the survey's folded elements as a VTU file.
EsdgStatus write_folded_elements(const char *path, const EsdgMeshHeader *header, const Survey *survey,
                                 EsdgSliceSource *source, void *context);

// Writes VTK XML unstructured grids, zlib-compressed and in base64. Elements wait in a nameless scratch file, so
// memory does not grow with their number.
#pragma once

#include "vtu/cells.h"

typedef enum { ESDG_VTU_FLOAT64, ESDG_VTU_FLOAT32, ESDG_VTU_INT64 } EsdgVtuType;

typedef struct {
    const char *name;
    int components;
    EsdgVtuType type; // in the file
    bool per_element; // one value for all of an element's cells, not one for each point
} EsdgVtuField;

// A named number that belongs to the whole file.
typedef struct {
    const char *name;
    double value;
} EsdgVtuNote;

typedef struct EsdgVtu EsdgVtu;

// The scratch file goes beside `path`. The fields must outlive the writer. Destroy it after a failure too.
EsdgStatus esdg_vtu_create(const char *path, const EsdgVtuField *fields, int field_count, EsdgVtu **vtu);
void esdg_vtu_destroy(EsdgVtu *vtu);

// values[field] is [point][component], or [component] for a field per element.
EsdgStatus esdg_vtu_add(EsdgVtu *vtu, const EsdgVtuCells *cells, const double (*points)[3],
                        const double *const *values);
// No less than the size of a file of the elements added so far.
int64_t esdg_vtu_size_bound(const EsdgVtu *vtu);
// Writes those elements, and leaves the writer empty for the next piece.
EsdgStatus esdg_vtu_write(EsdgVtu *vtu, const char *path, const EsdgVtuNote *notes, int note_count);
// Writes the .pvtu file that joins pieces with this writer's fields. Their paths are relative to it.
EsdgStatus esdg_vtu_write_index(const EsdgVtu *vtu, const char *path, const char *const *pieces, int piece_count);

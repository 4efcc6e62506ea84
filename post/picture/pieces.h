// One picture on disk: STEM.vtu, or STEM.pvtu with its pieces in the folder STEM_pieces when several ranks write it or
// it is too large for one file.
#pragma once

#include "vtu/writer.h"

// Set the first four members, and zero the rest.
typedef struct {
    const char *stem;
    int64_t most_bytes; // of a piece, give or take an element
    const EsdgVtuNote *notes;
    int note_count;
    EsdgPool pool;
    EsdgVtu *vtu;
    int written; // pieces of this rank
    bool has_unwritten;
} PostPieces;

EsdgStatus post_pieces_begin(PostPieces *pieces, const EsdgVtuField *fields, int field_count);
// As esdg_vtu_add.
EsdgStatus post_pieces_add(PostPieces *pieces, const EsdgVtuCells *cells, const double (*points)[3],
                           const double *const *values);
// Collective, with the status so far, and needed after a failure too. Completes the picture, removes what is left of an
// earlier one, and gives its ending.
EsdgStatus post_pieces_finish(PostPieces *pieces, EsdgStatus status, const char **ending);

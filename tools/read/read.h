// Reading a foreign mesh, whose format is told by its content.
#pragma once

#include "base/progress.h"
#include "raw/raw_mesh.h"

// The part of a file to convert.
typedef struct {
    const char *base; // NULL for the first
    NameList zones;   // none for all
} Selection;

// The caller releases `raw`, after a failure too.
EsdgStatus read_foreign_mesh(const char *path, const Selection *selection, EsdgProgress *progress, RawMesh *raw);

// For the readers.

// A name as a user can type it: in UTF-8 (other bytes are taken as Latin-1), with no blanks at its ends and no control
// characters. It ends at a zero byte or after `length`. NULL if there is no memory.
const char *clean_name(EsdgPool *pool, const char *text, size_t length);
// Whether one of the patterns matches the name; sets is_found[pattern] for each that does.
bool mark_chosen(const NameList *patterns, const char *name, bool *is_found);

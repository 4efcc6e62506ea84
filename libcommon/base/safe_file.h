// Files that appear under their name only when complete: written beside it, synced, renamed.
#pragma once

#include <limits.h>
#include <stdio.h>

#include "base/status.h"

typedef struct {
    char path[PATH_MAX], temporary[PATH_MAX];
    FILE *stream; // NULL when a library writes to `temporary` itself
} EsdgSafeFile;

EsdgStatus esdg_make_parent_folders(const char *path);

// Creates the folders and an empty temporary file, PATH.PID.partial, for a library to write to.
EsdgStatus esdg_safe_file_begin(const char *path, EsdgSafeFile *file);
// The same, leaving `stream` open.
EsdgStatus esdg_safe_file_open(const char *path, EsdgSafeFile *file);
// Publishes the file if `status` is ESDG_OK and every write succeeded; otherwise removes it. Accepts a file whose
// begin or open failed.
EsdgStatus esdg_safe_file_finish(EsdgSafeFile *file, EsdgStatus status);

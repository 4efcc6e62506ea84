// Arrays that grow side by side as zlib blocks in one nameless file, and leave it in VTK's base64 encoding.
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "base/status.h"

typedef struct EsdgSpool EsdgSpool;

// The file lies beside `path`, since a cluster node's own temporary folder is often memory.
EsdgStatus esdg_spool_create(const char *path, int array_count, EsdgSpool **spool);
void esdg_spool_destroy(EsdgSpool *spool);

// A failure sticks, and shows in esdg_spool_status.
void esdg_spool_append(EsdgSpool *spool, int array, const void *data, size_t bytes);
// Writes the contents of a binary DataArray with 64-bit headers.
void esdg_spool_encode(EsdgSpool *spool, int array, FILE *out);
EsdgStatus esdg_spool_status(const EsdgSpool *spool);

// No less than what encoding every array would write.
int64_t esdg_spool_size_bound(const EsdgSpool *spool);
void esdg_spool_clear(EsdgSpool *spool);

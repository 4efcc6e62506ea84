// The one owner of a group of allocations that live and die together. A zeroed pool is empty.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/status.h"

typedef struct {
    struct EsdgPoolBlock *newest;
    size_t bytes;
    double refused_bytes;
} EsdgPool;

// Zeroed and aligned to a cache line. NULL on failure, which the pool remembers: allocate several arrays, then ask
// esdg_pool_status once. A count of zero gives a valid pointer.
void *esdg_pool_allocate(EsdgPool *pool, int64_t count, size_t size) __attribute__((malloc));
#define ESDG_NEW(pool, type, count) ((type *)esdg_pool_allocate(pool, (int64_t)(count), sizeof(type)))

enum { ESDG_HUGE_PAGE = 2 << 20 };
// As many whole ones as it fills, where the system gives them.
void *esdg_pool_allocate_on_huge_pages(EsdgPool *pool, int64_t count, size_t size);

char *esdg_pool_format(EsdgPool *pool, const char *format, ...) ESDG_PRINTF(2, 3);
EsdgStatus esdg_pool_status(const EsdgPool *pool);
void esdg_pool_release(EsdgPool *pool);

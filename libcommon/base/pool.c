#include "base/pool.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64 };

struct EsdgPoolBlock {
    struct EsdgPoolBlock *older;
};

void *esdg_pool_allocate(EsdgPool *pool, int64_t count, size_t size) {
    size_t bytes = 0;
    struct EsdgPoolBlock *block = NULL;
    // calloc leaves large blocks untouched, so pages that are never used cost nothing.
    if (count >= 0 && !__builtin_mul_overflow((size_t)count, size, &bytes) && bytes < PTRDIFF_MAX / 2)
        block = calloc(1, bytes + sizeof *block + CACHE_LINE);
    if (!block) {
        pool->refused_bytes += 1 + (count < 0 ? 0 : (double)count * (double)size);
        return NULL;
    }
    block->older = pool->newest;
    pool->newest = block;
    pool->bytes += bytes;
    char *start = (char *)(block + 1);
    return start + (CACHE_LINE - (uintptr_t)start % CACHE_LINE) % CACHE_LINE;
}

void *esdg_pool_allocate_on_huge_pages(EsdgPool *pool, int64_t count, size_t size) {
    const int64_t per_page = ESDG_HUGE_PAGE / (int64_t)size;
    if (count < per_page || count > INT64_MAX / 2)
        return esdg_pool_allocate(pool, count, size);
    char *start = esdg_pool_allocate(pool, count + per_page + 1, size);
    if (!start)
        return NULL;
    start += ESDG_HUGE_PAGE - (uintptr_t)start % ESDG_HUGE_PAGE;
#ifdef MADV_HUGEPAGE
    madvise(start, (size_t)count * size / ESDG_HUGE_PAGE * ESDG_HUGE_PAGE, MADV_HUGEPAGE);
#endif
    return start;
}

char *esdg_pool_format(EsdgPool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = ESDG_NEW(pool, char, length < 0 ? -1 : length + 1);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
    return text;
}

EsdgStatus esdg_pool_status(const EsdgPool *pool) {
    if (pool->refused_bytes > 0)
        return esdg_fail(ESDG_SYSTEM_ERROR, "out of memory: could not allocate another %.1f MB",
                         pool->refused_bytes / 1e6);
    return ESDG_OK;
}

void esdg_pool_release(EsdgPool *pool) {
    // The pool may lie inside one of its own blocks.
    struct EsdgPoolBlock *block = pool->newest;
    *pool = (EsdgPool){0};
    while (block) {
        struct EsdgPoolBlock *older = block->older;
        free(block);
        block = older;
    }
}

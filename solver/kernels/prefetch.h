// Some loops keep the arithmetic units busy and leave memory idle; others are the opposite. So each turn of the first
// kind asks for a little of what the second kind will soon read and write.
#pragma once

#include "kernels/kernels.h"
#include "kernels/simd.h"

enum {
    PREFETCH_STRIDE = 64, // a cache line
    PREFETCH_BYTES = 10 * PREFETCH_STRIDE,
    PREFETCH_CAPACITY = 768, // more would not stay in the second-level cache
};

typedef struct {
    const char **next, **end;
    const char *addresses[PREFETCH_CAPACITY];
} PrefetchList;

INLINE void prefetch_next(PrefetchList *list) {
    if (list->next == list->end)
        return;
    const char *address = *list->next++;
    for (int offset = 0; offset < PREFETCH_BYTES; offset += PREFETCH_STRIDE)
        __builtin_prefetch(address + offset, 0, 2);
}

EsdgPlan esdg_plan_prefetch PER_ISA(esdg_plan_prefetch);

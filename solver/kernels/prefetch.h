// Some loops keep the arithmetic units busy and leave memory idle; others are the opposite. So each turn of the first
// kind asks for a little of what the second kind will soon read and write.
#pragma once

#include "kernels/kernels.h"
#include "kernels/simd.h"

enum {
    PREFETCH_STRIDE = 64, // a cache line
    PREFETCH_BYTES = 4 * PREFETCH_STRIDE,
    PREFETCH_CAPACITY = 1920, // more would not stay in the second-level cache
};

typedef struct {
    const char **next, **end;
    ptrdiff_t per_turn; // so that the list lasts the whole loop: a burst would stall it
    const char *addresses[PREFETCH_CAPACITY];
} PrefetchList;

INLINE void prefetch_next(PrefetchList *list) {
    const char **next = list->next, **end = list->end - next < list->per_turn ? list->end : next + list->per_turn;
    for (; next < end; next++)
        for (int offset = 0; offset < PREFETCH_BYTES; offset += PREFETCH_STRIDE)
            __builtin_prefetch(*next + offset, 0, 2);
    list->next = next;
}

EsdgPlan esdg_plan_prefetch PER_ISA(esdg_plan_prefetch);

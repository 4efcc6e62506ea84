// Marks a function whose loops are worth a second build for wider vectors, chosen when the program loads.
// The results are the same bit for bit, as the wider build gets no fused multiply-add.
#pragma once

#include <limits.h> // defines __GLIBC__, whose loader does the choosing

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define ESDG_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define ESDG_WIDE
#endif

// Inlined, so that counts become constants where the caller's are.
#define ESDG_SIZED static inline __attribute__((always_inline))

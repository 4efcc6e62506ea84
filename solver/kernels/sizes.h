// Calls an inline body with the number of points per line as its first argument: a constant for the common degrees,
// so that its loops unroll, and the run-time value for the others.
#pragma once

#include "element/shape.h"
#include "kernels/simd.h"

#ifdef ESDG_GENERIC_KERNELS
#define WITH_SIZE(n, body, ...) body(n, __VA_ARGS__)
#elif LANES == 2
#define WITH_SIZE(n, body, ...)                                                                                        \
    ((n) == 4 ? body(4, __VA_ARGS__) : (n) == 5 ? body(5, __VA_ARGS__) : body(n, __VA_ARGS__))
#else
#define WITH_SIZE(n, body, ...)                                                                                        \
    ((n) == 2   ? body(2, __VA_ARGS__)                                                                                 \
     : (n) == 3 ? body(3, __VA_ARGS__)                                                                                 \
     : (n) == 4 ? body(4, __VA_ARGS__)                                                                                 \
     : (n) == 5 ? body(5, __VA_ARGS__)                                                                                 \
     : (n) == 6 ? body(6, __VA_ARGS__)                                                                                 \
     : (n) == 7 ? body(7, __VA_ARGS__)                                                                                 \
     : (n) == 8 ? body(8, __VA_ARGS__)                                                                                 \
     : (n) == 9 ? body(9, __VA_ARGS__)                                                                                 \
                : body(n, __VA_ARGS__))
#endif

// For a short body, which can afford a copy for each size.
#ifdef ESDG_GENERIC_KERNELS
#define WITH_EVERY_SIZE WITH_SIZE
#else
#define WITH_EVERY_SIZE(n, body, ...)                                                                                  \
    ((n) == 2    ? body(2, __VA_ARGS__)                                                                                \
     : (n) == 3  ? body(3, __VA_ARGS__)                                                                                \
     : (n) == 4  ? body(4, __VA_ARGS__)                                                                                \
     : (n) == 5  ? body(5, __VA_ARGS__)                                                                                \
     : (n) == 6  ? body(6, __VA_ARGS__)                                                                                \
     : (n) == 7  ? body(7, __VA_ARGS__)                                                                                \
     : (n) == 8  ? body(8, __VA_ARGS__)                                                                                \
     : (n) == 9  ? body(9, __VA_ARGS__)                                                                                \
     : (n) == 10 ? body(10, __VA_ARGS__)                                                                               \
     : (n) == 11 ? body(11, __VA_ARGS__)                                                                               \
     : (n) == 12 ? body(12, __VA_ARGS__)                                                                               \
                 : body(13, __VA_ARGS__))
_Static_assert(ESDG_MAX_POINTS == 13, "WITH_EVERY_SIZE lists the sizes");
#endif

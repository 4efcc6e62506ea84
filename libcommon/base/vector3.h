// Vectors in space.
#pragma once

#include <math.h>

static inline double esdg_dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double esdg_norm(const double a[3]) {
    return sqrt(esdg_dot(a, a));
}

static inline double esdg_distance(const double a[3], const double b[3]) {
    const double difference[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
    return esdg_norm(difference);
}

static inline void esdg_cross(const double a[3], const double b[3], double product[3]) {
    product[0] = a[1] * b[2] - a[2] * b[1];
    product[1] = a[2] * b[0] - a[0] * b[2];
    product[2] = a[0] * b[1] - a[1] * b[0];
}

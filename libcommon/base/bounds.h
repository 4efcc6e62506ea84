// Boxes round points.
#pragma once

typedef struct {
    double lower[3], upper[3];
} EsdgBounds;

static inline EsdgBounds esdg_bounds_of_point(const double x[3]) {
    return (EsdgBounds){{x[0], x[1], x[2]}, {x[0], x[1], x[2]}};
}

static inline void esdg_bounds_include(EsdgBounds *bounds, const double x[3]) {
    for (int d = 0; d < 3; d++) {
        bounds->lower[d] = x[d] < bounds->lower[d] ? x[d] : bounds->lower[d];
        bounds->upper[d] = x[d] > bounds->upper[d] ? x[d] : bounds->upper[d];
    }
}

static inline EsdgBounds esdg_bounds_widened(EsdgBounds bounds, double margin) {
    for (int d = 0; d < 3; d++) {
        bounds.lower[d] -= margin;
        bounds.upper[d] += margin;
    }
    return bounds;
}

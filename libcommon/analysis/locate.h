// The inverse of an element's map.
#pragma once

#include "geometry/map.h"

typedef struct {
    EsdgMap map; // load it first
    EsdgBasis at_point;
} EsdgLocator;

EsdgStatus esdg_locator_create(EsdgPool *pool, EsdgShape shape, int order, EsdgLocator *locator);
// Finds the place in the loaded element that is nearest to x, and gives its distance. Stops within `close_enough`.
double esdg_locate(EsdgLocator *locator, const double x[3], double close_enough, double eta[3]);

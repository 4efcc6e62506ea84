// The inverse of an element's map.
#pragma once

#include "geometry/map.h"

typedef struct {
    EsdgMap map; // load it first
    EsdgBasis at_point;
} EsdgLocator;

EsdgStatus esdg_locator_create(EsdgPool *pool, EsdgShape shape, int order, EsdgLocator *locator);
// Both find a place in the loaded element and give its distance from x. The first is quick, and reaches a point
// inside all but strongly bent elements. The second finds the nearest place, or stops within `close_enough`.
double esdg_locate_inside(EsdgLocator *locator, const double x[3], double eta[3]);
double esdg_locate_nearest(EsdgLocator *locator, const double x[3], double close_enough, double eta[3]);

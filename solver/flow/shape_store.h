// The tools of each shape, made when first asked for. Those of curved elements take seconds at high degrees, so a
// program that makes many flows lets them share a store, one flow at a time.
#pragma once

#include "flow/flow_data.h"

// Zero all but the pool, which owns the tools.
typedef struct EsdgShapeStore {
    EsdgPool *pool;
    EsdgShapeTools *tools[ESDG_MAX_ORDER + 1][ESDG_MAX_DEGREE + 1][ESDG_SHAPE_COUNT];
} EsdgShapeStore;

EsdgStatus esdg_shape_store_get(EsdgShapeStore *store, EsdgShape shape, int order, int degree, EsdgShapeTools **tools);
// As esdg_flow_create. The store's pool must outlive the flow; without a store, the flow has tools of its own.
EsdgStatus esdg_flow_create_from_store(const EsdgProblem *problem, const EsdgDomain *domain, EsdgShapeStore *store,
                                       EsdgFlow **flow);
// Puts an element into one lane of the tools' maps.
void esdg_shape_tools_load(EsdgShapeTools *tools, const double (*nodes)[3], int lane, int lanes);

#include "flow/shape_store.h"

static double *new_triples(EsdgPool *pool, int count) {
    return ESDG_NEW(pool, double, (3 * ESDG_MAX_LANES * count));
}

static EsdgStatus create_maps(EsdgPool *pool, EsdgShapeTools *tools) {
    const EsdgReference *reference = &tools->operators.reference;
    const int samples = tools->metric.face_points * tools->metric.face_points;
    tools->maps = (EsdgMaps){.map = &tools->map,
                             .metric = &tools->metric,
                             .centre = new_triples(pool, 1),
                             .tangents = new_triples(pool, 3),
                             .nodes = new_triples(pool, tools->map.node_count),
                             .coefficients = new_triples(pool, tools->map.node_count),
                             .planes = new_triples(pool, (tools->map.order + 1) * samples),
                             .slopes = new_triples(pool, 3 * (reference->node_count + samples)),
                             .defects = new_triples(pool, esdg_metric_condition_count(reference) + samples)};
    return esdg_pool_status(pool);
}

static EsdgStatus create_tools(EsdgPool *pool, EsdgShape shape, int order, int degree, EsdgShapeTools *tools) {
    tools->pool = pool;
    EsdgStatus status = esdg_operators_create(pool, shape, degree, &tools->operators);
    if (!status)
        status = esdg_map_create(pool, shape, order, &tools->map);
    if (!status)
        status = esdg_metric_create(pool, &tools->operators.reference, &tools->map, &tools->metric);
    if (!status)
        status = create_maps(pool, tools);
    tools->operators.eta_by_xi = tools->metric.nodes.eta_by_xi;
    return status;
}

EsdgStatus esdg_shape_store_get(EsdgShapeStore *store, EsdgShape shape, int order, int degree, EsdgShapeTools **tools) {
    *tools = store->tools[order][degree][shape];
    if (*tools)
        return ESDG_OK;
    *tools = ESDG_NEW(store->pool, EsdgShapeTools, 1);
    const EsdgStatus status =
        *tools ? create_tools(store->pool, shape, order, degree, *tools) : esdg_pool_status(store->pool);
    if (!status)
        store->tools[order][degree][shape] = *tools;
    return status;
}

void esdg_shape_tools_load(EsdgShapeTools *tools, const double (*nodes)[3], int lane, int lanes) {
    const EsdgMap *map = &tools->map;
    esdg_map_place(&tools->map, nodes);
    for (ptrdiff_t d = 0; d < 3; d++) {
        tools->maps.centre[d * lanes + lane] = map->centre[d];
        for (ptrdiff_t m = 0; m < 3; m++)
            tools->maps.tangents[(3 * m + d) * lanes + lane] = map->tangent[m][d];
        for (ptrdiff_t node = 0; node < map->node_count; node++)
            tools->maps.nodes[(3 * node + d) * lanes + lane] = nodes[node][d] - map->centre[d];
    }
}

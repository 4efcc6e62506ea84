// The time step that an element allows: 1/dt = convective * (|u| + c) * K G + diffusive * nu * (K G)^2, where
// K = (N+1)(N+3) and G is the element's surface over its volume, the volume discounted where J is uneven.
#include "flow/flow_data.h"

// Set so that cfl = 1 lies just inside the stability limit that tests/bench/stability.py measures.
static const struct {
    double convective, diffusive;
} factors[ESDG_SHAPE_COUNT] = {
    [ESDG_HEX] = {0.1, 0.016}, [ESDG_PRISM] = {0.1, 0.016}, [ESDG_PYRAMID] = {0.1, 0.016},
    [ESDG_TET] = {0.1, 0.016}, [ESDG_QUAD] = {0.1, 0.016},  [ESDG_TRI] = {0.1, 0.016},
};

void esdg_step_rates(const EsdgShapeTools *tools, double *rates) {
    const EsdgReference *reference = &tools->operators.reference;
    const EsdgShapeInfo *info = &esdg_shapes[reference->shape];
    double surface = 0, volume = 0, least = HUGE_VAL;
    for (int face = 0; face < reference->face_count; face++)
        for (int node = 0; node < reference->face_node_count; node++)
            surface += reference->directions[info->faces[face].direction].weight[node] *
                       esdg_norm(tools->metric.normals[face * reference->face_node_count + node]);
    for (int node = 0; node < reference->node_count; node++) {
        volume += reference->weight[node] * tools->mass.jacobian[node];
        least = fmin(least, tools->mass.jacobian[node]);
    }
    const double scale = reference->n * (reference->n + 2) * surface / sqrt(volume * least * info->volume);
    rates[0] = factors[reference->shape].convective * scale;
    rates[1] = factors[reference->shape].diffusive * scale * scale;
}

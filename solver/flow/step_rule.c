// The time step that an element allows. With K = (N+1)(N+3) and g the area vector of a face over the element's volume,
//   1/dt = K (|u| + c) sum |g| / convective + K^2 nu sum over pairs of faces |g . g'| / diffusive.
// The volume is discounted where J is uneven.
#include "flow/flow_data.h"

typedef struct {
    double convective, diffusive;
} Limits;

// Fitted to tests/bench/stability_limit on cubes and on boxes flattened 100:1, so that cfl = 1 is the worst case's
// limit. A prism is a triangle across and a hex along its axis.
static Limits limits_of(EsdgShape shape, const EsdgFace *face, int degree) {
    if (shape == ESDG_TET)
        return (Limits){14.2, 130};
    if (shape == ESDG_PYRAMID)
        return (Limits){13.8, 88};
    if (esdg_shape_is_nodal(shape) || face->direction == 2)
        return (Limits){shape == ESDG_PRISM ? 11.5 : 10.6, 50 + 37.5 / degree};
    return (Limits){fmin(14.2 + 1.2 * degree, 20), fmin(122 + 8.7 * degree, 162)};
}

void esdg_step_rates(const EsdgShapeTools *tools, double *rates) {
    const EsdgReference *reference = &tools->operators.reference;
    const EsdgShapeInfo *info = &esdg_shapes[reference->shape];
    double volume = 0, least = HUGE_VAL, vectors[ESDG_MAX_FACES][3] = {{0}};
    for (int node = 0; node < reference->node_count; node++) {
        volume += reference->weight[node] * tools->mass.jacobian[node];
        least = fmin(least, tools->mass.jacobian[node]);
    }
    const double scale = reference->n * (reference->n + 2) / sqrt(volume * least * info->volume);
    rates[0] = rates[1] = 0;
    for (int face = 0; face < reference->face_count; face++) {
        double area = 0, *vector = vectors[face];
        for (int node = 0; node < reference->face_node_count; node++) {
            const double weight = reference->directions[info->faces[face].direction].weight[node];
            const double *normal = tools->metric.normals[face * reference->face_node_count + node];
            area += weight * esdg_norm(normal);
            for (int d = 0; d < 3; d++)
                vector[d] += weight * normal[d];
        }
        // A curved face counts with its whole area, along its mean normal.
        const Limits limits = limits_of(reference->shape, &info->faces[face], reference->degree);
        const double stretch = scale * area / (esdg_norm(vector) * sqrt(limits.diffusive));
        for (int d = 0; d < 3; d++)
            vector[d] *= stretch;
        rates[0] += scale * area / limits.convective;
        for (int other = 0; other <= face; other++)
            rates[1] += (other < face ? 2 : 1) * fabs(esdg_dot(vector, vectors[other]));
    }
}

// BR2 on the entropy variables. With r_f the lifted jump of face f and K the stress law, the flux is
// K (grad v + the sum of all r_f) inside and K (grad v + m r_f) on face f, where m is the number of faces. The entropy
// then falls at least by (G, K G), with G the gradient inside, because |sum r_f|^2 <= m sum |r_f|^2.
//
// Loops run to the dimension, a constant in each build, so that 2D does not pay for a third direction.
#include "kernels/shock_stress.h"
#include "kernels/subgrid.h"
#include "kernels/transform.h"

// The stress law at one node, with its weight over J.
typedef struct {
    const vec *velocity;
    vec shear, conduction;
} Law;

// A gradient, as its strain and the gradient of the last variable; or a stress with its energy flux.
typedef struct {
    vec v[TENSOR_COMPONENTS];
} Tensor;

// One node of the plane in hand.
typedef struct {
    ptrdiff_t node;
    vec eddy_scale;
    Viscous *by_eta[3]; // the derivatives, which become the fluxes
    vec along[3][3];
    Law law;
    Tensor stress; // of the gradient without jumps
} Node;

INLINE vec dot_in(int dimension, const vec *a, const vec *b) {
    return dimension == 3 ? dot(a, b) : a[0] * b[0] + a[1] * b[1];
}

INLINE bool is_used(int dimension, int component) {
    return dimension == 3 || (component != XZ && component != YZ && component != HEAT + 2);
}

INLINE void strain_in(int dimension, const Viscous g[3], Tensor *strain) {
    if (dimension == 3) {
        strain_of(g, strain->v);
        return;
    }
    const vec dilatation = (2.0 / 3) * (g[0].v[0] + g[1].v[1]);
    strain->v[XX] = 2 * g[0].v[0] - dilatation;
    strain->v[YY] = 2 * g[1].v[1] - dilatation;
    strain->v[XY] = g[0].v[1] + g[1].v[0];
}

INLINE Viscous flux_in(int dimension, const Tensor *tensor, const vec *normal) {
    const vec *t = tensor->v;
    Viscous flux;
    if (dimension == 3)
        flux_along(t, normal, &flux);
    else
        flux = (Viscous){{t[XX] * normal[0] + t[XY] * normal[1], t[XY] * normal[0] + t[YY] * normal[1], splat(0),
                          dot_in(2, t + HEAT, normal)}};
    return flux;
}

// The strain of the velocity, over RT, and the gradient of the last variable become a stress and an energy flux.
INLINE void apply_law(int dimension, const Law *law, Tensor *tensor) {
    for (int c = 0; c < HEAT; c++)
        tensor->v[c] = is_used(dimension, c) ? law->shear * tensor->v[c] : splat(0);
    const Viscous power = flux_in(dimension, tensor, law->velocity);
    for (int d = 0; d < 3; d++)
        tensor->v[HEAT + d] = d < dimension ? law->conduction * tensor->v[HEAT + d] + power.v[d] : splat(0);
}

// From differences of the entropy variables to those of the velocity, over RT.
INLINE Viscous shifted(int dimension, const Law *law, const Viscous *difference) {
    Viscous result = *difference;
    for (int c = 0; c < dimension; c++)
        result.v[c] += law->velocity[c] * difference->v[3];
    return result;
}

// by_x = the sum over l of vectors[l] times differences[l]
INLINE void combine(int dimension, int count, vec (*vectors)[3], const Viscous *differences, Viscous by_x[3]) {
    for (int d = 0; d < dimension; d++)
        for (int c = 0; c < COUNT; c++) {
            by_x[d].v[c] = vectors[0][d] * differences[0].v[c];
            for (int l = 1; l < count; l++)
                by_x[d].v[c] += vectors[l][d] * differences[l].v[c];
        }
}

INLINE Tensor stress_of(int dimension, const Law *law, const Viscous by_x[3]) {
    Tensor tensor = {0};
    strain_in(dimension, by_x, &tensor);
    for (int d = 0; d < dimension; d++)
        tensor.v[HEAT + d] = by_x[d].v[3];
    apply_law(dimension, law, &tensor);
    return tensor;
}

// The flux along `normal`: that of the node's own stress, plus `factor` times that of the gradient normal x jump.
INLINE Viscous add_penalty(int dimension, const Law *law, const vec *normal, const Viscous *jump, double factor,
                           Viscous flux) {
    const vec square = dot_in(dimension, normal, normal), shear = factor * law->shear, across = shear * square;
    const vec along = (1.0 / 3) * shear * dot_in(dimension, normal, jump->v);
    flux.v[3] += (factor * law->conduction * square) * jump->v[3];
    for (int c = 0; c < dimension; c++) {
        const vec traction = across * jump->v[c] + along * normal[c];
        flux.v[c] += traction;
        flux.v[3] += law->velocity[c] * traction;
    }
    return flux;
}

INLINE void load_node(int dimension, bool is_cube, const EsdgContext *context, const EsdgBatch *batch, ptrdiff_t at,
                      Node *node) {
    const EsdgWorkspace *work = context->work;
    const EsdgGas *gas = &context->gas;
    const ptrdiff_t geometry = geometry_step(batch) * node->node;
    const vec rt = 1 / work->states[node->node].beta;
    const vec scale =
        batch->operators->reference.weight[node->node] * ((const vec *)batch->inverse_jacobian)[geometry] * rt;
    cube_metrics(dimension, is_cube, batch->operators, node->node, (const vec *)batch->metrics + 9 * geometry,
                 node->along);
    node->law.velocity = work->states[node->node].velocity;
    Viscous differences[3], by_x[3];
    for (int l = 0; l < dimension; l++) {
        node->by_eta[l] = l == 0 ? work->across + node->node : work->within[at] + l - 1;
        differences[l] = shifted(dimension, &node->law, node->by_eta[l]);
    }
    combine(dimension, dimension, node->along, differences, by_x);
    node->law.shear = scale * viscosity_at(gas, rt);
    node->law.conduction = gas->gamma / ((gas->gamma - 1) * gas->prandtl) * rt * node->law.shear;
    if (context->work->stress.is_on)
        add_shock_stress(context, work->states + node->node, rt, scale, &node->law.shear, &node->law.conduction);
    if (gas->subgrid) {
        Tensor strain = {0};
        strain_in(dimension, by_x, &strain);
        const vec eddy = scale * node->eddy_scale * work->states[node->node].rho * rt *
                         ((const vec *)batch->inverse_jacobian)[geometry] *
                         eddy_rate(gas->subgrid, dimension, by_x, strain.v);
        node->law.shear += eddy;
        node->law.conduction += gas->gamma / ((gas->gamma - 1) * gas->turbulent_prandtl) * rt * eddy;
    }
    node->stress = stress_of(dimension, &node->law, by_x);
}

INLINE void store_fluxes(int dimension, Node *node, const Tensor *of_jumps) {
    Tensor total = node->stress;
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        if (is_used(dimension, c))
            total.v[c] += of_jumps->v[c];
    for (int l = 0; l < dimension; l++)
        *node->by_eta[l] = flux_in(dimension, &total, node->along[l]);
}

// On hexes and quads a jump is lifted along its line, and the line's nodes add up the flux at its ends.
INLINE void visit_cube_node(int dimension, const EsdgContext *context, const EsdgBatch *batch, const int index[3],
                            Node *node) {
    const EsdgOperators *operators = batch->operators;
    const ptrdiff_t n = context->n, size = context->face_node_count;
    Viscous lifted[3], by_x[3];
    for (int l = 0; l < dimension; l++) {
        const ptrdiff_t line = dimension == 2 ? index[1 - l] : n * index[l == 0] + index[l == 2 ? 1 : 2];
        const Viscous own = flux_in(dimension, &node->stress, node->along[l]);
        for (int end = 0; end < 2; end++) {
            const ptrdiff_t at = (2 * l + end) * size + line;
            const double share = operators->lifted[end][index[l]];
            const Viscous jump = shifted(dimension, &node->law, context->work->jumps + at);
            const Viscous flux = add_penalty(dimension, &node->law, node->along[l], &jump, 2 * dimension * share, own);
            Viscous *outward = (Viscous *)context->br2_scratch + at;
            for (int c = 0; c < COUNT; c++) {
                lifted[l].v[c] = end ? lifted[l].v[c] + share * jump.v[c] : share * jump.v[c];
                if (c < dimension || c == 3)
                    outward->v[c] += share * flux.v[c];
            }
        }
    }
    combine(dimension, dimension, node->along, lifted, by_x);
    const Tensor of_jumps = stress_of(dimension, &node->law, by_x);
    store_fluxes(dimension, node, &of_jumps);
}

// A flat face has one normal, so only the jump is lifted. It then gives way to the flux along that normal.
INLINE void visit_affine_node(int dimension, const EsdgContext *context, const EsdgBatch *batch, Node *node) {
    const EsdgReference *reference = &batch->operators->reference;
    Viscous by_x[3] = {0};
    for (int face = 0; face < reference->face_count; face++) {
        Viscous *lifted = (Viscous *)context->br2_scratch + (ptrdiff_t)face * reference->node_count + node->node;
        const vec *normal = (const vec *)batch->normals + (ptrdiff_t)3 * face;
        const Viscous jump = shifted(dimension, &node->law, lifted);
        for (int d = 0; d < dimension; d++)
            for (int c = 0; c < COUNT; c++)
                by_x[d].v[c] += normal[d] * jump.v[c];
        *lifted = add_penalty(dimension, &node->law, normal, &jump, reference->face_count,
                              flux_in(dimension, &node->stress, normal));
    }
    const Tensor of_jumps = stress_of(dimension, &node->law, by_x);
    store_fluxes(dimension, node, &of_jumps);
}

// Otherwise each face's lifted tensor gives way to the whole stress that its flux is taken from.
INLINE void visit_curved_node(int dimension, const EsdgContext *context, const EsdgBatch *batch, Node *node) {
    const EsdgReference *reference = &batch->operators->reference;
    const double penalty = reference->face_count;
    Tensor of_jumps = {0};
    for (int face = 0; face < reference->face_count; face++) {
        Tensor *lifted = (Tensor *)context->br2_scratch + (ptrdiff_t)face * reference->node_count + node->node;
        Viscous shift[3];
        for (int d = 0; d < dimension; d++)
            for (int c = 0; c < dimension; c++)
                shift[d].v[c] = node->law.velocity[c] * lifted->v[HEAT + d];
        Tensor tensor = *lifted;
        strain_in(dimension, shift, &tensor);
        for (int c = 0; c < HEAT; c++)
            tensor.v[c] += lifted->v[c];
        apply_law(dimension, &node->law, &tensor);
        for (int c = 0; c < TENSOR_COMPONENTS; c++)
            if (is_used(dimension, c)) {
                of_jumps.v[c] += tensor.v[c];
                lifted->v[c] = node->stress.v[c] + penalty * tensor.v[c];
            }
    }
    store_fluxes(dimension, node, &of_jumps);
}

typedef enum { CUBE, AFFINE, CURVED } Kind;

INLINE void visit_plane(int dimension, Kind kind, const EsdgContext *context, const EsdgBatch *batch, int plane,
                        vec eddy_scale) {
    ptrdiff_t at = 0;
    for (int j = 0; j < context->n; j++)
        for (int k = 0; k < (dimension == 3 ? context->n : 1); k++, at++) {
            Node node;
            node.node = (ptrdiff_t)plane * context->face_node_count + at;
            node.eddy_scale = eddy_scale;
            load_node(dimension, kind == CUBE, context, batch, at, &node);
            if (kind == CUBE)
                visit_cube_node(dimension, context, batch, (const int[3]){plane, j, k}, &node);
            else if (kind == AFFINE)
                visit_affine_node(dimension, context, batch, &node);
            else
                visit_curved_node(dimension, context, batch, &node);
        }
}

INLINE void find_fluxes_in(int dimension, const EsdgContext *context, const EsdgBatch *batch, int plane,
                           vec eddy_scale) {
    if (is_nodal(batch))
        visit_plane(dimension, CUBE, context, batch, plane, eddy_scale);
    else if (is_affine(batch))
        visit_plane(dimension, AFFINE, context, batch, plane, eddy_scale);
    else
        visit_plane(dimension, CURVED, context, batch, plane, eddy_scale);
}

static void find_fluxes(const EsdgContext *context, const EsdgBatch *batch, int plane, vec eddy_scale) {
    if (batch->operators->reference.dimension == 3)
        find_fluxes_in(3, context, batch, plane, eddy_scale);
    else
        find_fluxes_in(2, context, batch, plane, eddy_scale);
}

typedef struct {
    const double *entries;
    ptrdiff_t rows, columns, row_step, column_step;
} Matrix;

// `height` rows of the product for COUNT of the components, whose sums stay in registers.
INLINE void multiply_rows(int height, Matrix matrix, ptrdiff_t first, ptrdiff_t components, const vec *in, vec *out) {
    const double *entries = matrix.entries + first * matrix.row_step;
    vec sums[3][COUNT];
    for (int row = 0; row < height; row++)
        for (int c = 0; c < COUNT; c++)
            sums[row][c] = entries[row * matrix.row_step] * in[c];
    for (ptrdiff_t column = 1; column < matrix.columns; column++) {
        entries += matrix.column_step;
        in += components;
        for (int row = 0; row < height; row++)
            for (int c = 0; c < COUNT; c++)
                sums[row][c] += entries[row * matrix.row_step] * in[c];
    }
    for (int row = 0; row < height; row++)
        for (int c = 0; c < COUNT; c++)
            out[(first + row) * components + c] = sums[row][c];
}

static void multiply(Matrix matrix, int components, const vec *in, vec *out) {
    for (int c = 0; c < components; c += COUNT) {
        ptrdiff_t row = 0;
        for (; matrix.rows - row >= 3 && matrix.rows - row != 4; row += 3)
            multiply_rows(3, matrix, row, components, in + c, out + c);
        for (; row < matrix.rows; row += 2)
            multiply_rows(2, matrix, row, components, in + c, out + c);
    }
}

static Matrix lift_of(const EsdgOperators *operators, int face) {
    const EsdgReference *reference = &operators->reference;
    const ptrdiff_t rows = operators->lifts_to_nodes ? reference->node_count : reference->mode_count;
    const ptrdiff_t columns = reference->face_node_count;
    return (Matrix){operators->face_lifts + face * rows * columns, rows, columns, columns, 1};
}

static int lifted_components(const EsdgBatch *batch) {
    return is_affine(batch) ? COUNT : TENSOR_COMPONENTS;
}

static vec *lifted_values(const EsdgContext *context, const EsdgBatch *batch, ptrdiff_t face) {
    return (vec *)context->br2_scratch + face * batch->operators->reference.node_count * lifted_components(batch);
}

static void lift_face(const EsdgContext *context, const EsdgBatch *batch, int face) {
    const EsdgOperators *operators = batch->operators;
    const EsdgWorkspace *work = context->work;
    const int components = lifted_components(batch);
    const double *weights = face_weights(&operators->reference, face);
    const Viscous *jumps = work->jumps + (ptrdiff_t)face * context->face_node_count;
    vec *moments = *work->face_tensor, *lifted = lifted_values(context, batch, face);
    for (ptrdiff_t node = 0; node < context->face_node_count; node++) {
        if (is_affine(batch))
            for (int c = 0; c < COUNT; c++)
                moments[COUNT * node + c] = weights[node] * jumps[node].v[c];
        else
            tensor_of_jump(weights[node], face_normals(batch, face) + 3 * node, jumps + node, work->face_tensor[node]);
    }
    multiply(lift_of(operators, face), components, moments, operators->lifts_to_nodes ? lifted : *work->modal_tensor);
    if (!operators->lifts_to_nodes)
        esdg_evaluate(operators, components, *work->modal_tensor, lifted);
}

static void trace_face(const EsdgContext *context, const EsdgBatch *batch, int face) {
    const EsdgOperators *operators = batch->operators;
    const EsdgWorkspace *work = context->work;
    const int components = lifted_components(batch);
    vec *fluxes = lifted_values(context, batch, face);
    if (!operators->lifts_to_nodes) {
        esdg_integrate(operators, components, fluxes, *work->modal_tensor);
        fluxes = *work->modal_tensor;
    }
    const Matrix lift = lift_of(operators, face), trace = {lift.entries, lift.columns, lift.rows, 1, lift.columns};
    Viscous *outward = work->jumps + (ptrdiff_t)face * context->face_node_count;
    multiply(trace, components, fluxes, is_affine(batch) ? outward->v : *work->face_tensor);
    for (ptrdiff_t node = 0; node < context->face_node_count && !is_affine(batch); node++)
        flux_along(work->face_tensor[node], face_normals(batch, face) + 3 * node, outward + node);
}

static void finish_cube_face(const EsdgContext *context, const EsdgBatch *batch, int face) {
    const double *weights = face_weights(&batch->operators->reference, face);
    const ptrdiff_t first = (ptrdiff_t)face * context->face_node_count;
    const Viscous *sums = (const Viscous *)context->br2_scratch + first;
    for (int node = 0; node < context->face_node_count; node++) {
        const double per_weight = 1 / weights[node];
        for (int c = 0; c < COUNT; c++)
            context->work->jumps[first + node].v[c] = per_weight * sums[node].v[c];
    }
}

void esdg_br2_terms(const EsdgContext *context, const EsdgBatch *batch) {
    const EsdgWorkspace *work = context->work;
    const EsdgReference *reference = &batch->operators->reference;
    const vec eddy_scale = context->gas.subgrid ? esdg_eddy_scale(&context->gas, batch) : splat(0);
    if (is_nodal(batch))
        for (int i = 0; i < reference->face_count * reference->face_node_count * COUNT; i++)
            ((vec *)context->br2_scratch)[i] = splat(0);
    else
        for (int face = 0; face < reference->face_count; face++)
            lift_face(context, batch, face);
    esdg_viscous_sweep(false, false, work, batch, 0, 0);
    for (int plane = 0; plane < context->n; plane++) {
        for (int l = 1; l < reference->dimension; l++)
            esdg_viscous_sweep(false, false, work, batch, l, plane);
        find_fluxes(context, batch, plane, eddy_scale);
        for (int l = 1; l < reference->dimension; l++)
            esdg_viscous_sweep(true, false, work, batch, l, plane);
    }
    esdg_viscous_sweep(true, false, work, batch, 0, 0);
    for (int face = 0; face < reference->face_count; face++)
        (is_nodal(batch) ? finish_cube_face : trace_face)(context, batch, face);
}

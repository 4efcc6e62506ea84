// BR1 on the entropy variables. The divergence is the exact transpose of the gradient, so entropy can only fall.
// Modal shapes lift the jumps into their own space, which keeps the time step large. Hexes and quads lift them along
// each line, into the derivative by eta.
#include "kernels/viscous.h"

#include "kernels/lines.h"
#include "kernels/shock_stress.h"
#include "kernels/sizes.h"
#include "kernels/slots.h"
#include "kernels/subgrid.h"
#include "kernels/transform.h"

// Some lines of direction l, and where the derivatives or fluxes of their nodes lie.
typedef struct {
    int l;
    ptrdiff_t first, count;
    Viscous *values;
    ptrdiff_t step; // from node to node
    bool with_faces;
} Lines;

// All lines of the first direction cross all planes; those of the others are taken plane by plane, in cache.
static Lines lines_of(const EsdgWorkspace *work, const EsdgReference *reference, int l, int plane) {
    if (l == 0)
        return (Lines){0, 0, reference->face_node_count, work->across, 1, false};
    const ptrdiff_t count = reference->dimension == 3 ? reference->n : 1;
    return (Lines){l, plane * count, count, *work->within + l - 1, 2, false};
}

INLINE void differentiate(int n, const EsdgWorkspace *work, const EsdgBatch *batch, Lines lines) {
    const EsdgOperators *operators = batch->operators;
    const EsdgDirection *direction = &operators->reference.directions[lines.l];
    const ptrdiff_t stride = direction->stride, face_size = operators->reference.face_node_count;
    Folded derivative;
    vec lifting[2][ESDG_MAX_POINTS / 2 + 1];
    splat_folded(n, &operators->derivative, &derivative);
    splat_lifting(n, operators->lifted, lifting);
    const State *all_states = work->states;
    const Viscous *jumps = work->jumps + direction->face[0] * face_size + lines.first;
    for (ptrdiff_t line = 0; line < lines.count; line++, jumps++) {
        const State *states = all_states + direction->first_node[lines.first + line];
        Viscous *gradient = lines.values + lines.step * direction->first_node[line];
#pragma GCC unroll 4
        for (int c = 0; c < COUNT; c++) {
            vec values[ESDG_MAX_POINTS], slopes[ESDG_MAX_POINTS];
            for (int i = 0; i < n; i++)
                values[i] = c < 3 ? states[i * stride].beta * states[i * stride].velocity[c] : -states[i * stride].beta;
            Mirrored mirrored, ends;
            mirror(n, values, &mirrored);
            if (lines.with_faces) {
                mirror(2, (const vec[2]){jumps->v[c], jumps[face_size].v[c]}, &ends);
                apply_folded(n, &derivative, &mirrored, lifting, &ends, slopes);
            } else {
                apply_folded(n, &derivative, &mirrored, NULL, NULL, slopes);
            }
            for (int i = 0; i < n; i++)
                gradient[i * stride * lines.step].v[c] = slopes[i];
        }
    }
}

INLINE void take_divergence(int n, const EsdgWorkspace *work, const EsdgBatch *batch, Lines lines) {
    const EsdgOperators *operators = batch->operators;
    const EsdgDirection *direction = &operators->reference.directions[lines.l];
    const ptrdiff_t stride = direction->stride, face_size = operators->reference.face_node_count;
    Folded transposed;
    vec lifting[2][ESDG_MAX_POINTS / 2 + 1];
    splat_folded(n, &operators->derivative_transposed, &transposed);
    splat_lifting(n, operators->lifted, lifting);
    Variables *residuals = work->residual;
    Viscous *outward = work->jumps + direction->face[0] * face_size + lines.first;
    for (ptrdiff_t line = 0; line < lines.count; line++, outward++) {
        const Viscous *fluxes = lines.values + lines.step * direction->first_node[line];
        Variables *residual = residuals + direction->first_node[lines.first + line];
        const double per_weight = 1 / direction->weight[lines.first + line];
#pragma GCC unroll 4
        for (int c = 0; c < COUNT; c++) {
            vec values[ESDG_MAX_POINTS], moments[ESDG_MAX_POINTS];
            for (int i = 0; i < n; i++)
                values[i] = fluxes[i * stride * lines.step].v[c];
            Mirrored mirrored;
            mirror(n, values, &mirrored);
            apply_folded(n, &transposed, &mirrored, NULL, NULL, moments);
            for (int i = 0; i < n; i++)
                residual[i * stride].v[1 + c] -= moments[i];
            if (!lines.with_faces)
                continue;
            vec ends[2];
            lower_to_ends(n, lifting, &mirrored, ends);
            for (int end = 0; end < 2; end++)
                outward[end * face_size].v[c] = per_weight * ends[end];
        }
    }
}

void esdg_viscous_sweep(bool is_divergence, bool with_faces, const EsdgWorkspace *work, const EsdgBatch *batch, int l,
                        int plane) {
    const int n = batch->operators->reference.n;
    Lines lines = lines_of(work, &batch->operators->reference, l, plane);
    lines.with_faces = with_faces;
    if (n < 2 || n > ESDG_MAX_POINTS) // never; it lets the compiler see that every array is filled
        return;
    if (is_divergence)
        WITH_SIZE(n, take_divergence, work, batch, lines);
    else
        WITH_SIZE(n, differentiate, work, batch, lines);
}

// Turns the derivatives by eta into the weighted fluxes along eta, and the lifted jumps into the weighted flux tensor.
INLINE void apply_stress_law(int dimension, bool is_cube, const vec *eddy_scale, const EsdgContext *context,
                             const EsdgBatch *batch, int plane) {
    const EsdgOperators *operators = batch->operators;
    const EsdgWorkspace *work = context->work;
    const EsdgGas gas = context->gas;
    const double conduction = gas.gamma / ((gas.gamma - 1) * gas.prandtl);
    const double eddy_conduction = eddy_scale ? gas.gamma / ((gas.gamma - 1) * gas.turbulent_prandtl) : 0;
    const bool has_stress = eddy_scale && context->work->stress.is_on;
    const ptrdiff_t step = geometry_step(batch);
    const ptrdiff_t size = operators->reference.face_node_count;
    for (ptrdiff_t at = 0, node = plane * size; at < size; at++, node++) {
        const vec *velocity = work->states[node].velocity, rt = 1 / work->states[node].beta;
        Viscous *const by_eta[3] = {work->across + node, work->within[at], work->within[at] + 1}, by_x[3];
        vec along[3][3], tensor[TENSOR_COMPONENTS];
        cube_metrics(dimension, is_cube, operators, node, (const vec *)batch->metrics + 9 * step * node, along);
        for (int d = 0; d < 3; d++) {
            vec last = along[0][d] * by_eta[0]->v[3];
            for (int l = 1; l < dimension; l++)
                last += along[l][d] * by_eta[l]->v[3];
            by_x[d].v[3] = is_cube ? last : last + work->tensor[node][HEAT + d];
            for (int c = 0; c < 3; c++) {
                by_x[d].v[c] = velocity[c] * by_x[d].v[3];
                for (int l = 0; l < dimension; l++)
                    by_x[d].v[c] += along[l][d] * by_eta[l]->v[c];
            }
        }
        strain_of(by_x, tensor);
        const vec scale = operators->reference.weight[node] * ((const vec *)batch->inverse_jacobian)[step * node] *
                          viscosity_at(&gas, rt) * rt;
        vec shear = scale, conductivity = conduction * rt * scale;
        if (has_stress)
            add_shock_stress(context, work->states + node, rt,
                             operators->reference.weight[node] * ((const vec *)batch->inverse_jacobian)[step * node] *
                                 rt,
                             &shear, &conductivity);
        if (eddy_scale && gas.subgrid) {
            const vec per_jacobian = ((const vec *)batch->inverse_jacobian)[step * node] * rt;
            const vec eddy = (operators->reference.weight[node] * *eddy_scale * work->states[node].rho) *
                             (per_jacobian * per_jacobian) * eddy_rate(gas.subgrid, dimension, by_x, tensor);
            shear += eddy;
            conductivity += eddy_conduction * rt * eddy;
        }
        for (int c = 0; c < HEAT; c++)
            tensor[c] = shear * (is_cube ? tensor[c] : tensor[c] + work->tensor[node][c]);
        for (int d = 0; d < 3; d++)
            tensor[HEAT + d] = conductivity * by_x[d].v[3];
        Viscous power;
        flux_along(tensor, velocity, &power);
        for (int d = 0; d < 3; d++)
            tensor[HEAT + d] += power.v[d];
        for (int l = 0; l < dimension; l++)
            flux_along(tensor, along[l], by_eta[l]);
        for (int c = 0; c < TENSOR_COMPONENTS && !is_cube; c++)
            work->tensor[node][c] = tensor[c];
    }
}

INLINE void find_fluxes_with(const vec *eddy_scale, const EsdgContext *context, const EsdgBatch *batch, int plane) {
    const EsdgShape shape = batch->operators->reference.shape;
    if (shape == ESDG_HEX)
        apply_stress_law(3, true, eddy_scale, context, batch, plane);
    else if (shape == ESDG_QUAD)
        apply_stress_law(2, true, eddy_scale, context, batch, plane);
    else if (shape == ESDG_TRI)
        apply_stress_law(2, false, eddy_scale, context, batch, plane);
    else
        apply_stress_law(3, false, eddy_scale, context, batch, plane);
}

static void find_fluxes(const EsdgContext *context, const EsdgBatch *batch, int plane) {
    find_fluxes_with(NULL, context, batch, plane);
}

static void find_fluxes_with_eddies(const EsdgContext *context, const EsdgBatch *batch, int plane, vec eddy_scale) {
    find_fluxes_with(&eddy_scale, context, batch, plane);
}

static void lift_jumps(const EsdgWorkspace *work, const EsdgBatch *batch) {
    const EsdgReference *reference = &batch->operators->reference;
    for (int face = 0, at = 0; face < reference->face_count; face++) {
        const vec *normal = face_normals(batch, face);
        const double *weights = face_weights(reference, face);
        for (int node = 0; node < reference->face_node_count; node++, at++, normal += 3 * geometry_step(batch))
            tensor_of_jump(weights[node], normal, work->jumps + at, work->face_tensor[at]);
    }
    esdg_lift(batch->operators, TENSOR_COMPONENTS, *work->face_tensor, *work->modal_tensor);
}

static void trace_fluxes(const EsdgWorkspace *work, const EsdgBatch *batch) {
    const EsdgReference *reference = &batch->operators->reference;
    esdg_integrate(batch->operators, TENSOR_COMPONENTS, *work->tensor, *work->modal_tensor);
    esdg_trace(batch->operators, TENSOR_COMPONENTS, *work->modal_tensor, *work->face_tensor);
    for (int face = 0, at = 0; face < reference->face_count; face++) {
        const vec *normal = face_normals(batch, face);
        for (int node = 0; node < reference->face_node_count; node++, at++, normal += 3 * geometry_step(batch))
            flux_along(work->face_tensor[at], normal, work->jumps + at);
    }
}

// Each side's outward flux counts half at once; the neighbour reads it for its other half.
static void share_face_fluxes(const EsdgContext *context, const EsdgBatch *batch) {
    const Viscous *outward = context->work->jumps;
    Variables *fluxes = context->work->face_fluxes;
    for (int face = 0; face < batch->operators->reference.face_count; face++) {
        esdg_write_slots(context, context->viscous_traces, COUNT, own_slots(batch, face).slots, outward->v);
        for (int node = 0; node < context->face_node_count; node++, outward++, fluxes++)
            for (int c = 0; c < COUNT; c++)
                fluxes->v[1 + c] -= 0.5 * outward->v[c];
    }
}

static void find_nodal_terms(const EsdgContext *context, const EsdgBatch *batch) {
    const EsdgWorkspace *work = context->work;
    const int dimension = batch->operators->reference.dimension;
    const vec eddy_scale = context->gas.subgrid ? esdg_eddy_scale(&context->gas, batch) : splat(0);
    esdg_viscous_sweep(false, is_nodal(batch), work, batch, 0, 0);
    for (int plane = 0; plane < context->n; plane++) {
        for (int l = 1; l < dimension; l++)
            esdg_viscous_sweep(false, is_nodal(batch), work, batch, l, plane);
        if (context->gas.subgrid || context->work->stress.is_on)
            find_fluxes_with_eddies(context, batch, plane, eddy_scale);
        else
            find_fluxes(context, batch, plane);
        for (int l = 1; l < dimension; l++)
            esdg_viscous_sweep(true, is_nodal(batch), work, batch, l, plane);
    }
    esdg_viscous_sweep(true, is_nodal(batch), work, batch, 0, 0);
}

static void br1_terms(const EsdgContext *context, const EsdgBatch *batch) {
    EsdgWorkspace *work = context->work;
    if (is_nodal(batch)) {
        find_nodal_terms(context, batch);
        return;
    }
    // An eddy viscosity needs the whole gradient, and not the strain alone.
    if (is_affine(batch) && batch->operators->gradient.matrix.starts && !context->gas.subgrid) {
        esdg_affine_br1_terms(context, batch);
        return;
    }
    lift_jumps(work, batch);
    esdg_evaluate(batch->operators, TENSOR_COMPONENTS, *work->modal_tensor, *work->tensor);
    find_nodal_terms(context, batch);
    trace_fluxes(work, batch);
}

void esdg_viscous_terms(EsdgContext *context, const EsdgBatch *batch) {
    const EsdgReference *reference = &batch->operators->reference;
    esdg_prepare_shock_stress(context, batch);
    if (context->gas.viscosity > 0 || context->work->stress.is_on)
        (context->br2_scratch ? esdg_br2_terms : br1_terms)(context, batch);
    else
        memset(context->work->jumps, 0, (size_t)(reference->face_count * reference->face_node_count) * sizeof(Viscous));
    share_face_fluxes(context, batch);
}

// BR1 on straight tets, prisms and triangles. Their space holds its own derivatives, so the gradient and the divergence
// act on the modes, and only the stress law needs the nodes.
#include "kernels/shock_stress.h"
#include "kernels/viscous.h"

// Of one row, with `step` vectors from one column of the operand to the next.
INLINE Viscous multiply_row(const EsdgSparseMatrix *matrix, int row, const vec *operand, ptrdiff_t step) {
    Viscous sum = {0};
    const EsdgSparseEntry *end = matrix->entries + matrix->starts[row + 1];
    for (const EsdgSparseEntry *entry = matrix->entries + matrix->starts[row]; entry < end; entry++)
        for (int c = 0; c < COUNT; c++)
            sum.v[c] += entry->value * operand[entry->column * step + c];
    return sum;
}

// No derivative has a part in the modes of the top degree.
INLINE bool is_reached(const EsdgSparseMatrix *by_xi, int mode) {
    return by_xi->starts[3 * mode] < by_xi->starts[3 * mode + 3];
}

void esdg_add_modal_gradient(const EsdgWorkspace *work, const EsdgBatch *batch) {
    const EsdgSparseMatrix by_xi = batch->operators->by_xi;
    const vec *metrics = (const vec *)batch->metrics, *entropy = (const vec *)batch->entropy + 1;
    for (int mode = 0; mode < batch->operators->reference.mode_count; mode++) {
        if (!is_reached(&by_xi, mode))
            continue;
        Viscous slopes[3], by_x[3];
        for (int m = 0; m < 3; m++)
            slopes[m] = multiply_row(&by_xi, 3 * mode + m, entropy, ESDG_VARIABLES);
        for (int d = 0; d < 3; d++)
            for (int c = 0; c < COUNT; c++)
                by_x[d].v[c] =
                    metrics[d] * slopes[0].v[c] + metrics[3 + d] * slopes[1].v[c] + metrics[6 + d] * slopes[2].v[c];
        vec strain[HEAT], *tensor = work->modal_tensor[mode];
        strain_of(by_x, strain);
        for (int c = 0; c < TENSOR_COMPONENTS; c++)
            tensor[c] += c < HEAT ? strain[c] : by_x[c - HEAT].v[3];
    }
}

void esdg_affine_stress_law(const EsdgContext *context, const EsdgBatch *batch) {
    const EsdgGas gas = context->gas;
    const double conduction = gas.gamma / ((gas.gamma - 1) * gas.prandtl),
                 *weights = batch->operators->reference.weight;
    const vec inverse_jacobian = *(const vec *)batch->inverse_jacobian;
    const State *state = context->work->states;
    vec *tensor = *context->work->tensor;
    const bool has_stress = context->work->stress.is_on;
    const int count = batch->operators->reference.node_count;
    for (int node = 0; node < count; node++, state++, tensor += TENSOR_COMPONENTS) {
        const vec rt = 1 / state->beta, scale = weights[node] * inverse_jacobian * rt;
        vec shear = scale * viscosity_at(&gas, rt), conductivity = conduction * rt * shear;
        if (has_stress)
            add_shock_stress(context, state, rt, scale, &shear, &conductivity);
        Viscous carried[3], power;
        for (int d = 0; d < 3; d++)
            for (int c = 0; c < 3; c++)
                carried[d].v[c] = state->velocity[c] * tensor[HEAT + d];
        vec flux[TENSOR_COMPONENTS];
        strain_of(carried, flux);
        for (int c = 0; c < TENSOR_COMPONENTS; c++)
            flux[c] = c < HEAT ? shear * (flux[c] + tensor[c]) : conductivity * tensor[c];
        flux_along(flux, state->velocity, &power);
        for (int c = 0; c < TENSOR_COMPONENTS; c++)
            tensor[c] = c < HEAT ? flux[c] : flux[c] + power.v[c - HEAT];
    }
}

void esdg_take_modal_divergence(EsdgWorkspace *work, const EsdgBatch *batch) {
    const EsdgOperators *operators = batch->operators;
    Viscous(*along)[3] = (Viscous(*)[3])operators->scratch;
    for (int mode = 0; mode < operators->reference.mode_count; mode++)
        for (int m = 0; m < 3 && is_reached(&operators->by_xi, mode); m++)
            flux_along(work->modal_tensor[mode], (const vec *)batch->metrics + 3 * m, along[mode] + m);
    const EsdgSparseMatrix transposed = operators->by_xi_transposed;
    for (int mode = 0; mode < operators->reference.mode_count; mode++)
        work->modal_divergence[mode] = multiply_row(&transposed, mode, along[0]->v, COUNT);
    work->has_modal_divergence = true;
}

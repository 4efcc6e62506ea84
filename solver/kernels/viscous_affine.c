// BR1 on straight modal shapes. The gradient and the divergence act on the modes, and only the stress law needs the
// nodes. Tets, prisms and triangles hold their own derivatives; a pyramid's are projected onto its space.
#include "kernels/shock_stress.h"
#include "kernels/transform.h"
#include "kernels/viscous.h"

// Takes `entry` on to `end`.
INLINE Viscous multiply_row(const EsdgSparseEntry **entry, const EsdgSparseEntry *end, const Viscous *operand) {
    Viscous sum = {0};
    for (; *entry != end; ++*entry) {
        const vec *column = (const vec *)((const double *)operand + (*entry)->column);
        for (int c = 0; c < COUNT; c++)
            sum.v[c] += (*entry)->value * column[c];
    }
    return sum;
}

static void multiply_rows(const EsdgSparseMatrix *matrix, int first, int count, const Viscous *operand,
                          Viscous *product) {
    const EsdgSparseEntry *entries = matrix->entries, *entry = entries + matrix->starts[first];
    for (const int *end = matrix->starts + first + 1, *last = end + count; end != last; end++)
        *product++ = multiply_row(&entry, entries + *end, operand);
}

static void find_normals(const EsdgBatch *batch, vec (*normals)[3]) {
    const EsdgModalGradient *gradient = &batch->operators->gradient;
    const vec *metrics = (const vec *)batch->metrics;
    for (int s = 0; s < gradient->normal_count; s++)
        for (int d = 0; d < 3; d++) {
            normals[s][d] = gradient->normals[s][0] * metrics[d];
            for (int m = 1; m < batch->operators->reference.dimension; m++)
                normals[s][d] += gradient->normals[s][m] * metrics[3 * m + d];
        }
}

static void gather_operand(const EsdgWorkspace *work, const EsdgBatch *batch, Viscous *operand) {
    const EsdgReference *reference = &batch->operators->reference;
    const Variables *entropy = (const Variables *)batch->entropy;
    const int modes = reference->mode_count, face_size = reference->face_node_count;
    for (int mode = 0; mode < modes; mode++)
        for (int c = 0; c < COUNT; c++)
            operand[mode].v[c] = entropy[mode].v[1 + c];
    const Viscous *jump = work->jumps;
    Viscous *weighted = operand + modes;
    for (int face = 0; face < reference->face_count; face++) {
        const double *weights = face_weights(reference, face);
        for (int node = 0; node < face_size; node++, jump++, weighted++) {
            const double weight = weights[node];
            for (int c = 0; c < COUNT; c++)
                weighted->v[c] = weight * jump->v[c];
        }
    }
    esdg_integrate_faces(batch->operators, COUNT, operand[modes].v);
}

static void find_gradient(const EsdgWorkspace *work, const EsdgBatch *batch, vec (*normals)[3]) {
    const EsdgModalGradient *gradient = &batch->operators->gradient;
    Viscous *operand = (Viscous *)work->tensor;
    gather_operand(work, batch, operand);
    const EsdgSparseEntry *entries = gradient->matrix.entries, *entry = entries;
    const int *end = gradient->matrix.starts + 1, count = gradient->normal_count;
    vec *tensor = *work->modal_tensor;
    for (int mode = batch->operators->reference.mode_count; mode > 0; mode--, tensor += TENSOR_COMPONENTS) {
        vec sums[TENSOR_COMPONENTS] = {0}, zz = {0};
        for (const vec *normal = normals[0]; normal != normals[count]; normal += 3) {
            const Viscous part = multiply_row(&entry, entries + *end++, operand);
            sums[XX] += normal[0] * part.v[0];
            sums[XY] += normal[0] * part.v[1];
            sums[XZ] += normal[0] * part.v[2];
            sums[HEAT] += normal[0] * part.v[3];
            sums[XY] += normal[1] * part.v[0];
            sums[YY] += normal[1] * part.v[1];
            sums[YZ] += normal[1] * part.v[2];
            sums[HEAT + 1] += normal[1] * part.v[3];
            sums[XZ] += normal[2] * part.v[0];
            sums[YZ] += normal[2] * part.v[1];
            zz += normal[2] * part.v[2];
            sums[HEAT + 2] += normal[2] * part.v[3];
        }
        const vec dilatation = (2.0 / 3) * (sums[XX] + sums[YY] + zz);
        for (int c = 0; c < TENSOR_COMPONENTS; c++)
            tensor[c] = c == XX || c == YY ? 2 * sums[c] - dilatation : sums[c];
    }
}

// Turns work->tensor from the gradient into the weighted flux.
static void apply_stress_law(const EsdgContext *context, const EsdgBatch *batch) {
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

static void take_divergence(EsdgWorkspace *work, const EsdgBatch *batch, vec (*normals)[3]) {
    const EsdgReference *reference = &batch->operators->reference;
    const EsdgModalGradient *gradient = &batch->operators->gradient;
    const int modes = reference->mode_count, count = gradient->normal_count;
    Viscous *fluxes = (Viscous *)work->tensor, *flux = fluxes;
    for (int mode = 0; mode < modes; mode++) {
        vec tensor[TENSOR_COMPONENTS];
        for (int c = 0; c < TENSOR_COMPONENTS; c++)
            tensor[c] = work->modal_tensor[mode][c];
        for (int s = 0; s < count; s++)
            flux_along(tensor, (const vec[3]){normals[s][0], normals[s][1], normals[s][2]}, flux++);
    }
    multiply_rows(&gradient->transposed, 0, modes, fluxes, work->modal_divergence);
    work->has_modal_divergence = true;
    multiply_rows(&gradient->transposed, modes, reference->face_count * reference->face_node_count, fluxes,
                  work->jumps);
    esdg_evaluate_faces(batch->operators, COUNT, work->jumps->v);
}

void esdg_affine_br1_terms(const EsdgContext *context, const EsdgBatch *batch) {
    EsdgWorkspace *work = context->work;
    vec normals[ESDG_MAX_FACES][3];
    find_normals(batch, normals);
    find_gradient(work, batch, normals);
    esdg_evaluate(batch->operators, TENSOR_COMPONENTS, *work->modal_tensor, *work->tensor);
    apply_stress_law(context, batch);
    esdg_integrate(batch->operators, TENSOR_COMPONENTS, *work->tensor, *work->modal_tensor);
    take_divergence(work, batch, normals);
}

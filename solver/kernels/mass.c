// The mass matrix of the modal shapes, in its three forms.
#include <string.h>

#include "kernels/stages.h"
#include "kernels/transform.h"

static void weigh(const EsdgBatch *batch, const double *factors, Variables *values) {
    const EsdgReference *reference = &batch->operators->reference;
    for (int node = 0; node < reference->node_count; node++) {
        const vec weight =
            factors ? reference->weight[node] * ((const vec *)factors)[node] : splat(reference->weight[node]);
        for (int v = 0; v < ESDG_VARIABLES; v++)
            values[node].v[v] *= weight;
    }
}

// Five rows at a time.
static void assemble(EsdgWorkspace *work, const EsdgBatch *batch, vec *triangle) {
    const int modes = batch->operators->reference.mode_count;
    for (int first = 0; first < modes; first += ESDG_VARIABLES) {
        for (int mode = 0; mode < modes; mode++)
            for (int v = 0; v < ESDG_VARIABLES; v++)
                work->modal[mode].v[v] = splat(mode == first + v);
        esdg_evaluate(batch->operators, ESDG_VARIABLES, work->modal->v, work->nodal->v);
        weigh(batch, batch->jacobian, work->nodal);
        esdg_integrate(batch->operators, ESDG_VARIABLES, work->nodal->v, work->modal->v);
        for (int row = first; row < first + ESDG_VARIABLES && row < modes; row++)
            for (int column = 0; column <= row; column++)
                *triangle++ = work->modal[column].v[row - first];
    }
}

// Of factor * column * column^T, two rows at a time.
static void subtract_square(ptrdiff_t size, vec factor, const vec *restrict column, vec *restrict triangle) {
    if (size % 2)
        triangle[0] -= factor * column[0] * column[0];
    for (ptrdiff_t row = size % 2; row < size; row += 2) {
        vec *upper = triangle + row * (row + 1) / 2, *lower = upper + row + 1;
        const vec above = factor * column[row], below = factor * column[row + 1];
        for (ptrdiff_t j = 0; j <= row; j++) {
            upper[j] -= above * column[j];
            lower[j] -= below * column[j];
        }
        lower[row + 1] -= below * column[row + 1];
    }
}

// Gauss-Jordan elimination that keeps the symmetry.
unsigned esdg_invert_mass(EsdgWorkspace *work, const EsdgBatch *batch) {
    const ptrdiff_t size = batch->operators->reference.mode_count;
    vec *triangle = (vec *)batch->inverse_mass, *column = work->modal->v;
    unsigned valid = ALL_LANES;
    assemble(work, batch, triangle);
    for (ptrdiff_t k = 0; k < size; k++) {
        vec *pivot_row = triangle + k * (k + 1) / 2;
        valid &= mask_bits(less(splat(0), pivot_row[k]));
        const vec inverse = 1 / pivot_row[k];
        for (ptrdiff_t i = 0; i < size; i++)
            column[i] = i < k ? pivot_row[i] : triangle[i * (i + 1) / 2 + k];
        subtract_square(size, inverse, column, triangle);
        for (ptrdiff_t i = 0; i < size; i++)
            *(i < k ? pivot_row + i : triangle + i * (i + 1) / 2 + k) = inverse * column[i];
        pivot_row[k] = -inverse;
    }
    for (ptrdiff_t i = 0; i < size * (size + 1) / 2; i++)
        triangle[i] = -triangle[i];
    return valid;
}

// Two rows of the triangle at a time, so that each entry of the solution is loaded and stored half as often.
static void multiply_symmetric(ptrdiff_t size, const vec *triangle, const Variables *restrict in,
                               Variables *restrict out) {
    if (size % 2)
        for (int v = 0; v < ESDG_VARIABLES; v++)
            out[0].v[v] = triangle[0] * in[0].v[v];
    for (ptrdiff_t row = size % 2; row < size; row += 2) {
        const vec *upper = triangle + row * (row + 1) / 2, *lower = upper + row + 1;
        const Variables in_upper = in[row], in_lower = in[row + 1];
        Variables out_upper, out_lower;
        for (int v = 0; v < ESDG_VARIABLES; v++) {
            out_upper.v[v] = upper[row] * in_upper.v[v] + lower[row] * in_lower.v[v];
            out_lower.v[v] = lower[row] * in_upper.v[v] + lower[row + 1] * in_lower.v[v];
        }
        for (ptrdiff_t column = 0; column < row; column++) {
            const vec above = upper[column], below = lower[column];
            for (int v = 0; v < ESDG_VARIABLES; v++) {
                out_upper.v[v] += above * in[column].v[v];
                out_lower.v[v] += below * in[column].v[v];
                out[column].v[v] = out[column].v[v] + above * in_upper.v[v] + below * in_lower.v[v];
            }
        }
        out[row] = out_upper;
        out[row + 1] = out_lower;
    }
}

void esdg_solve_mass(EsdgWorkspace *work, const EsdgBatch *batch, const Variables *moments, Variables *solution) {
    const int modes = batch->operators->reference.mode_count;
    if (batch->mass == ESDG_MASS_DENSE) {
        multiply_symmetric(modes, (const vec *)batch->inverse_mass, moments, solution);
    } else if (batch->mass == ESDG_MASS_WEIGHT_ADJUSTED) {
        esdg_evaluate(batch->operators, ESDG_VARIABLES, moments->v, work->moments->v);
        weigh(batch, batch->inverse_jacobian, work->moments);
        esdg_integrate(batch->operators, ESDG_VARIABLES, work->moments->v, solution->v);
    } else {
        const vec inverse = *(const vec *)batch->inverse_jacobian;
        for (int mode = 0; mode < modes; mode++)
            for (int v = 0; v < ESDG_VARIABLES; v++)
                solution[mode].v[v] = inverse * moments[mode].v[v];
    }
}

void esdg_project_weighted(EsdgWorkspace *work, const EsdgBatch *batch, Variables *values, Variables *coefficients) {
    esdg_integrate(batch->operators, ESDG_VARIABLES, values->v, is_affine(batch) ? coefficients->v : work->modal->v);
    if (!is_affine(batch))
        esdg_solve_mass(work, batch, work->modal, coefficients);
}

// The weight-adjusted projection is exact only for constants. So it is given just what the projection without J leaves
// over, which is nothing for any function of the element's space. Both keep the integral.
static void project_in_two_parts(EsdgWorkspace *work, const EsdgBatch *batch, Variables *values,
                                 Variables *coefficients) {
    const EsdgReference *reference = &batch->operators->reference;
    memcpy(work->nodal, values, (size_t)reference->node_count * sizeof *values);
    weigh(batch, NULL, work->nodal);
    esdg_integrate(batch->operators, ESDG_VARIABLES, work->nodal->v, coefficients->v);
    esdg_evaluate(batch->operators, ESDG_VARIABLES, coefficients->v, work->nodal->v);
    for (int node = 0; node < reference->node_count; node++)
        for (int v = 0; v < ESDG_VARIABLES; v++)
            values[node].v[v] -= work->nodal[node].v[v];
    weigh(batch, batch->jacobian, values);
    esdg_project_weighted(work, batch, values, work->rate);
    for (int mode = 0; mode < reference->mode_count; mode++)
        for (int v = 0; v < ESDG_VARIABLES; v++)
            coefficients[mode].v[v] += work->rate[mode].v[v];
}

void esdg_project_values(EsdgContext *context, const EsdgBatch *batch, double *values, double *coefficients) {
    if (is_nodal(batch)) {
        memcpy(coefficients, values, (size_t)batch->operators->reference.node_count * sizeof(Variables));
    } else if (batch->mass == ESDG_MASS_WEIGHT_ADJUSTED) {
        project_in_two_parts(context->work, batch, (Variables *)values, (Variables *)coefficients);
    } else {
        weigh(batch, is_affine(batch) ? NULL : batch->jacobian, (Variables *)values);
        esdg_project_weighted(context->work, batch, (Variables *)values, (Variables *)coefficients);
    }
}

const Variables *esdg_nodal_values(EsdgWorkspace *work, const EsdgBatch *batch, const double *state) {
    if (is_nodal(batch))
        return (const Variables *)state;
    esdg_evaluate(batch->operators, ESDG_VARIABLES, (const vec *)state, work->nodal->v);
    return work->nodal;
}

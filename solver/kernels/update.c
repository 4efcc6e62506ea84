// From the residual to the next state: a stage of a two-register Runge-Kutta scheme.
#include "kernels/stages.h"
#include "kernels/transform.h"

// A failed step may have left NaN in the increment, which a factor of zero would keep.
void esdg_begin_residual(EsdgContext *context, const EsdgBatch *batch, double keep) {
    EsdgWorkspace *work = context->work;
    work->residual = is_nodal(batch) ? (Variables *)batch->increment : work->moments;
    work->has_modal_divergence = false;
    const int count = batch->operators->reference.node_count;
    Variables *residual = work->residual;
    const bool is_kept = is_nodal(batch) && keep != 0;
    for (int node = 0; node < count; node++)
        for (int v = 0; v < ESDG_VARIABLES; v++)
            residual[node].v[v] = is_kept ? keep * residual[node].v[v] : splat(0);
}

void esdg_accumulate(EsdgContext *context, const EsdgBatch *batch, double keep) {
    if (is_nodal(batch))
        return;
    vec *increment = (vec *)batch->increment, *moments = context->work->modal->v;
    esdg_integrate(batch->operators, ESDG_VARIABLES, context->work->residual->v, keep == 0 ? increment : moments);
    const int count = keep == 0 ? 0 : batch->operators->reference.mode_count * ESDG_VARIABLES;
    for (int i = 0; i < count; i++)
        increment[i] = keep * increment[i] + moments[i];
    const Viscous *divergence = context->work->modal_divergence;
    for (int mode = 0; mode < batch->operators->reference.mode_count && context->work->has_modal_divergence; mode++)
        for (int c = 0; c < ESDG_VISCOUS_VARIABLES; c++)
            increment[mode * ESDG_VARIABLES + 1 + c] -= divergence[mode].v[c];
}

void esdg_update(EsdgContext *context, const EsdgBatch *batch, const EsdgRkStage *stage) {
    const EsdgOperators *operators = batch->operators;
    const Variables *rate = (const Variables *)batch->increment;
    const bool is_diagonal = is_nodal(batch) || is_affine(batch), is_weighted = is_nodal(batch);
    if (!is_diagonal) {
        esdg_solve_mass(context->work, batch, rate, context->work->rate);
        rate = context->work->rate;
    }
    const Variables *from = (const Variables *)(stage->is_first ? batch->previous : batch->state);
    Variables *state = (Variables *)batch->state, *error = stage->error != 0 ? (Variables *)batch->error : NULL;
    const EsdgRkStage rk = *stage;
    for (ptrdiff_t mode = 0; mode < operators->reference.mode_count; mode++) {
        vec scale = is_diagonal ? ((const vec *)batch->inverse_jacobian)[geometry_step(batch) * mode] : splat(1);
        if (is_weighted)
            scale *= operators->inverse_weight[mode];
        for (int v = 0; v < ESDG_VARIABLES; v++)
            state[mode].v[v] = from[mode].v[v] + (rk.advance * scale) * rate[mode].v[v];
        for (int v = 0; v < ESDG_VARIABLES && error; v++)
            error[mode].v[v] = (rk.opens_error ? splat(0) : error[mode].v[v]) + (rk.error * scale) * rate[mode].v[v];
    }
}

// Where the shocks are.
#include "gas/shock_sensor.h"
#include "kernels/stages.h"
#include "kernels/transform.h"

// Takes the top degree out of one direction after the other; the parts are orthogonal.
static vec nodal_top_square(const EsdgOperators *operators, int depth, vec *values) {
    const EsdgReference *reference = &operators->reference;
    vec sum = splat(0);
    for (int l = 0; l < reference->dimension; l++) {
        const EsdgDirection *direction = &reference->directions[l];
        const ptrdiff_t stride = direction->stride;
        for (int line = 0; line < reference->face_node_count; line++) {
            vec *at = values + direction->first_node[line], top = splat(0);
            for (int i = 0; i < reference->n; i++)
                top += (0.5 * reference->weights[i] * operators->top_legendre[depth][i]) * at[i * stride];
            for (int i = 0; i < reference->n; i++)
                at[i * stride] -= operators->top_legendre[depth][i] * top;
            sum += (2 * direction->weight[line]) * top * top;
        }
    }
    return sum;
}

static vec modal_top_square(const EsdgOperators *operators, vec *values, vec *modes) {
    const EsdgReference *reference = &operators->reference;
    const vec first = values[0];
    vec sum = splat(0);
    for (int node = 0; node < reference->node_count; node++) {
        const vec value = values[node] - first;
        values[node] = reference->weight[node] * value;
        sum += values[node] * value;
    }
    esdg_integrate(operators, 1, values, modes);
    for (int mode = 0; mode < reference->mode_count; mode++)
        if (operators->mode_depth[mode])
            sum -= modes[mode] * modes[mode];
    return vec_max(sum, splat(0));
}

// After the top degree has been measured.
static vec second_square(const EsdgBatch *batch, const EsdgWorkspace *work) {
    if (is_nodal(batch))
        return nodal_top_square(batch->operators, 1, work->sensed);
    const vec *modes = work->modal->v;
    vec sum = splat(0);
    for (int mode = 0; mode < batch->operators->reference.mode_count; mode++)
        if (batch->operators->mode_depth[mode] == 1)
            sum += modes[mode] * modes[mode];
    return sum;
}

// The mean square of the departure from the mean.
static vec find_variance(const EsdgReference *reference, const vec *values) {
    const double per_volume = 1 / esdg_shapes[reference->shape].volume;
    vec mean = splat(0), square = splat(0);
    for (int node = 0; node < reference->node_count; node++) {
        const vec value = values[node] - values[0], weighted = (per_volume * reference->weight[node]) * value;
        mean += weighted;
        square += weighted * value;
    }
    return square - mean * mean;
}

// The stress is for shocks alone, and not for contacts or boundary layers, across which the pressure stays. Gives what
// a strong rise of the pressure adds to the sensor's mean square, so that the stress is even all through the shock.
static vec sense_pressure(const EsdgWorkspace *work, const EsdgBatch *batch) {
    const EsdgReference *reference = &batch->operators->reference;
    const vec variance = find_variance(reference, work->log_p);
    const vec of_contact = 0.02 * find_variance(reference, work->sensed) + 1e-4;
    ((vec *)batch->shock)[ESDG_SHOCK_STRESSED] = variance * variance / (variance * variance + of_contact * of_contact);
    return 0.075 * variance * variance * variance / ((variance + 0.1) * (variance + 0.1));
}

void esdg_sense(EsdgContext *context, const EsdgBatch *batch) {
    const EsdgWorkspace *work = context->work;
    const EsdgReference *reference = &batch->operators->reference;
    const bool adds_stress = context->capturing.adds_stress;
    const vec for_stress = adds_stress ? sense_pressure(work, batch) : splat(0);
    const vec square = is_nodal(batch) ? nodal_top_square(batch->operators, 0, work->sensed)
                                       : modal_top_square(batch->operators, work->sensed, work->modal->v);
    const double per_volume = 1 / esdg_shapes[reference->shape].volume;
    // A shock that runs through tets or pyramids leaves more ripples at their sharp corners.
    const bool is_pointed = reference->shape == ESDG_TET || reference->shape == ESDG_PYRAMID;
    vec mean_square = (is_pointed && !context->is_smooth ? 2 : 1) * per_volume * square + for_stress;
    // The top degree vanishes for some places of a shock in the element. One that stands would circle round those.
    if ((context->is_smooth || adds_stress) && reference->degree >= 3) {
        const vec second = second_square(batch, work) * per_volume;
        mean_square += 0.4 * second * second / (second + 1e-4);
    }
    for (int lane = 0; lane < LANES; lane++)
        batch->shock[ESDG_SHOCK_ALPHA * LANES + lane] =
            esdg_shock_alpha(mean_square[lane]) + batch->shock[ESDG_SHOCK_ADDED * LANES + lane];
}

// Across a shock the velocity falls and the pressure rises, both within about one spacing of the nodes. A vortex has
// no divergence, and a stratified gas no motion, so the lesser of the two tells.
static vec strength_at(const EsdgBatch *batch, Gamma g, const State *states, const vec *log_p, ptrdiff_t node) {
    const EsdgReference *reference = &batch->operators->reference;
    vec along[3][3] = {0}, gradient[3] = {0}, by_eta[3] = {0}, divergence = splat(0);
    cube_metrics(reference->dimension, is_nodal(batch), batch->operators, node,
                 (const vec *)batch->metrics + 9 * geometry_step(batch) * node, along);
    for (int l = 0; l < reference->dimension; l++) {
        const int stride = reference->directions[l].stride, i = (int)node / stride % reference->n;
        vec slope[3] = {0};
        for (ptrdiff_t j = 0; j < reference->n; j++) {
            const State *other = states + node + (j - i) * stride;
            by_eta[l] += reference->derivative[i][j] * log_p[node + (j - i) * stride];
            for (int d = 0; d < 3; d++)
                slope[d] += reference->derivative[i][j] * other->velocity[d];
        }
        divergence += dot(along[l], slope);
        for (int d = 0; d < 3; d++)
            gradient[d] += along[l][d] * by_eta[l];
    }
    const vec rise = vec_sqrt(dot(by_eta, by_eta));
    const vec fall = -divergence * rise * vec_sqrt(g.inverse_gamma * states[node].beta / dot(gradient, gradient));
    return (2.0 / reference->n) * vec_min(g.inverse_gamma * rise, fall);
}

void esdg_shock_strength(EsdgContext *context, const EsdgBatch *batch, double (*results)[ESDG_MAX_LANES]) {
    const int count = batch->operators->reference.node_count;
    const Gamma g = gamma_of(&context->gas);
    const Variables *u = esdg_nodal_state(context->work, batch);
    State *states = context->work->states;
    for (int node = 0; node < count; node++) {
        state_of_conserved(g, u + node, states + node);
        context->work->sensed[node] = vec_log(states[node].rho / states[node].beta);
    }
    vec strongest = splat(0);
    for (int node = 0; node < count; node++)
        strongest = vec_max(strength_at(batch, g, states, context->work->sensed, node), strongest);
    store_result(strongest, results[0]);
}

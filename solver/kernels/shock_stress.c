#include "kernels/shock_stress.h"

// The ratio of temperatures in and around an element up to which an explicit step bears all of the stress.
static const double full_temperature_ratio = 4;
// The rise of the speed across an element, over sqrt(RT), that halves it.
static const double halving_expansion = 0.1;

// A cube's edge, and little more than a flat element's thickness. The other shapes have fewer modes for theirs.
static vec find_width(const EsdgBatch *batch) {
    const EsdgReference *reference = &batch->operators->reference;
    const ptrdiff_t step = geometry_step(batch);
    vec volume = splat(0), squares = splat(0);
    for (int face = 0; face < reference->face_count; face++) {
        vec area[3] = {0};
        for (ptrdiff_t node = 0; node < reference->face_node_count; node++)
            for (int d = 0; d < 3; d++)
                area[d] += face_weights(reference, face)[node] * face_normals(batch, face)[3 * step * node + d];
        squares += dot(area, area);
    }
    for (ptrdiff_t node = 0; node < reference->node_count; node++)
        volume += reference->weight[node] * ((const vec *)batch->jacobian)[step * node];
    return (is_nodal(batch) ? 1 : 1.3) * volume * vec_sqrt(2.0 * reference->dimension / squares);
}

ShockStress esdg_shock_stress(const EsdgContext *context, const EsdgBatch *batch) {
    ShockStress stress = {0};
    if (!context->capturing.adds_stress || !context->capturing.adds_viscosity)
        return stress;
    const vec *shock = (const vec *)batch->shock;
    stress.share = shock[ESDG_SHOCK_STRESSED];
    const vec alpha = stress.share * shock[ESDG_SHOCK_ALPHA] + context->capturing.least_alpha;
    stress.is_on = mask_bits(less(splat(0), shock[ESDG_SHOCK_ALPHA] + context->capturing.least_alpha));
    if (stress.is_on) {
        stress.width = find_width(batch);
        stress.length = (shock_dose(context).strength * context->shock_stress / context->n) * alpha * stress.width;
    }
    return stress;
}

// The viscous terms are linear in 1/T, so beside much colder gas they would take more from a hot node than it holds.
static vec bearable_share(const EsdgContext *context, const EsdgBatch *batch) {
    const EsdgReference *reference = &batch->operators->reference;
    const EsdgWorkspace *work = context->work;
    vec least = splat(HUGE_VAL), most = splat(0);
    for (int node = 0; node < reference->node_count; node++) {
        least = vec_min(work->states[node].beta, least);
        most = vec_max(work->states[node].beta, most);
    }
    for (int node = 0; node < reference->face_count * reference->face_node_count; node++)
        most = vec_max(work->face_states[node].beta - vec_min(2 * work->jumps[node].v[3], splat(0)), most);
    const vec root = vec_min(full_temperature_ratio * least / most, splat(1));
    return root * root;
}

// The sensor also responds to the fan at a corner, where a stress would only heat the gas.
static vec share_in_expansion(const EsdgContext *context, const EsdgBatch *batch) {
    const EsdgReference *reference = &batch->operators->reference;
    const State *state = context->work->face_states;
    vec outflow = splat(0), scale = splat(0);
    for (int face = 0; face < reference->face_count; face++)
        for (ptrdiff_t node = 0; node < reference->face_node_count; node++, state++) {
            const vec *normal = face_normals(batch, face) + 3 * geometry_step(batch) * node;
            const double weight = face_weights(reference, face)[node];
            outflow += weight * dot(normal, state->velocity);
            scale += weight * vec_sqrt(dot(normal, normal) / state->beta);
        }
    const vec rate = (2 * reference->dimension / halving_expansion) * vec_max(outflow, splat(0)) / scale;
    return 1 / (1 + rate * rate);
}

void esdg_prepare_shock_stress(const EsdgContext *context, const EsdgBatch *batch) {
    ShockStress *stress = &context->work->stress;
    *stress = esdg_shock_stress(context, batch);
    if (!stress->is_on)
        return;
    const vec borne = context->capturing.limits ? bearable_share(context, batch) : splat(1);
    stress->share *= borne;
    stress->length *= borne * share_in_expansion(context, batch);
}

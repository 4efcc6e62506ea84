// Dissipation between adjacent nodes of each line. At alpha = 1 it is that of a first-order Rusanov scheme on the
// nodes. It acts on the states that the fluxes read, so it can only lower the entropy.
#include "kernels/shock_stress.h"

// The stress is made for the element's least width, so a line that is many times as long keeps all of its own.
INLINE vec share_beside_stress(const EsdgContext *context, vec jacobian, vec along_square) {
    const ShockStress *stress = &context->work->stress;
    const vec reach = 16 * stress->width, ratio = 4 * jacobian * jacobian / (along_square * reach * reach);
    return 1 - (1 - shock_dose(context).lines_share) * stress->share / (1 + ratio * ratio);
}

// The conserved variables, and each direction's share of the coefficient between this node and the next.
INLINE void prepare_nodes(int dimension, bool is_cube, const EsdgContext *context, const EsdgBatch *batch, vec alpha) {
    const EsdgReference *reference = &batch->operators->reference;
    const EsdgWorkspace *work = context->work;
    const Gamma g = gamma_of(&context->gas);
    const ptrdiff_t step = geometry_step(batch);
    for (ptrdiff_t node = 0; node < reference->node_count; node++) {
        const State *s = work->states + node;
        const vec rt = 1 / s->beta;
        vec along[3][3];
        cube_metrics(dimension, is_cube, batch->operators, node, (const vec *)batch->metrics + 9 * step * node, along);
        work->nodal[node] = conserved_of_state(g, s);
        for (int l = 0; l < dimension; l++) {
            const vec square = dot(along[l], along[l]);
            vec own = alpha;
            if (context->capturing.adds_stress)
                own *= share_beside_stress(context, ((const vec *)batch->jacobian)[step * node], square);
            work->tensor[node][l] = (0.25 * reference->weight[node]) * (own + context->capturing.least_alpha) *
                                    (vec_abs(dot(along[l], s->velocity)) + vec_sqrt(g.gamma * rt * square));
        }
    }
}

static void exchange(const EsdgWorkspace *work, const EsdgReference *reference, int l) {
    const ptrdiff_t stride = reference->directions[l].stride;
    for (int i = 0; i + 1 < reference->n; i++) {
        const double of_a = 1 / reference->weights[i], of_b = 1 / reference->weights[i + 1];
        for (int line = 0; line < reference->face_node_count; line++) {
            const ptrdiff_t a = reference->directions[l].first_node[line] + i * stride, b = a + stride;
            const vec coefficient = of_a * work->tensor[a][l] + of_b * work->tensor[b][l];
            for (int v = 0; v < ESDG_VARIABLES; v++) {
                const vec flux = coefficient * (work->nodal[b].v[v] - work->nodal[a].v[v]);
                work->residual[a].v[v] += flux;
                work->residual[b].v[v] -= flux;
            }
        }
    }
}

void esdg_line_viscosity(EsdgContext *context, const EsdgBatch *batch) {
    const EsdgReference *reference = &batch->operators->reference;
    const vec alpha = ((const vec *)batch->shock)[ESDG_SHOCK_ALPHA];
    if (!mask_bits(less(splat(0), alpha + context->capturing.least_alpha)))
        return;
    if (reference->dimension == 2)
        prepare_nodes(2, is_nodal(batch), context, batch, alpha);
    else
        prepare_nodes(3, is_nodal(batch), context, batch, alpha);
    for (int l = 0; l < reference->dimension; l++)
        exchange(context->work, reference, l);
}

// The standard weak form of the inviscid terms, which is not entropy stable.
#include "kernels/lines.h"

static void add_line(const EsdgBatch *batch, const State *states, Gamma g, int l, ptrdiff_t first,
                     Variables *residual) {
    const EsdgOperators *operators = batch->operators;
    const EsdgReference *reference = &operators->reference;
    const ptrdiff_t stride = reference->directions[l].stride;
    const int n = reference->n;
    Variables fluxes[ESDG_MAX_POINTS];
    for (int i = 0; i < n; i++) {
        const ptrdiff_t node = first + i * stride;
        const vec *metrics = (const vec *)batch->metrics + 9 * geometry_step(batch) * node;
        vec normal[3] = {0};
        for (int m = l; m < reference->dimension; m++) {
            const double factor = reference->weight[node] * operators->eta_by_xi[node][l][m];
            for (int d = 0; d < 3 && factor != 0; d++)
                normal[d] += factor * metrics[3 * m + d];
        }
        fluxes[i] = physical_flux(g, states + node, normal);
    }
    for (int j = 0; j < n; j++) {
        Variables sum = residual[first + j * stride];
        for (int i = 0; i < n; i++)
            for (int v = 0; v < ESDG_VARIABLES; v++)
                sum.v[v] += reference->derivative[i][j] * fluxes[i].v[v];
        residual[first + j * stride] = sum;
    }
}

void esdg_weak_divergence(EsdgContext *context, const EsdgBatch *batch) {
    const EsdgReference *reference = &batch->operators->reference;
    EsdgWorkspace *work = context->work;
    const Gamma g = gamma_of(&context->gas);
    if (!is_nodal(batch)) { // any states so far are those of the projection
        const Variables *u = esdg_nodal_state(work, batch);
        for (int node = 0; node < reference->node_count; node++)
            state_of_conserved(g, u + node, work->states + node);
    }
    for (int l = 0; l < reference->dimension; l++)
        for (int line = 0; line < reference->face_node_count; line++)
            add_line(batch, work->states, g, l, reference->directions[l].first_node[line], work->residual);
    Variables *flux = work->face_fluxes;
    for (int face = 0; face < reference->face_count; face++)
        for (int node = 0; node < reference->face_node_count; node++, flux++)
            for (int v = 0; v < ESDG_VARIABLES; v++)
                flux->v[v] *= -face_weights(reference, face)[node];
    esdg_spread_from_faces(reference, ESDG_VARIABLES, work->face_fluxes->v, work->residual);
}

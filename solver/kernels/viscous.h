// What BR1 and BR2 share.
#pragma once

#include "kernels/stages.h"

enum { COUNT = ESDG_VISCOUS_VARIABLES };

// The five free components of g + g^T - 2/3 trace(g) I, with g[d].v[c] the derivative of component c along d.
INLINE void strain_of(const Viscous g[3], vec *strain) {
    const vec dilatation = (2.0 / 3) * (g[0].v[0] + g[1].v[1] + g[2].v[2]);
    strain[XX] = 2 * g[0].v[0] - dilatation;
    strain[YY] = 2 * g[1].v[1] - dilatation;
    strain[XY] = g[0].v[1] + g[1].v[0];
    strain[XZ] = g[0].v[2] + g[2].v[0];
    strain[YZ] = g[1].v[2] + g[2].v[1];
}

// The weighted normal times the jump, as a strain and a gradient of the last variable.
INLINE void tensor_of_jump(double weight, const vec *normal, const Viscous *jump, vec *tensor) {
    Viscous outer[3];
    for (int d = 0; d < 3; d++)
        for (int c = 0; c < COUNT; c++)
            outer[d].v[c] = (weight * normal[d]) * jump->v[c];
    strain_of(outer, tensor);
    for (int d = 0; d < 3; d++)
        tensor[HEAT + d] = outer[d].v[3];
}

INLINE void flux_along(const vec *tensor, const vec *normal, Viscous *flux) {
    flux->v[0] = tensor[XX] * normal[0] + tensor[XY] * normal[1] + tensor[XZ] * normal[2];
    flux->v[1] = tensor[XY] * normal[0] + tensor[YY] * normal[1] + tensor[YZ] * normal[2];
    flux->v[2] = tensor[XZ] * normal[0] + tensor[YZ] * normal[1] - (tensor[XX] + tensor[YY]) * normal[2];
    flux->v[3] = dot(tensor + HEAT, normal);
}

// The derivatives by eta into work->across (l = 0, all planes) or work->within (one plane), and the divergence of
// the fluxes that have taken their place. `with_faces` lifts work->jumps, and replaces them by the fluxes' traces.
void esdg_viscous_sweep(bool is_divergence, bool with_faces, const EsdgWorkspace *work, const EsdgBatch *batch, int l,
                        int plane) PER_ISA(esdg_viscous_sweep);
// Both leave each face's outward viscous flux in work->jumps. The first leaves the rest in work->modal_divergence.
void esdg_affine_br1_terms(const EsdgContext *context, const EsdgBatch *batch) PER_ISA(esdg_affine_br1_terms);
void esdg_br2_terms(const EsdgContext *context, const EsdgBatch *batch) PER_ISA(esdg_br2_terms);

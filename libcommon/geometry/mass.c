#include "geometry/mass.h"

#include <stddef.h>
#include <string.h>

EsdgStatus esdg_mass_create(EsdgPool *pool, const EsdgReference *reference, EsdgMass *mass) {
    const int modes = reference->mode_count;
    *mass = (EsdgMass){.reference = reference};
    mass->jacobian = ESDG_NEW(pool, double, reference->node_count);
    mass->scratch = ESDG_NEW(pool, double, reference->node_count + modes);
    return esdg_pool_status(pool);
}

static bool project_jacobian(const EsdgMass *mass, const double *jacobian) {
    const EsdgReference *reference = mass->reference;
    double *nodal = mass->scratch, *modal = nodal + reference->node_count;
    for (int node = 0; node < reference->node_count; node++)
        nodal[node] = reference->weight[node] * jacobian[node];
    esdg_basis_integrate(&reference->basis, nodal, modal);
    esdg_basis_evaluate(&reference->basis, ESDG_VALUES, modal, nodal);
    for (int node = 0; node < reference->node_count; node++)
        if (nodal[node] < ESDG_SAFE_JACOBIAN_SHARE * jacobian[node])
            return false;
    memcpy(mass->jacobian, nodal, (size_t)reference->node_count * sizeof(double));
    return true;
}

bool esdg_mass_load(EsdgMass *mass, bool is_affine, const double *jacobian) {
    bool is_positive = true;
    for (int node = 0; node < mass->reference->node_count; node++) {
        mass->jacobian[node] = jacobian[node];
        is_positive = is_positive && jacobian[node] > 0;
    }
    mass->kind = esdg_mass_usual_kind(mass->reference->shape, is_affine);
    if (mass->kind == ESDG_MASS_WEIGHT_ADJUSTED && !project_jacobian(mass, jacobian))
        mass->kind = ESDG_MASS_DENSE;
    return is_positive;
}

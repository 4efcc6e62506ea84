// What a flow keeps, and where.
#include "flow/sources.h"

int64_t esdg_batch_lay_out(const EsdgProblem *problem, EsdgShape shape, int lanes, double *memory, EsdgBatch *batch) {
    const int64_t n = problem->degree + 1,
                  face_nodes = esdg_face_node_count(esdg_shapes[shape].dimension, problem->degree);
    const int64_t modes = esdg_shape_mode_count(shape, problem->degree), variables = ESDG_VARIABLES * modes;
    const bool is_affine = batch->mass == ESDG_MASS_CONSTANT;
    const int64_t geometry_nodes = is_affine ? 1 : n * face_nodes;
    const struct {
        double **array;
        int64_t size;
    } arrays[] = {
        {&batch->normals, 3 * esdg_shapes[shape].face_count * (is_affine ? 1 : face_nodes)},
        {&batch->metrics, 9 * geometry_nodes},
        {&batch->inverse_jacobian, geometry_nodes},
        {&batch->entropy, esdg_shape_is_nodal(shape) ? 0 : variables},
        {&batch->increment, variables},
        {&batch->state, variables},
        {&batch->previous, variables},
        {&batch->jacobian, geometry_nodes},
        {&batch->inverse_mass, batch->mass == ESDG_MASS_DENSE ? modes * (modes + 1) / 2 : 0},
        {&batch->step_rates, ESDG_STEP_RATES},
        {&batch->shock, ESDG_SHOCK_VALUES},
        {&batch->error, problem->estimates_error ? variables : 0},
        {&batch->averages, problem->keeps_averages ? ESDG_AVERAGES * n * face_nodes : 0},
    };
    int64_t size = 0;
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; size += arrays[i++].size)
        *arrays[i].array = memory && arrays[i].size ? memory + size * lanes : NULL;
    return size;
}

int64_t esdg_batch_size(const EsdgProblem *problem, EsdgShape shape, EsdgMassKind mass) {
    EsdgBatch batch = {.mass = mass};
    return esdg_batch_lay_out(problem, shape, 1, NULL, &batch);
}

// With viscosity one sweep reads the traces and another writes them; without, one sweep does both, so it needs two.
int esdg_trace_array_count(const EsdgProblem *problem) {
    return problem->gas.viscosity > 0 && problem->volume_flux != ESDG_FLUX_WEAK ? 1 : 2;
}

double esdg_flow_estimate_bytes(const EsdgProblem *problem, const EsdgDomain *domain) {
    const double face_nodes = esdg_face_node_count(domain->mesh->dimension, problem->degree),
                 nodes = face_nodes * (problem->degree + 1);
    const double slot = face_nodes * (esdg_trace_array_count(problem) * ESDG_VARIABLES +
                                      esdg_problem_may_diffuse(problem) * ESDG_VISCOUS_VARIABLES);
    const double fields = nodes * esdg_source_numbers_per_node(problem);
    double numbers = 160 * ESDG_MAX_LANES * nodes; // the workspace
    for (int64_t element = 0; element < domain->slice.count; element++) {
        const EsdgShape shape = (EsdgShape)domain->slice.shapes[element];
        const bool is_affine = domain->mesh->order == 1 && (shape == ESDG_TET || shape == ESDG_TRI);
        const EsdgMassKind mass = is_affine               ? ESDG_MASS_CONSTANT
                                  : shape == ESDG_PYRAMID ? ESDG_MASS_DENSE
                                                          : ESDG_MASS_DIAGONAL;
        numbers += (double)esdg_batch_size(problem, shape, mass) + fields + 16;
        for (int face = 0; face < esdg_shapes[shape].face_count; face++) {
            const EsdgLink *link = &domain->slice.links[element][face];
            numbers += link->neighbour < 0 || esdg_halo_includes(domain, link) ? 2 * slot + 16 * face_nodes : slot;
        }
    }
    return numbers * sizeof(double);
}

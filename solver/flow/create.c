// A flow's birth and end.
#include <string.h>

#include "flow/mass_flow.h"
#include "flow/outflows.h"
#include "flow/regroup.h"
#include "flow/residual.h"
#include "flow/shape_store.h"
#include "parallel/agree.h"

static EsdgStatus create_elements(EsdgFlow *flow) {
    const EsdgMeshSlice *slice = &flow->domain->slice;
    if (slice->count > INT32_MAX / (4 * ESDG_MAX_FACES))
        return esdg_fail(ESDG_BAD_INPUT, "one rank cannot hold %lld elements; use more ranks", (long long)slice->count);
    EsdgStatus status = esdg_flow_select_kernels(&flow->kernels);
    if (status)
        return status;
    const int n = flow->context.n, face_nodes = flow->context.face_node_count;
    flow->context.work = flow->kernels->create_workspace(&flow->pool, n, face_nodes);
    flow->values = ESDG_NEW(&flow->pool, double, (n * face_nodes * ESDG_VARIABLES * ESDG_MAX_LANES));
    flow->coefficients = ESDG_NEW(&flow->pool, double, (n * face_nodes * ESDG_VARIABLES * ESDG_MAX_LANES));
    status = esdg_pool_status(&flow->pool);
    for (int64_t element = 0; element < slice->count && !status; element++)
        status = esdg_shape_store_get(flow->store, (EsdgShape)slice->shapes[element], flow->domain->mesh->order,
                                      flow->problem->degree, &flow->shapes[slice->shapes[element]]);
    if (!status && esdg_problem_may_diffuse(flow->problem) && flow->problem->viscous == ESDG_VISCOUS_BR2)
        status = esdg_flow_prepare_br2(flow);
    if (!status)
        status = esdg_flow_form_batches(flow);
    if (!status && esdg_problem_may_diffuse(flow->problem) && flow->problem->viscous == ESDG_VISCOUS_BR1)
        status = esdg_flow_prepare_derivatives(flow);
    return status ? status : esdg_flow_fill_batches(flow);
}

static EsdgStatus create_traces(EsdgFlow *flow) {
    EsdgContext *context = &flow->context;
    const int64_t nodes = ((int64_t)flow->slot_count + ESDG_SPARE_SLOTS) * context->face_node_count;
    double *first = esdg_flow_allocate_large(flow, nodes * ESDG_VARIABLES), *second = first;
    if (esdg_trace_array_count(flow->problem) == 2)
        second = esdg_flow_allocate_large(flow, nodes * ESDG_VARIABLES);
    if (context->gas.viscosity > 0) {
        context->traces = context->next_traces = (EsdgTraces){first, second};
    } else {
        context->traces = (EsdgTraces){first, first};
        context->next_traces = context->capturing.adds_stress ? context->traces : (EsdgTraces){second, second};
    }
    if (esdg_problem_may_diffuse(flow->problem))
        context->viscous_traces = esdg_flow_allocate_large(flow, nodes * ESDG_VISCOUS_VARIABLES);
    const int64_t ghost_nodes = (int64_t)(flow->slot_count - context->first_ghost) * context->face_node_count;
    context->given_fluxes = esdg_flow_allocate_large(flow, ghost_nodes * ESDG_VARIABLES);
    flow->inviscid_exchange = esdg_exchange_create(&flow->pool, &flow->halo, ESDG_VARIABLES, 1);
    flow->entropy_exchange = esdg_exchange_create(&flow->pool, &flow->halo, ESDG_VARIABLES, 1);
    flow->viscous_exchange = esdg_exchange_create(&flow->pool, &flow->halo, ESDG_VISCOUS_VARIABLES, 0);
    return esdg_flow_prepare_outflows(flow);
}

static EsdgStatus set_up(EsdgFlow *flow, EsdgCapturing capturing) {
    const EsdgProblem *problem = flow->problem;
    const EsdgDomain *domain = flow->domain;
    flow->context = (EsdgContext){.gas = problem->gas,
                                  .volume_flux = problem->volume_flux,
                                  .riemann = problem->riemann,
                                  .capturing = capturing,
                                  .shock_stress = problem->shock_stress,
                                  .is_smooth = problem->is_steady,
                                  .n = problem->degree + 1,
                                  .face_node_count = esdg_face_node_count(domain->mesh->dimension, problem->degree)};
    EsdgStatus status = esdg_agree(domain->comm, create_elements(flow));
    if (!status)
        status = esdg_flow_connect(flow);
    if (status)
        return status;
    status = esdg_flow_form_face_batches(flow);
    return esdg_agree(domain->comm, status ? status : create_traces(flow));
}

EsdgStatus esdg_flow_create_from_store(const EsdgProblem *problem, const EsdgDomain *domain, EsdgShapeStore *store,
                                       EsdgFlow **flow) {
    EsdgPool pool = {0};
    EsdgShapeStore *own_store = store ? NULL : ESDG_NEW(&pool, EsdgShapeStore, 1);
    int8_t *levels = ESDG_NEW(&pool, int8_t, domain->slice.count);
    *flow = levels && (store || own_store) ? ESDG_NEW(&pool, EsdgFlow, 1) : NULL;
    if (!*flow) {
        const EsdgStatus status = esdg_agree(domain->comm, esdg_pool_status(&pool));
        esdg_pool_release(&pool);
        return status;
    }
    **flow = (EsdgFlow){.lasting = pool,
                        .problem = problem,
                        .domain = domain,
                        .home = domain,
                        .home_levels = levels,
                        .store = store ? store : own_store};
    if (own_store)
        own_store->pool = &(*flow)->lasting;
    // A steady run lays out its matrix before it knows of any shock.
    const EsdgStatus status =
        set_up(*flow, (EsdgCapturing){.adds_stress = problem->is_steady && problem->shock_stress > 0});
    if (!status && domain->comm != MPI_COMM_NULL)
        esdg_flow_start_mass_flows(*flow);
    return status;
}

EsdgStatus esdg_flow_rebuild(EsdgFlow *flow, const EsdgDomain *domain) {
    esdg_pool_release(&flow->pool);
    memset(flow->shapes, 0, sizeof flow->shapes);
    flow->all = (EsdgBatchSet){0};
    flow->slot_count = 0;
    flow->domain = domain;
    flow->rebuild_count++;
    return set_up(flow, flow->context.capturing);
}

EsdgStatus esdg_flow_create(const EsdgProblem *problem, const EsdgDomain *domain, EsdgFlow **flow) {
    return esdg_flow_create_from_store(problem, domain, NULL, flow);
}

void esdg_flow_capture_shocks(EsdgFlow *flow) {
    EsdgContext *context = &flow->context;
    context->capturing = (EsdgCapturing){
        .adds_viscosity = true, .adds_stress = flow->problem->shock_stress > 0, .limits = !flow->problem->is_steady};
    if (context->capturing.adds_stress)
        context->next_traces = context->traces;
}

void esdg_flow_destroy(EsdgFlow *flow) {
    if (!flow)
        return;
    esdg_flow_release_grouping(flow);
    esdg_pool_release(&flow->pool);
    esdg_pool_release(&flow->lasting);
}

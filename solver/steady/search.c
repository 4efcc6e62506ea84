#include "steady/search.h"

#include <stdlib.h>
#include <string.h>

#include "flow/mass_flow.h"
#include "parallel/agree.h"
#include "steady/aids.h"
#include "steady/invariants.h"
#include "steady/survey.h"

// Iterations in which the residual must halve, below the case's degree and at it. Shocks get twice as many.
enum { PATIENCE_BELOW = 25, PATIENCE = 60 };

static const double first_cfl = 10, resumed_cfl = 100, raised_cfl = 1e3;

// A residual that no arithmetic can lower, as the relative change in an explicit step.
static const double round_off = 1e-14;

struct EsdgSearch {
    EsdgSearchOptions options;
    EsdgSearchState state;
    EsdgFlow *top;
    EsdgProblem problems[ESDG_MAX_DEGREE]; // of the lower degrees
    EsdgUnits units;
    double first_norm;
    EsdgNewton newton;
    EsdgAids aids;
    EsdgInvariants invariants;
    // At the present degree.
    double *best, best_norm;
    double highest_norm; // since the outflows were last adjusted
    EsdgHalving halving;
    bool meets_mass_flows, is_degree_done;
    // Of the degrees that are done.
    int64_t linear_iterations;
    double evaluations;
};

static bool is_at_top(const EsdgSearch *search) {
    return search->state.flow == search->top;
}

static bool has_lost_patience(const EsdgSearch *search) {
    return search->halving.age > (is_at_top(search) ? PATIENCE : PATIENCE_BELOW) * (1 + search->aids.captures_shocks);
}

static void publish(EsdgSearch *search) {
    const EsdgNewton *newton = &search->newton;
    EsdgSearchState *state = &search->state;
    const int dimension = search->top->domain->mesh->dimension;
    const bool counts = is_at_top(search) && esdg_aids_are_spent(&search->aids) && search->meets_mass_flows;
    state->captures_shocks = search->aids.captures_shocks;
    state->cured_elements = search->aids.cure.count;
    state->cfl = newton->cfl;
    state->residual = newton->norm / search->first_norm;
    state->is_exact = counts && newton->norm <= round_off;
    state->is_settled = state->is_exact || (counts && state->residual <= search->options.tolerance);
    state->is_stuck = state->is_choked || (is_at_top(search) && has_lost_patience(search));
    state->linear_iterations = search->linear_iterations + newton->linear_steps;
    state->evaluations = search->evaluations + (double)newton->system.evaluations *
                                                   esdg_node_count(dimension, state->degree) /
                                                   esdg_node_count(dimension, search->top->problem->degree);
    search->highest_norm = fmax(search->highest_norm, newton->norm);
    if (search->aids.least_alpha == 0 && newton->norm < search->best_norm) {
        search->best_norm = newton->norm;
        memcpy(search->best, newton->x, (size_t)newton->system.size * sizeof *newton->x);
    }
}

static void leave_degree(EsdgSearch *search) {
    search->linear_iterations = search->state.linear_iterations;
    search->evaluations = search->state.evaluations;
    esdg_pool_release(&search->newton.pool);
    search->newton = (EsdgNewton){0};
}

static EsdgStatus move_to_degree(EsdgSearch *search, int degree) {
    EsdgFlow *old = search->state.flow, *flow = search->top;
    EsdgStatus status = ESDG_OK;
    if (degree < search->top->problem->degree) {
        search->problems[degree] = *search->top->problem;
        search->problems[degree].degree = degree;
        status = esdg_flow_create(&search->problems[degree], search->top->domain, &flow);
    }
    if (!status && flow != old) {
        status = esdg_copy_state(old, flow);
        esdg_cure_copy(old, flow);
    }
    if (old != search->top)
        esdg_flow_destroy(old);
    search->state.flow = flow;
    search->state.degree = degree;
    return status;
}

static void forget_progress(EsdgSearch *search) {
    search->best_norm = INFINITY;
    search->highest_norm = 0;
    search->halving = (EsdgHalving){INFINITY, 0};
    search->meets_mass_flows = false;
}

static EsdgStatus enter_degree(EsdgSearch *search, int degree, double cfl) {
    const bool is_from_below = search->state.degree > 0;
    leave_degree(search);
    EsdgStatus status = move_to_degree(search, degree);
    if (status)
        return status;
    EsdgFlow *flow = search->state.flow;
    EsdgNewton *newton = &search->newton;
    const EsdgSteadyPlan plan = esdg_steady_plan(flow->problem, flow->domain, search->options.budget);
    status = esdg_newton_create(flow, &search->units, &plan, newton);
    if (status)
        return status;
    search->best = ESDG_NEW(&newton->pool, double, newton->system.size);
    status = esdg_agree(flow->domain->comm, esdg_pool_status(&newton->pool));
    if (status)
        return status;
    esdg_system_read(&newton->system, newton->x);
    newton->cfl = cfl;
    newton->goal = search->options.tolerance * search->first_norm;
    forget_progress(search);
    status = esdg_aids_enter(&search->aids, newton, is_from_below);
    if (status)
        return status;
    if (isinf(newton->norm))
        return esdg_fail(ESDG_UNPHYSICAL, "the state is unphysical at degree %d, or its residual is not a number",
                         degree);
    publish(search);
    return ESDG_OK;
}

// The measure is the residual of [initial] wherever the run starts, so that a resumed run has the same goal.
static EsdgStatus measure_first_state(EsdgSearch *search) {
    EsdgFlow *flow = search->top;
    EsdgPool pool = {0};
    EsdgSystem system;
    EsdgStatus status = esdg_system_create(&pool, flow, &(EsdgUnits){{1, 1, 1, 1, 1}, 1}, &system);
    double *kept = ESDG_NEW(&pool, double, system.size), *x = ESDG_NEW(&pool, double, system.size),
           *r = ESDG_NEW(&pool, double, system.size);
    status = status ? status : esdg_agree(flow->domain->comm, esdg_pool_status(&pool));
    if (!status) {
        esdg_system_read(&system, kept);
        status = esdg_flow_set_initial(flow);
    }
    EsdgSystem scaled;
    if (!status) {
        search->units = esdg_survey(flow).units;
        status = esdg_system_create(&pool, flow, &search->units, &scaled);
    }
    for (int i = 0; i < 2 && !status; i++) {
        esdg_system_read(&scaled, x);
        const double norm = esdg_system_residual(&scaled, x, r);
        if (isfinite(norm) && search->first_norm <= round_off)
            search->first_norm = fmax(norm, round_off);
        search->state.first_residual = norm / search->first_norm;
        esdg_system_write(&system, kept);
    }
    esdg_pool_release(&pool);
    return status;
}

static EsdgStatus start(EsdgSearch *search) {
    const EsdgProblem *problem = search->top->problem;
    const EsdgStatus status = measure_first_state(search);
    if (status)
        return status;
    const int degree = search->options.first_degree;
    search->invariants = esdg_invariants_of(search->top);
    search->aids =
        esdg_aids_start(problem, search->options.captures_shocks, esdg_survey(search->top).highest_mach, degree > 0);
    return degree ? enter_degree(search, degree < problem->degree ? degree : problem->degree, resumed_cfl)
                  : enter_degree(search, 1, first_cfl);
}

EsdgStatus esdg_search_create(EsdgFlow *flow, const EsdgSearchOptions *options, EsdgSearch **created) {
    EsdgSearch *search = *created = calloc(1, sizeof *search);
    const EsdgStatus status =
        esdg_agree(flow->domain->comm, search ? ESDG_OK : esdg_fail(ESDG_SYSTEM_ERROR, "out of memory"));
    if (status || !search)
        return status;
    search->options = *options;
    search->top = search->state.flow = flow;
    return start(search);
}

void esdg_search_destroy(EsdgSearch *search) {
    if (!search)
        return;
    esdg_pool_release(&search->newton.pool);
    if (!is_at_top(search))
        esdg_flow_destroy(search->state.flow);
    free(search);
}

const EsdgSearchState *esdg_search_state(const EsdgSearch *search) {
    return &search->state;
}

static bool has_fallen(const EsdgSearch *search, double factor) {
    const EsdgNewton *newton = &search->newton;
    return search->aids.least_alpha == 0 &&
           (newton->norm <= round_off || newton->norm <= search->options.tolerance * search->first_norm ||
            (newton->norm < factor * fmin(search->highest_norm, search->first_norm) && newton->cfl > raised_cfl));
}

static void adjust_outflows(EsdgSearch *search) {
    const double tolerance = is_at_top(search) ? 1e-5 : 1e-2;
    const EsdgMassFlowCheck check = esdg_flow_adjust_mass_flows(search->state.flow, tolerance);
    // A lower degree loses more total pressure, so its word does not count.
    search->state.is_choked = check.is_choked && is_at_top(search);
    search->meets_mass_flows = check.mismatch <= tolerance || (check.is_choked && !is_at_top(search));
    if (check.mismatch > tolerance && !check.is_choked) {
        esdg_newton_refresh(&search->newton);
        forget_progress(search);
    }
}

EsdgStatus esdg_search_iterate(EsdgSearch *search) {
    EsdgNewton *newton = &search->newton;
    if (search->is_degree_done && !is_at_top(search)) {
        const EsdgStatus status = enter_degree(search, search->state.degree + 1, fmin(newton->cfl, raised_cfl));
        if (status)
            return status;
    }
    const EsdgNewtonStep step = newton->norm > round_off ? esdg_newton_step(newton) : (EsdgNewtonStep){1, 1, 0};
    // With nothing left to do, the aids go as after a calm step.
    newton->cfl = step.ratio == 0 ? fmax(newton->cfl, raised_cfl) : newton->cfl;
    const double least_alpha = search->aids.least_alpha;
    const bool has_changed = esdg_aids_adapt(&search->aids, newton, step, is_at_top(search));
    if (esdg_restore_invariants(&search->invariants, &newton->system, newton->x))
        esdg_newton_refresh(newton);
    if ((search->aids.least_alpha < least_alpha && search->aids.rescues < 3) || (has_changed && search->aids.has_faded))
        search->halving.mark = INFINITY;
    esdg_note_residual(&search->halving, newton->norm);
    if (!has_changed && step.ratio < 0.5 && has_fallen(search, 1e-3))
        adjust_outflows(search);
    else if (!esdg_flow_seeks_mass_flow(search->state.flow))
        search->meets_mass_flows = true;
    search->is_degree_done = (step.ratio < 0.5 && has_fallen(search, 1e-2) && search->meets_mass_flows) ||
                             (has_lost_patience(search) && search->aids.least_alpha < 1);
    publish(search);
    return ESDG_OK;
}

EsdgStatus esdg_search_take_best(EsdgSearch *search, EsdgPlace *place, double *share) {
    EsdgNewton *newton = &search->newton;
    if (isfinite(search->best_norm))
        memcpy(newton->x, search->best, (size_t)newton->system.size * sizeof *newton->x);
    const EsdgStatus status =
        is_at_top(search) ? ESDG_OK : enter_degree(search, search->top->problem->degree, newton->cfl);
    if (status)
        return status;
    esdg_aids_remove(&search->aids, newton);
    publish(search);
    *place = esdg_worst_place(&newton->system, newton->r, share);
    return ESDG_OK;
}

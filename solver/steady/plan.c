#include "steady/plan.h"

#include "steady/damping.h"
#include "steady/gmres.h"

// Newton's five, the best state, and the preconditioner's two halves.
enum { VECTORS = 7, FEWEST_KRYLOV_STEPS = 20, TWO_LEVEL_KRYLOV_STEPS = 48 };

int64_t esdg_plan_room(const EsdgProblem *problem, const EsdgDomain *domain, const EsdgSteadyPlan *plan) {
    const int64_t krylov = esdg_gmres_room(esdg_unknown_count(domain, problem->degree), plan->krylov_steps),
                  assembly = esdg_preconditioner_room(problem, domain, plan->recipe);
    return krylov > assembly ? krylov : assembly;
}

static bool fits(const EsdgProblem *problem, const EsdgDomain *domain, EsdgBudget budget, EsdgSteadyPlan *plan) {
    const double preconditioner = esdg_preconditioner_bytes(problem, domain, plan->recipe);
    plan->bytes = preconditioner + (double)esdg_plan_room(problem, domain, plan) * sizeof(float) +
                  (double)esdg_unknown_count(domain, problem->degree) *
                      (VECTORS * sizeof(double) + ESDG_MOST_RECYCLED * sizeof(float)) +
                  esdg_damping_bytes(problem, domain);
    double worst[2] = {preconditioner > budget.preconditioner || plan->bytes > budget.all, preconditioner};
    MPI_Allreduce(MPI_IN_PLACE, worst, 2, MPI_DOUBLE, MPI_MAX, domain->comm);
    plan->best_bytes = fmax(plan->best_bytes, worst[1]);
    return worst[0] == 0;
}

EsdgSteadyPlan esdg_steady_plan(const EsdgProblem *problem, const EsdgDomain *domain, EsdgBudget budget) {
    EsdgSteadyPlan plan = {0};
    for (int rank = 0; esdg_recipe_of_rank(problem, domain->mesh->dimension, rank, &plan.recipe); rank++) {
        plan.is_lean = rank > 0;
        plan.krylov_steps = plan.recipe.has_own_blocks ? TWO_LEVEL_KRYLOV_STEPS : ESDG_MOST_KRYLOV_STEPS;
        while (!fits(problem, domain, budget, &plan) && plan.krylov_steps > FEWEST_KRYLOV_STEPS)
            plan.krylov_steps = plan.krylov_steps > 40 ? 40 : FEWEST_KRYLOV_STEPS;
        if (fits(problem, domain, budget, &plan))
            return plan;
    }
    plan.krylov_steps = ESDG_MOST_KRYLOV_STEPS;
    if (!fits(problem, domain, (EsdgBudget){INFINITY, budget.all}, &plan)) {
        plan.krylov_steps = FEWEST_KRYLOV_STEPS;
        fits(problem, domain, budget, &plan);
    }
    return plan;
}

const char *esdg_plan_name(const EsdgSteadyPlan *plan, int degree) {
    static const char *const names[2][2] = {{"an ILU of the means", "an ILU of the means and the elements' own blocks"},
                                            {"an ILU at degree 1", "an ILU at degree 1 and the elements' own blocks"}};
    return plan->recipe.coupled_degree == degree ? plan->recipe.has_fill ? "a block ILU" : "a block ILU without fill"
                                                 : names[plan->recipe.coupled_degree][plan->recipe.has_own_blocks];
}

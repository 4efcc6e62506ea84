#include "steady/preconditioner.h"

#include <string.h>

#include "steady/dense.h"
#include "steady/factors.h"
#include "steady/fill.h"
#include "steady/ordering.h"

enum { BUILDS_PER_ORDERING = 4 };

// In 3D the blocks between elements are so large that, beyond degree 1, they cost more than they save. But in a
// strong shock the slopes alone make an unstable system, so there it is all degrees or the means.
bool esdg_recipe_of_rank(const EsdgProblem *problem, int dimension, int rank, EsdgRecipe *recipe) {
    const int degree = problem->degree;
    const bool has_strong_shock = problem->shock_stress > 0;
    const EsdgRecipe recipes[] = {{degree, false, true}, {degree, false, false}, {1, true, true},  {1, true, false},
                                  {0, true, true},       {1, false, false},      {0, false, false}};
    for (size_t i = 0; i < sizeof recipes / sizeof *recipes; i++) {
        const bool applies = i < 2 ? dimension == 2 || degree == 1 || (i == 1 && has_strong_shock)
                                   : recipes[i].coupled_degree < (has_strong_shock ? 1 : degree);
        if (applies && rank-- == 0) {
            *recipe = recipes[i];
            return true;
        }
    }
    return false;
}

// Large blocks gain less by it. Below the flow's degree, the ILU stays within so many bytes for each of its unknowns.
static double fill_of(const EsdgProblem *problem, const EsdgDomain *domain, EsdgRecipe recipe) {
    const double most_bytes = 380;
    if (!recipe.has_fill)
        return 0;
    if (recipe.coupled_degree == problem->degree)
        return problem->degree == 1 ? 1 : 0.45;
    const double allowed = most_bytes * (double)esdg_unknown_count(domain, problem->degree);
    return fmin(fmax(allowed / esdg_blocks_bytes(domain, recipe.coupled_degree, 0) - 1, 0), 1);
}

static int highest_degree(const EsdgProblem *problem, EsdgRecipe recipe) {
    return recipe.has_own_blocks ? problem->degree : recipe.coupled_degree;
}

double esdg_preconditioner_bytes(const EsdgProblem *problem, const EsdgDomain *domain, EsdgRecipe recipe) {
    return esdg_blocks_bytes(domain, recipe.coupled_degree, fill_of(problem, domain, recipe)) +
           (recipe.has_own_blocks ? esdg_blocks_bytes(domain, problem->degree, -1) : 0) +
           esdg_assembly_bytes(domain, problem->degree, recipe.coupled_degree, esdg_problem_may_diffuse(problem)) +
           esdg_probing_bytes(domain, problem->degree, highest_degree(problem, recipe),
                              esdg_problem_may_diffuse(problem));
}

int64_t esdg_preconditioner_room(const EsdgProblem *problem, const EsdgDomain *domain, EsdgRecipe recipe) {
    return esdg_assembly_room(domain, problem->degree, recipe.coupled_degree, recipe.has_own_blocks,
                              esdg_problem_may_diffuse(problem));
}

static EsdgStatus create_level(EsdgPool *pool, const EsdgFlow *flow, int degree, double fill, const EsdgBorder *border,
                               EsdgLevel *level) {
    level->degree = degree;
    EsdgStatus status = esdg_blocks_create(pool, flow->domain, degree, fill, border, &level->blocks);
    // A shape may lie only across the border.
    for (int shape = 0; shape < ESDG_SHAPE_COUNT && !status; shape++) {
        if (!flow->domain->mesh->shape_counts[shape])
            continue;
        EsdgReference reference;
        status = esdg_reference_create(pool, (EsdgShape)shape, flow->problem->degree, &reference);
        if (!status)
            status = esdg_space_create(pool, &reference, degree, &level->spaces[shape]);
    }
    if (!status) {
        esdg_choose_fill(&level->blocks, false);
        esdg_blocks_lay_out(&level->blocks);
    }
    return status;
}

// BR1 couples neighbours' neighbours, and an ILU of its nearer part blows up. So the blocks are always those of BR2.
static EsdgStatus prepare_br2(EsdgPreconditioner *preconditioner) {
    EsdgFlow *flow = preconditioner->system->flow;
    double *in_use = flow->context.br2_scratch;
    const EsdgStatus status =
        esdg_context_is_viscous(&flow->context) && !in_use ? esdg_flow_prepare_br2(flow) : ESDG_OK;
    preconditioner->br2_scratch = flow->context.br2_scratch;
    flow->context.br2_scratch = in_use;
    return status;
}

EsdgStatus esdg_preconditioner_create(EsdgPool *pool, EsdgSystem *system, EsdgRecipe recipe, float *room,
                                      EsdgPreconditioner *preconditioner) {
    const EsdgFlow *flow = system->flow;
    *preconditioner = (EsdgPreconditioner){.system = system, .recipe = recipe};
    esdg_dense_prepare(flow->kernels->dense);
    EsdgStatus status = esdg_border_create(pool, system, &preconditioner->border);
    if (!status)
        status = create_level(pool, flow, recipe.coupled_degree, fill_of(flow->problem, flow->domain, recipe),
                              &preconditioner->border, &preconditioner->coupled);
    if (!status && recipe.has_own_blocks)
        status = create_level(pool, flow, flow->problem->degree, -1, NULL, &preconditioner->own);
    if (!status)
        status = prepare_br2(preconditioner);
    if (status)
        return status;
    if (recipe.coupled_degree < flow->problem->degree) {
        preconditioner->coarse = ESDG_NEW(pool, float, preconditioner->coupled.blocks.size);
        preconditioner->rest = ESDG_NEW(pool, float, system->size);
    }
    return esdg_assembly_create(pool, system, &preconditioner->coupled,
                                recipe.has_own_blocks ? &preconditioner->own : NULL, room, &preconditioner->assembly);
}

void esdg_preconditioner_build(EsdgPreconditioner *preconditioner, double shift) {
    EsdgContext *context = &preconditioner->system->flow->context;
    EsdgLevel *const levels[2] = {&preconditioner->coupled, &preconditioner->own};
    const int count = 1 + preconditioner->recipe.has_own_blocks;
    double *in_use = context->br2_scratch;
    context->br2_scratch = preconditioner->br2_scratch;
    // The matrix is factored where it lies, so its order has to come from the one before it.
    EsdgBlocks *coupled = &preconditioner->coupled.blocks;
    const int age = preconditioner->build_count++ % BUILDS_PER_ORDERING;
    if (preconditioner->build_count == 1) {
        esdg_assemble(&preconditioner->assembly, shift, 1, levels);
        esdg_blocks_measure(coupled);
    }
    if (age == 0 || preconditioner->has_switched) {
        preconditioner->has_switched = false;
        esdg_blocks_reorder(coupled);
        esdg_choose_fill(coupled, !preconditioner->drops_fill);
        esdg_blocks_lay_out(coupled);
    }
    esdg_assemble(&preconditioner->assembly, shift, count, levels);
    context->br2_scratch = in_use;
    if (age == BUILDS_PER_ORDERING - 1)
        esdg_blocks_measure(coupled);
    for (int level = 0; level < count; level++)
        esdg_blocks_factor(&levels[level]->blocks);
}

// At low Mach numbers eddies are nearly in the null space, and the fill that is dropped can make the factors unstable.
// Without any fill they are weaker but safer.
bool esdg_preconditioner_has_failed(EsdgPreconditioner *preconditioner, double reduction) {
    preconditioner->failures[preconditioner->drops_fill] = reduction;
    preconditioner->has_switched =
        preconditioner->recipe.has_fill && preconditioner->failures[!preconditioner->drops_fill] < reduction;
    preconditioner->drops_fill ^= preconditioner->has_switched;
    return preconditioner->has_switched;
}

static void transfer(const EsdgPreconditioner *preconditioner, bool is_upward, const float *from, float *to) {
    const EsdgSystem *system = preconditioner->system;
    const EsdgMeshSlice *slice = &system->flow->domain->slice;
    memset(to, 0, (size_t)(is_upward ? system->size : preconditioner->coupled.blocks.size) * sizeof *to);
    for (int64_t element = 0; element < slice->count; element++) {
        const EsdgSpace *space = &preconditioner->coupled.spaces[slice->shapes[element]];
        const int rows = is_upward ? space->mode_count : space->count,
                  columns = is_upward ? space->count : space->mode_count;
        for (int v = 0; v < system->variable_count; v++, from += columns, to += rows)
            esdg_add_product(rows, columns, 1, is_upward ? space->up : space->down, from, to);
    }
}

void esdg_preconditioner_apply(EsdgPreconditioner *preconditioner, const EsdgLinearisation *at, const float *b,
                               float *z) {
    EsdgSystem *system = preconditioner->system;
    if (!preconditioner->coarse) {
        esdg_blocks_solve(&preconditioner->coupled.blocks, b, z);
        return;
    }
    float *rest = preconditioner->rest;
    transfer(preconditioner, false, b, preconditioner->coarse);
    esdg_blocks_solve(&preconditioner->coupled.blocks, preconditioner->coarse, preconditioner->coarse);
    transfer(preconditioner, true, preconditioner->coarse, z);
    esdg_system_product(system, at, z, rest);
    for (int64_t i = 0; i < system->size; i++)
        rest[i] = b[i] - rest[i];
    if (preconditioner->recipe.has_own_blocks)
        esdg_blocks_solve(&preconditioner->own.blocks, rest, rest);
    // Blocks overshoot the modes that alternate between elements. Without them, an explicit step takes their place.
    esdg_add_multiple(system->size, preconditioner->recipe.has_own_blocks ? 0.7F : (float)(1 / (2 + at->shift)), rest,
                      z);
}

double esdg_preconditioner_cost(const EsdgPreconditioner *preconditioner) {
    const EsdgSystem *system = preconditioner->system;
    const double block = system->total_size / (double)system->flow->domain->mesh->element_count;
    return preconditioner->recipe.coupled_degree == system->flow->problem->degree ||
                   preconditioner->recipe.has_own_blocks
               ? block
               : block / 3;
}

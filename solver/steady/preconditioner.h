// An approximate inverse of shift - dr/dx: an ILU through all ranks, at the flow's degree or at a lower one. A lower
// one is followed by the inverses of the elements' own blocks, where there is room for them.
#pragma once

#include "steady/assembly.h"

typedef struct {
    int coupled_degree; // of the ILU
    bool has_own_blocks, has_fill;
} EsdgRecipe;

typedef struct {
    EsdgSystem *system;
    EsdgRecipe recipe;
    EsdgBorder border;
    EsdgLevel coupled, own;
    EsdgAssembly assembly;
    float *coarse, *rest;
    double *br2_scratch;
    int build_count;
    bool drops_fill, has_switched; // since the last build
    double failures[2];            // the last, with fill and without
} EsdgPreconditioner;

// From the best to the leanest. False beyond the last.
bool esdg_recipe_of_rank(const EsdgProblem *problem, int dimension, int rank, EsdgRecipe *recipe);
// What it keeps, and the numbers of scratch that it needs while it is built.
double esdg_preconditioner_bytes(const EsdgProblem *problem, const EsdgDomain *domain, EsdgRecipe recipe);
int64_t esdg_preconditioner_room(const EsdgProblem *problem, const EsdgDomain *domain, EsdgRecipe recipe);

// Collective. The pool owns the arrays; the object must stay where it is.
EsdgStatus esdg_preconditioner_create(EsdgPool *pool, EsdgSystem *system, EsdgRecipe recipe, float *room,
                                      EsdgPreconditioner *preconditioner);
// Collective. The system's last residual must have been that of the present state.
void esdg_preconditioner_build(EsdgPreconditioner *preconditioner, double shift);
// Collective.
void esdg_preconditioner_apply(EsdgPreconditioner *preconditioner, const EsdgLinearisation *at, const float *b,
                               float *z);
// Tells it that GMRES got only so far with a fresh build. True if the next will be of another kind.
bool esdg_preconditioner_has_failed(EsdgPreconditioner *preconditioner, double reduction);
// What a build takes, in iterations of GMRES. The same on every rank.
double esdg_preconditioner_cost(const EsdgPreconditioner *preconditioner);

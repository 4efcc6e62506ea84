#include "steady/aids.h"

#include "base/log.h"
#include "steady/survey.h"

// Explicit steps: on entering a degree, and in the first and the longest rescue.
enum { ENTRY_STEPS = 6, FIRST_RESCUE = 25, MOST_DOUBLINGS = 2 };
// Iterations without the residual halving, after which it is taken to go round in circles.
enum { CIRCLING = 10 };
// What is kept makes the answer depend on the way to it, so the cure first gets more chances to fade.
enum { FORGIVEN_RELAPSES = 3 };

static const double transonic = 0.6, first_alpha = 2, last_alpha = 0.03;
// A higher degree halves the width of a shock under the stress, which is too much for one step.
static const double raised_alpha = 0.3;
static const double hopeless_cfl = 3, rescued_cfl = 10, calm_cfl = 100;

static void start_capturing(EsdgAids *aids, const char *reason) {
    esdg_log("shock capturing comes on, as %s", reason);
    aids->captures_shocks = true;
}

EsdgAids esdg_aids_start(const EsdgProblem *problem, bool captures_shocks, double mach, bool is_near) {
    const bool is_on = problem->shock_capturing == ESDG_SHOCKS_ON;
    EsdgAids aids = {
        .may_capture = is_on || (problem->shock_capturing == ESDG_SHOCKS_AUTO && problem->riemann != ESDG_RIEMANN_NONE),
        .least_alpha = !is_near && mach > transonic ? first_alpha : 0};
    aids.captures_shocks = is_on || (aids.may_capture && captures_shocks);
    if (!aids.captures_shocks && aids.may_capture && mach > 1)
        start_capturing(&aids, "the flow is supersonic");
    return aids;
}

static void change_equations(EsdgAids *aids, EsdgNewton *newton) {
    EsdgCapturing *capturing = &newton->system.flow->context.capturing;
    capturing->adds_viscosity = aids->captures_shocks || aids->least_alpha > 0;
    capturing->least_alpha = aids->least_alpha;
    esdg_newton_refresh(newton);
    if (isinf(newton->norm))
        esdg_newton_limit(newton);
    newton->drift = INFINITY;
    aids->halving = (EsdgHalving){INFINITY, 0};
}

EsdgStatus esdg_aids_enter(EsdgAids *aids, EsdgNewton *newton, bool is_from_below) {
    const EsdgStatus status = esdg_cure_create(&newton->pool, &newton->system, &aids->cure);
    if (status)
        return status;
    if (is_from_below && aids->captures_shocks && newton->system.flow->context.capturing.adds_stress)
        aids->least_alpha = fmax(aids->least_alpha, raised_alpha);
    change_equations(aids, newton);
    // The sensor reads the top degree, which is empty so far.
    if (is_from_below && aids->captures_shocks && isfinite(newton->norm))
        esdg_newton_relax(newton, ENTRY_STEPS);
    aids->cured_norm = newton->norm;
    aids->has_faded = false;
    aids->relapses = 0;
    return ESDG_OK;
}

static bool adapt_cure(EsdgAids *aids, EsdgNewton *newton, EsdgNewtonStep step, bool is_last_degree) {
    if (!aids->captures_shocks)
        return false;
    const bool is_good = step.share == 1 && step.ratio < 0.3;
    if (!is_good)
        esdg_cure_blame(&aids->cure, newton->r, newton->norm, newton->damping.shares);
    // While the first viscosity is there, shocks are still on their way.
    const bool is_circling = aids->halving.age >= CIRCLING && aids->least_alpha < first_alpha;
    if (!is_good && (is_circling || (newton->cfl < hopeless_cfl && aids->rescues))) {
        aids->halving.age = 0;
        aids->relapses += aids->has_faded;
        if (!esdg_cure_apply(&aids->cure, aids->relapses > FORGIVEN_RELAPSES))
            return false;
        aids->cured_norm = newton->norm;
        return true;
    }
    if (!aids->cure.fading || !is_last_degree || !is_good || newton->norm > 0.05 * aids->cured_norm)
        return false;
    esdg_cure_fade(&aids->cure, aids->relapses ? 0.6 : 0.3);
    return aids->has_faded = true;
}

bool esdg_aids_adapt(EsdgAids *aids, EsdgNewton *newton, EsdgNewtonStep step, bool is_last_degree) {
    const double least_alpha = aids->least_alpha;
    esdg_note_residual(&aids->halving, newton->norm);
    bool has_changed = adapt_cure(aids, newton, step, is_last_degree);
    if (!aids->captures_shocks && aids->may_capture && esdg_survey(newton->system.flow).highest_mach > 1) {
        start_capturing(aids, "the flow turns supersonic");
        has_changed = true;
    }
    const bool needs_rescue = newton->cfl < hopeless_cfl;
    if (needs_rescue && aids->rescues && !aids->cure.count)
        aids->least_alpha = fmin(fmax(4 * least_alpha, 0.25), first_alpha);
    else if (step.share == 1 && step.least_share == 1 && step.ratio < 1 && newton->cfl > calm_cfl)
        aids->least_alpha = least_alpha > last_alpha ? 0.4 * least_alpha : 0;
    has_changed |= aids->least_alpha != least_alpha;
    if (has_changed)
        change_equations(aids, newton);
    if (needs_rescue) {
        esdg_newton_relax(newton, FIRST_RESCUE << (aids->rescues < MOST_DOUBLINGS ? aids->rescues : MOST_DOUBLINGS));
        newton->cfl = rescued_cfl;
        aids->rescues++;
    }
    return has_changed;
}

void esdg_aids_remove(EsdgAids *aids, EsdgNewton *newton) {
    aids->least_alpha = 0;
    change_equations(aids, newton);
}

bool esdg_aids_are_spent(const EsdgAids *aids) {
    return aids->least_alpha == 0 && !aids->cure.fading;
}

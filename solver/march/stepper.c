#include "march/stepper.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/progress.h"
#include "flow/outflows.h"
#include "march/controller.h"
#include "march/integrator.h"
#include "march/levels/choice.h"
#include "march/levels/levels.h"
#include "march/noise_trial.h"
#include "march/roughness.h"
#include "march/sharp_rule.h"
#include "march/source_rate.h"
#include "march/step_rule.h"
#include "march/stretch.h"
#include "parallel/agree.h"

enum { WARNINGS_SHOWN = 3, MOST_PIECES = 4, TEXT_SIZE = 512 };
// A preview finds the sharp rule on a sample of about so many nodes a rank.
enum { PREVIEWED_NODES = 400000 };

// A stable step that falls to this share of the time gone by would never arrive anywhere.
static const double collapsed_step = 1e-12;

// Up to this multiple of the rule's step, trouble is blamed on the flow and not on the step.
static const double trusted_cfl = 1.1;
// After a long step has failed, the usual scheme goes on until the caution has worn off.
static const double caution_after_stride = 0.8;
// At a high degree, the error of long steps shows beside that in space unless the flow is so rough.
static const double hiding_roughness = 1e-5;
// A step of this share of the planned one has about the usual error.
static const double nearly_full = 0.8;
// An abrupt start excites the fastest modes, which levels, with all elements near their limit, would follow poorly.
static const double first_share = 2.0 / 3;
// A body in a uniform stream sends out a steep wave, which has faded after so many steps if the stream is slow.
static const int64_t starting_steps = 50;
// The least jump of the initial field that calls for shock capturing.
static const double strong_jump = 0.15;

static const char *const fault_names[] = {
    [ESDG_FAULT_NONE] = "the time step collapses, as the speed of sound runs away",
    [ESDG_FAULT_DENSITY] = "negative density",
    [ESDG_FAULT_PRESSURE] = "negative pressure",
    [ESDG_FAULT_PROJECTION] = "the entropy projection gives no admissible density and pressure",
    [ESDG_FAULT_NOT_FINITE] = "a density, momentum or energy that is NaN or infinite",
};

struct EsdgStepper {
    EsdgPool pool;
    const EsdgCase *config;
    EsdgCaseTime rule; // the case's, as far as shock capturing allows
    const EsdgMeshHeader *mesh;
    EsdgFlow *flow;
    EsdgIntegrator integrator;
    EsdgSnapshotHeader *now;
    EsdgRungeKutta usual, striding; // schemes; the second has no stages unless it may be chosen
    bool strides_by_rule;           // and not only once the limit is measured
    bool is_sampled;
    int preview_stride; // 0 in a real run
    EsdgLevels *levels; // NULL with one step everywhere
    double stable_dt;   // of the present state, and of the coarsest level
    double rule_dt;     // of the present state and its worst element, without the stretch
    double cautious_dt; // of the first state
    EsdgTally tally;
};

// Shocks and trouble call for short steps.
static bool may_stride(const EsdgStepper *stepper) {
    const EsdgSnapshotHeader *now = stepper->now;
    return stepper->striding.stages && now->levels.count <= 1 && !now->shock_capturing && now->memory.caution == 1;
}

// Also chooses the scheme. The outputs may leave no room for a long one.
static void take_stable_dt(EsdgStepper *stepper, EsdgStepReport report) {
    const EsdgSnapshotHeader *now = stepper->now;
    const EsdgRungeKutta *striding = &stepper->striding;
    const double plain = stepper->levels ? esdg_levels_stable_dt(stepper->levels) : report.stable_dt;
    const bool is_measured = now->stretch.factor > 0;
    const double stride =
        fmin(striding->reach * plain, esdg_longest_stride(stepper->config, is_measured) / stepper->rule.cfl);
    const bool pays = is_measured
                          ? now->stretch.stages == striding->stages
                          : stepper->strides_by_rule && stride * stepper->usual.stages > plain * striding->stages;
    const bool strides = may_stride(stepper) && pays;
    stepper->integrator.scheme = strides ? *striding : stepper->usual;
    stepper->stable_dt = strides ? stride : stepper->usual.reach * plain;
    if (report.stable_dt > 0)
        stepper->rule_dt = report.stable_dt / stepper->integrator.limits.stretch;
}

static EsdgStepReport apply_stretch(EsdgStepper *stepper) {
    const EsdgStretchMemory *stretch = &stepper->now->stretch;
    stepper->integrator.limits.stretch = esdg_stretch_factor(stretch);
    return esdg_limits_refresh(&stepper->integrator.limits);
}

static void measure_limit(EsdgStepper *stepper) {
    EsdgSnapshotHeader *now = stepper->now;
    const double guess = esdg_stretch_guess(&now->stretch), short_step = stepper->rule.cfl * guess * stepper->rule_dt;
    const bool has_room =
        esdg_longest_stride(stepper->config, true) * stepper->usual.stages > short_step * stepper->striding.stages;
    const bool strides = may_stride(stepper) && has_room &&
                         (stepper->strides_by_rule || esdg_flow_roughness(stepper->flow) > hiding_roughness);
    const EsdgRungeKutta *scheme = strides ? &stepper->striding : &stepper->usual;
    EsdgNoiseTrial trial = {stepper->flow, now->time, scheme, {stepper->rule_dt}, guess, 0};
    EsdgStretchFinding found = {
        .stages = scheme->stages, .levels = now->levels.count, .cfl = stepper->rule.cfl, .rule_dt = stepper->rule_dt};
    if (now->levels.count > 1)
        esdg_levels_trial_steps(stepper->levels, trial.steps, found.slacks);
    found.limit = esdg_try_noise(&trial);
    found.work = trial.evaluations;
    esdg_stretch_adopt(&now->stretch, found);
    stepper->tally.rhs_evaluations += trial.evaluations;
    stepper->tally.trials++;
    take_stable_dt(stepper, apply_stretch(stepper));
}

static bool can_measure(const EsdgStepper *stepper) {
    const EsdgSnapshotHeader *now = stepper->now;
    const double steps_left = (stepper->rule.end - now->time) / (stepper->rule.cfl * stepper->stable_dt);
    const double price = stepper->integrator.scheme.stages * (stepper->levels ? esdg_levels_price(stepper->levels) : 1);
    return stepper->rule.measures_limit && !now->shock_capturing && now->memory.caution == 1 &&
           esdg_stretch_is_affordable(&now->stretch, steps_left * price);
}

// A measured limit holds for the levels and the flow that it was found with.
static EsdgStatus adapt_to_flow(EsdgStepper *stepper) {
    EsdgStretchMemory *stretch = &stepper->now->stretch;
    const int64_t rebuild_count = stepper->flow->rebuild_count;
    if (stepper->levels) {
        const EsdgStatus status = esdg_levels_adapt(stepper->levels, stretch->factor <= 1 || can_measure(stepper));
        if (status)
            return status;
        take_stable_dt(stepper, (EsdgStepReport){0});
    }
    const bool is_regrouped = stretch->factor > 0 && stepper->flow->rebuild_count != rebuild_count;
    const bool is_outdated = is_regrouped || esdg_stretch_is_outdated(stretch, stepper->rule_dt);
    if ((is_outdated || esdg_stretch_is_due(stretch)) && can_measure(stepper)) {
        measure_limit(stepper);
    } else if (is_outdated) {
        if (is_regrouped)
            esdg_stretch_drop(stretch);
        else
            esdg_stretch_weaken(stretch, stepper->rule_dt);
        take_stable_dt(stepper, apply_stretch(stepper));
    }
    return ESDG_OK;
}

static EsdgStepReport heed_sources(EsdgStepper *stepper) {
    esdg_source_rates_update(stepper->flow, stepper->now->time);
    return esdg_limits_refresh(&stepper->integrator.limits);
}

static void describe_fault(EsdgStepper *stepper, EsdgFault fault, char text[TEXT_SIZE]) {
    double median_dt = 0;
    const EsdgPlace place = fault ? esdg_limits_fault_place(&stepper->integrator.limits)
                                  : esdg_limits_limiting_place(&stepper->integrator.limits, &median_dt);
    snprintf(text, TEXT_SIZE, "%s in %s", fault_names[fault], esdg_describe_place(stepper->mesh, &place).text);
}

static EsdgStatus give_up(EsdgStepper *stepper, const char *fault) {
    const EsdgCaseTime *rule = &stepper->rule;
    const EsdgProblem *problem = &stepper->config->problem;
    char first[TEXT_SIZE] = "a smaller [time] cfl";
    if (rule->control == ESDG_STEP_FIXED)
        snprintf(first, sizeof first, "a smaller [time] dt, or none (it is %.3g, and the stable step about %.3g)",
                 rule->dt, stepper->stable_dt);
    if (rule->control == ESDG_STEP_ERROR)
        snprintf(first, sizeof first, "a smaller [time] tolerance");
    const bool could_capture = !stepper->now->shock_capturing && !stepper->integrator.limits.watches_for_shocks;
    const bool is_robust = problem->volume_flux <= ESDG_FLUX_RANOCHA && problem->riemann == ESDG_RIEMANN_RUSANOV;
    // Whoever resumes from here has changed something, and starts with a clean record.
    stepper->now->memory = esdg_controller_start();
    return esdg_fail(
        ESDG_UNPHYSICAL,
        "the solution became unphysical after t = %.10g, step %" PRId64 ": %s.\n"
        "Try %s%s%s, a lower degree or a finer mesh there, and check the boundary values and sources nearby",
        stepper->now->time, stepper->now->step, fault, first, could_capture ? ", [scheme] shock_capturing = on" : "",
        is_robust ? "" : ", volume_flux = chandrashekar with riemann = rusanov");
}

// Monitors evaluate right-hand sides too, so the stages are timed around the steps alone.
static void add_stage_seconds(EsdgStepper *stepper, double sign) {
    const double *seconds = NULL;
    esdg_flow_stage_seconds(stepper->flow, &stepper->tally.stage_names, &seconds);
    for (int i = 0; i < ESDG_MOST_TIMED_STAGES && stepper->tally.stage_names[i]; i++)
        stepper->tally.stage_seconds[i] += sign * seconds[i];
}

// Gives the report on the present state, which the limiter may have changed.
static EsdgStepReport capture_shocks(EsdgStepper *stepper, const char *reason) {
    if (reason)
        esdg_log("t = %.6g: shock capturing comes on, as %s", stepper->now->time, reason);
    if (stepper->rule.control == ESDG_STEP_CFL && stepper->rule.cfl > 1) {
        esdg_warn("[time] cfl is lowered from %g to 1, as shock capturing would hide an unstable step",
                  stepper->rule.cfl);
        stepper->rule.cfl = 1;
    }
    stepper->now->shock_capturing = true;
    stepper->integrator.limits.watches_for_shocks = false;
    esdg_flow_capture_shocks(stepper->flow);
    esdg_stretch_drop(&stepper->now->stretch);
    const EsdgStepReport report = apply_stretch(stepper);
    take_stable_dt(stepper, report);
    return report;
}

static void accept(EsdgStepper *stepper, double dt, double new_time, EsdgStepReport report) {
    EsdgSnapshotHeader *now = stepper->now;
    now->time = new_time;
    esdg_flow_advance_outflows(stepper->flow, new_time, dt);
    take_stable_dt(stepper, report);
    const double span = fmin(dt, new_time - stepper->config->output.average_start);
    if (stepper->config->problem.keeps_averages && span > 0) {
        esdg_integrator_average(&stepper->integrator, now->averaged_time, span, dt);
        now->averaged_time += span;
    }
}

static EsdgStatus recover(EsdgStepper *stepper, EsdgFault fault, double dt) {
    char text[TEXT_SIZE];
    describe_fault(stepper, fault, text);
    const EsdgStepReport report = esdg_integrator_undo(&stepper->integrator);
    if (stepper->integrator.scheme.name != stepper->usual.name) {
        stepper->tally.overtaken_steps++;
        stepper->now->memory.caution = caution_after_stride;
        take_stable_dt(stepper, report);
        return ESDG_OK;
    }
    if (stepper->integrator.limits.watches_for_shocks && dt <= trusted_cfl * stepper->stable_dt) {
        char reason[2 * TEXT_SIZE];
        snprintf(reason, sizeof reason, "the next step would be unphysical: %s", text);
        capture_shocks(stepper, reason);
        return ESDG_OK;
    }
    stepper->tally.faulty_steps++;
    if (!esdg_controller_back_off(&stepper->rule, &stepper->now->memory, stepper->stable_dt, dt))
        return give_up(stepper, text);
    if (stepper->tally.faulty_steps <= WARNINGS_SHOWN)
        esdg_warn("t = %.6g: %s; taking the step again at half the size%s", stepper->now->time, text,
                  stepper->tally.faulty_steps == WARNINGS_SHOWN ? " (further repeats are only counted)" : "");
    return ESDG_OK;
}

// Moves on to `new_time`, or else leaves the flow where it was and prepares for another try.
static EsdgStatus try_step(EsdgStepper *stepper, double dt, double new_time, unsigned *flags, bool *stands) {
    stepper->integrator.limits.is_starting = stepper->now->step < starting_steps;
    EsdgStretchMemory *stretch = &stepper->now->stretch;
    stepper->integrator.estimates_error = stepper->rule.measures_limit ? stretch->factor > 1 || can_measure(stepper)
                                                                       : stepper->config->problem.estimates_error;
    const EsdgLevelStep step =
        stepper->levels
            ? esdg_levels_step(stepper->levels, dt, *flags)
            : (EsdgLevelStep){esdg_integrator_step(&stepper->integrator, stepper->now->time, dt, *flags), 1, false};
    const EsdgStepReport report = step.report;
    *flags = report.flags;
    *stands = false;
    const double work = stepper->integrator.scheme.stages * step.price;
    stepper->tally.rhs_evaluations += work;
    if (step.is_overtaken || !esdg_stretch_lets_stand(stretch, report)) {
        stepper->integrator.limits.stretch = esdg_stretch_factor(stretch);
        take_stable_dt(stepper, esdg_integrator_undo(&stepper->integrator));
        stepper->tally.overtaken_steps++;
        return ESDG_OK;
    }
    if (report.fault)
        return recover(stepper, report.fault, dt);
    if (!esdg_controller_judge(&stepper->rule, &stepper->now->memory, stepper->stable_dt, dt, report.error)) {
        esdg_integrator_undo(&stepper->integrator);
        ++*(stepper->rule.control == ESDG_STEP_ERROR ? &stepper->tally.rejected_steps : &stepper->tally.faulty_steps);
    } else if (report.shows_shock) {
        esdg_integrator_undo(&stepper->integrator);
        if (stepper->rule.control == ESDG_STEP_FIXED && dt > trusted_cfl * stepper->stable_dt)
            return give_up(stepper, "a shock forms or the step is unstable");
        capture_shocks(stepper, "a shock has formed");
    } else {
        if (stepper->rule.measures_limit)
            esdg_stretch_record(stretch, report.error, work,
                                dt >= nearly_full * stepper->rule.cfl * stepper->stable_dt);
        accept(stepper, dt, new_time, report);
        *stands = true;
    }
    return ESDG_OK;
}

// Shock capturing asks for smaller steps than the user may have chosen, so a fixed one is then taken in pieces.
static EsdgStatus take_fixed_step(EsdgStepper *stepper, double landing, unsigned *flags, double *dt) {
    EsdgSnapshotHeader *now = stepper->now;
    *dt = esdg_controller_towards(landing - now->time, stepper->rule.dt, false);
    const double end = *dt == landing - now->time ? landing : now->time + *dt;
    EsdgStatus status = ESDG_OK;
    for (double rest = *dt; !status && rest > 0;) {
        if (now->shock_capturing && !(*dt <= MOST_PIECES * stepper->stable_dt))
            return give_up(stepper, "the step is too large for shock capturing");
        const double piece = now->shock_capturing ? rest / ceil(rest / stepper->stable_dt) : rest;
        bool stands = false;
        status = try_step(stepper, piece, piece == rest ? end : now->time + piece, flags, &stands);
        rest -= stands ? piece : 0;
    }
    return status;
}

static EsdgStatus take_chosen_step(EsdgStepper *stepper, double landing, unsigned *flags, double *dt) {
    EsdgSnapshotHeader *now = stepper->now;
    EsdgStatus status = ESDG_OK;
    for (bool stands = false; !status && !stands;) {
        const bool is_gentle = now->step == 0 && now->levels.count > 1 && stepper->rule.measures_limit;
        const double wanted = (is_gentle ? first_share : 1) *
                              esdg_controller_propose(&stepper->rule, &now->memory, stepper->stable_dt),
                     left = landing - now->time;
        *dt = esdg_controller_towards(left, now->shock_capturing ? fmin(wanted, stepper->stable_dt) : wanted, true);
        status = try_step(stepper, *dt, *dt == left ? landing : now->time + *dt, flags, &stands);
    }
    return status;
}

static EsdgStatus take_step(EsdgStepper *stepper, double landing, unsigned *flags) {
    EsdgSnapshotHeader *now = stepper->now;
    if (!(stepper->stable_dt > collapsed_step * now->time)) {
        char text[TEXT_SIZE];
        describe_fault(stepper, ESDG_FAULT_NONE, text);
        return give_up(stepper, text);
    }
    if (esdg_sources_read_state(&stepper->config->problem))
        take_stable_dt(stepper, heed_sources(stepper));
    EsdgStatus status = adapt_to_flow(stepper);
    if (status)
        return status;
    double dt = 0;
    status =
        (stepper->rule.control == ESDG_STEP_FIXED ? take_fixed_step : take_chosen_step)(stepper, landing, flags, &dt);
    if (status)
        return status;
    now->dt = dt;
    now->step++;
    stepper->tally.steps++;
    return ESDG_OK;
}

EsdgStatus esdg_stepper_advance(EsdgStepper *stepper, double landing, unsigned *flags) {
    add_stage_seconds(stepper, -1);
    const double begun = esdg_clock();
    const EsdgStatus status = take_step(stepper, landing, flags);
    stepper->tally.loop_seconds += esdg_clock() - begun;
    add_stage_seconds(stepper, 1);
    return status;
}

static EsdgStepReport report_on_first_state(EsdgStepper *stepper) {
    const EsdgProblem *problem = &stepper->config->problem;
    const bool is_auto = problem->shock_capturing == ESDG_SHOCKS_AUTO;
    if (problem->shock_capturing == ESDG_SHOCKS_ON || (is_auto && stepper->now->shock_capturing))
        return capture_shocks(stepper, NULL);
    stepper->now->shock_capturing = false;
    stepper->integrator.limits.is_starting = stepper->now->step > 0 && stepper->now->step <= starting_steps;
    const bool watches = stepper->integrator.limits.watches_for_shocks =
        is_auto && problem->riemann != ESDG_RIEMANN_NONE;
    if (watches && stepper->flow->initial_jump > strong_jump)
        return capture_shocks(stepper, "[initial] has a jump");
    const EsdgStepReport report = esdg_limits_refresh(&stepper->integrator.limits);
    if (watches && (report.fault || report.shows_shock))
        return capture_shocks(stepper, report.fault ? "the first state is too steep for its elements"
                                                    : "the first state has a shock");
    return report;
}

static EsdgStatus choose_stepping(EsdgStepper *stepper, EsdgStepReport report) {
    EsdgLimits *limits = &stepper->integrator.limits;
    const int stored_levels = stepper->now->levels.count;
    EsdgStepChoice choice;
    EsdgStatus status = esdg_choose_stepping(stepper->config, limits, &stepper->now->levels, &choice);
    if (!status && choice.has_margins) {
        esdg_step_rule_add_margins(stepper->flow);
        report = esdg_limits_refresh(limits);
    }
    if (!status && !choice.has_margins && !choice.is_sharp && stepper->rule.is_cfl_auto &&
        esdg_step_rule_is_too_bold(stepper->flow))
        esdg_warn("with this Riemann solver the cautious rule's step may be unstable on tets and triangles; "
                  "[time] cfl = 0.8 is safe");
    if (!status && esdg_sources_read_state(&stepper->config->problem))
        report = heed_sources(stepper);
    stepper->cautious_dt = report.stable_dt;
    if (!status && choice.is_sharp)
        status = esdg_sharp_rule_prepare(stepper->flow, stepper->preview_stride ? stepper->preview_stride : 1);
    // A resumed run may have been given other keys.
    if (!stepper->rule.measures_limit || (!choice.may_stride && stepper->now->stretch.stages > stepper->usual.stages))
        stepper->now->stretch = (EsdgStretchMemory){0};
    if (!status && (choice.is_sharp || stepper->now->stretch.factor > 0))
        report = apply_stretch(stepper);
    stepper->cautious_dt *= limits->stretch;
    stepper->is_sampled = choice.is_sharp && stepper->preview_stride > 1;
    stepper->strides_by_rule = choice.strides_by_rule;
    if (choice.may_stride)
        stepper->striding = esdg_runge_kutta(ESDG_SCHEME_NIEGEMANN);
    EsdgRungeKutta *longest = choice.may_stride ? &stepper->striding : &stepper->usual;
    if (longest->best_reach > longest->reach)
        longest->reach = esdg_reach_on_mesh(stepper->flow, longest);
    if (!status && choice.has_levels)
        status = esdg_levels_create(stepper->config, &stepper->integrator, stepper->now, stepper->preview_stride > 0,
                                    &stepper->levels);
    if (status)
        return status;
    if (stepper->now->stretch.factor > 0 && stepper->now->levels.count != stored_levels) {
        esdg_stretch_drop(&stepper->now->stretch);
        report = apply_stretch(stepper);
    }
    if (choice.has_levels && stepper->rule.control == ESDG_STEP_CFL && stepper->rule.cfl > 1) {
        esdg_warn("[time] cfl is lowered from %g to 1, as levels take most elements to their limit", stepper->rule.cfl);
        stepper->rule.cfl = 1;
    }
    take_stable_dt(stepper, report);
    return ESDG_OK;
}

static EsdgStatus start(EsdgStepper *stepper) {
    EsdgSnapshotHeader *now = stepper->now;
    const EsdgStepReport report = report_on_first_state(stepper);
    if (report.fault) {
        char fault[TEXT_SIZE];
        describe_fault(stepper, report.fault, fault);
        return esdg_fail(ESDG_UNPHYSICAL, "the first state, at t = %.10g, is unphysical at degree %d: %s", now->time,
                         now->degree, fault);
    }
    esdg_flow_advance_outflows(stepper->flow, now->time, 0);
    const EsdgStatus status = choose_stepping(stepper, report);
    if (status)
        return status;
    if (now->step == 0)
        now->dt = esdg_controller_propose(&stepper->rule, &now->memory, stepper->stable_dt);
    const double *seconds = NULL;
    esdg_flow_stage_seconds(stepper->flow, &stepper->tally.stage_names, &seconds);
    return ESDG_OK;
}

EsdgStatus esdg_stepper_create(const EsdgCase *config, const EsdgDomain *domain, EsdgFlow *flow,
                               EsdgSnapshotHeader *now, bool is_preview, EsdgStepper **stepper) {
    *stepper = calloc(1, sizeof **stepper);
    EsdgStatus status = esdg_agree(domain->comm, *stepper ? ESDG_OK : esdg_fail(ESDG_SYSTEM_ERROR, "out of memory"));
    if (status || !*stepper)
        return status;
    const int64_t nodes = domain->mesh->element_count * esdg_node_count(domain->mesh->dimension, now->degree);
    **stepper =
        (EsdgStepper){.config = config,
                      .rule = config->time,
                      .mesh = domain->mesh,
                      .flow = flow,
                      .now = now,
                      .usual = esdg_runge_kutta(config->time.scheme),
                      .preview_stride = is_preview ? (int)(1 + nodes / domain->rank_count / PREVIEWED_NODES) : 0};
    status = esdg_agree(domain->comm, esdg_integrator_create(&(*stepper)->pool, flow, &(*stepper)->integrator));
    return status ? status : start(*stepper);
}

void esdg_stepper_destroy(EsdgStepper *stepper) {
    if (!stepper)
        return;
    esdg_levels_destroy(stepper->levels);
    esdg_pool_release(&stepper->pool);
    free(stepper);
}

EsdgStepOutlook esdg_stepper_outlook(EsdgStepper *stepper) {
    EsdgStepOutlook outlook = {.dt = esdg_controller_propose(&stepper->rule, &stepper->now->memory, stepper->stable_dt),
                               .stable_dt = esdg_limits_report(&stepper->integrator.limits, 0).stable_dt,
                               .cautious_dt = stepper->cautious_dt,
                               .is_sampled = stepper->is_sampled,
                               .stages = stepper->integrator.scheme.stages,
                               .levels = stepper->levels ? esdg_levels_outlook(stepper->levels)
                                                         : (EsdgLevelOutlook){.count = 1, .gain = 1}};
    outlook.place = esdg_limits_limiting_place(&stepper->integrator.limits, &outlook.median_dt);
    return outlook;
}

const EsdgTally *esdg_stepper_tally(const EsdgStepper *stepper) {
    return &stepper->tally;
}

// The largest cfl at which noise on a uniform flow does not grow: by the cautious rule, by the sharp rule, and by the
// sharp rule if every element takes its own step, which is the worst that levels can come to. Then the steps of
// the schemes of Toulorge and Desmet and of Niegemann, over that of Carpenter and Kennedy.
// With --default: the number of levels, the stages, and the limit of that stepping over the sharp rule's step, first by
// a noise trial and then by bisection; and the share of the second that a run's steps would be.
//   stability_limit [--default] MESH DEGREE MACH VISCOSITY [RIEMANN [VISCOUS]]
// The sound speed and the density are 1, the flow runs along (1, 1, 1), and every boundary is a far field.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "case/case.h"
#include "flow/residual.h"
#include "march/integrator.h"
#include "march/levels/levels.h"
#include "march/noise_trial.h"
#include "march/sharp_rule.h"
#include "march/stretch.h"

enum {
    STEPS = 120,
    COARSEST_STEPS = 30,
    MOST_VALUES = ESDG_VARIABLES * ESDG_MAX_POINTS * ESDG_MAX_POINTS * ESDG_MAX_POINTS
};

static const double noise = 1e-9, precision = 1.02;

typedef struct {
    EsdgPool pool;
    EsdgDomain domain;
    EsdgCase config;
    EsdgFlow *flow;
    EsdgIntegrator integrator;
    EsdgSnapshotHeader now;
    EsdgLevels *levels; // NULL for one step everywhere
    double *uniform;
} Study;

// Sets the noisy state, or measures how far the state is from the uniform one, in units of the noise.
static double visit_elements(Study *study, bool disturbs) {
    static double values[MOST_VALUES];
    unsigned short seed[3] = {1, 2, 3};
    double farthest = 0;
    const double *uniform = study->uniform;
    for (int64_t element = 0; element < study->domain.slice.count; element++) {
        const int count = ESDG_VARIABLES * esdg_shape_mode_count((EsdgShape)study->domain.slice.shapes[element],
                                                                 study->config.problem.degree);
        esdg_flow_get_element(study->flow, element, values);
        for (int i = 0; i < count; i++, uniform++) {
            farthest = fmax(farthest, fabs(values[i] - *uniform) / noise);
            values[i] = *uniform + noise * (erand48(seed) - 0.5);
        }
        if (disturbs)
            esdg_flow_set_element(study->flow, element, values);
    }
    return farthest;
}

typedef struct {
    Study *study;
    double advance; // at cfl = 1
} OwnStage;

static void advance_at_own_pace(void *consumer, EsdgBatch *batch) {
    const OwnStage *stage = consumer;
    EsdgFlow *flow = stage->study->flow;
    const int lanes = flow->kernels->lanes, size = batch->operators->reference.mode_count * ESDG_VARIABLES * lanes;
    const double *rates = stage->study->integrator.limits.element_rates;
    EsdgBatch change = *batch;
    change.state = memset(batch->previous, 0, (size_t)size * sizeof(double));
    flow->kernels->update(&flow->context, &change, &(EsdgRkStage){.advance = stage->advance});
    for (int i = 0; i < size; i++)
        batch->state[i] += change.state[i] / rates[batch->elements[i % lanes]];
    flow->kernels->project(&flow->context, batch);
}

static EsdgFault take_own_steps(Study *study, double cfl) {
    const EsdgRungeKutta *scheme = &study->integrator.scheme;
    for (int i = 0; i < ESDG_RK_STAGES; i++) {
        OwnStage stage = {study, cfl * scheme->advance[i]};
        esdg_flow_residual(
            study->flow, &study->flow->all, 0,
            &(EsdgResidualUse){.keep = scheme->keep[i], .consume = advance_at_own_pace, .consumer = &stage});
        esdg_flow_adopt_next_traces(study->flow);
    }
    return study->flow->context.fault;
}

static EsdgFault take_step(Study *study, double dt) {
    return (study->levels ? esdg_levels_step(study->levels, dt, 0).report
                          : esdg_integrator_step(&study->integrator, 0, dt, 0))
        .fault;
}

static bool is_stable(Study *study, double cfl, bool has_own_steps) {
    visit_elements(study, true);
    study->integrator.limits.stretch = cfl;
    const double stable_dt = esdg_limits_refresh(&study->integrator.limits).stable_dt;
    study->now.levels.reserve = 0;
    const double dt =
        study->integrator.scheme.reach * (study->levels ? esdg_levels_stable_dt(study->levels) : stable_dt);
    const int steps = study->levels ? COARSEST_STEPS : STEPS;
    double halfway = 0;
    for (int step = 1; step <= steps; step++) {
        if (has_own_steps ? take_own_steps(study, cfl) : take_step(study, dt))
            return false;
        if (step % 5 == 0 && visit_elements(study, false) > 1e4)
            return false;
        halfway = step == steps / 2 ? visit_elements(study, false) : halfway;
    }
    // Noise in large elements may gather in small ones, but not exponentially.
    return visit_elements(study, false) < fmax(10, 3 * halfway);
}

static double find_limit(Study *study, bool has_own_steps, double guess) {
    double stable = 0, unstable = HUGE_VAL, cfl = guess, leap = 1.04;
    for (; stable == 0 || isinf(unstable); leap *= leap) {
        *(is_stable(study, cfl, has_own_steps) ? &stable : &unstable) = cfl;
        cfl = stable > 0 ? cfl * leap : cfl / leap;
    }
    while (unstable > precision * stable) {
        cfl = sqrt(stable * unstable);
        *(is_stable(study, cfl, has_own_steps) ? &stable : &unstable) = cfl;
    }
    return stable;
}

static EsdgStatus print_limits(Study *study) {
    const double cautious_dt = esdg_limits_refresh(&study->integrator.limits).stable_dt;
    const EsdgStatus status = esdg_sharp_rule_prepare(study->flow, 1);
    if (status)
        return status;
    const double sharp_dt = esdg_limits_refresh(&study->integrator.limits).stable_dt;
    const double limit = find_limit(study, false, 1.3);
    printf("%.2f %.2f %.2f", limit * sharp_dt / cautious_dt, limit, find_limit(study, true, 1.1));
    fflush(stdout);
    for (int name = ESDG_SCHEME_TOULORGE_DESMET; name <= ESDG_SCHEME_NIEGEMANN; name++) {
        study->integrator.scheme = esdg_runge_kutta((EsdgTimeScheme)name);
        printf(" %.2f", find_limit(study, false, limit) * study->integrator.scheme.reach / limit);
    }
    printf("\n");
    return ESDG_OK;
}

static EsdgStatus print_default(Study *study) {
    EsdgStatus status = esdg_sharp_rule_prepare(study->flow, 1);
    EsdgNoiseTrial trial = {.flow = study->flow,
                            .scheme = &study->integrator.scheme,
                            .guess = esdg_stretch_guess(&study->now.stretch),
                            .steps = {esdg_limits_refresh(&study->integrator.limits).stable_dt}};
    study->now.memory.caution = 1;
    if (!status)
        status = esdg_levels_create(&study->config, &study->integrator, &study->now, false, &study->levels);
    if (status)
        return status;
    EsdgStretchFinding found = {.levels = study->now.levels.count};
    if (study->now.levels.count > 1) {
        esdg_levels_stable_dt(study->levels);
        esdg_levels_trial_steps(study->levels, trial.steps, found.slacks);
    } else {
        study->integrator.scheme = esdg_runge_kutta(ESDG_SCHEME_NIEGEMANN);
    }
    const double measured = esdg_try_noise(&trial);
    found.stages = study->integrator.scheme.stages;
    const double limit = find_limit(study, false, isnan(measured) ? 1 : measured);
    printf("%d %d %.2f %.2f %.2f\n", found.levels, found.stages, measured, limit,
           esdg_stretch_share(found) * measured / limit);
    return ESDG_OK;
}

static EsdgStatus set_up(Study *study, char **words) {
    EsdgStatus status = esdg_domain_open(MPI_COMM_SELF, words[0], &study->domain);
    if (status)
        return status;
    const EsdgMeshHeader *mesh = study->domain.mesh;
    const char *text = esdg_pool_format(
        &study->pool,
        "[constants]\ns = %s / sqrt(%d)\n[scheme]\ndegree = %s\nriemann = "
        "%s\nviscous = %s\n[gas]\nviscosity = %s\n[time]\nend = 1e30\n"
        "[initial]\nrho = 1\np = 1 / 1.4\nu = s\nv = s\n%s\n%s",
        words[2], mesh->dimension, words[1], words[4] ? words[4] : "roe", words[4] && words[5] ? words[5] : "br1",
        words[3], mesh->dimension == 3 ? "w = s" : "", mesh->boundary_count ? "[boundary.*]\ntype = farfield\n" : "");
    status = text ? esdg_case_restore("arguments", text, mesh, &study->config) : esdg_pool_status(&study->pool);
    if (!status)
        status = esdg_domain_read(&study->domain, study->config.problem.degree);
    if (!status)
        status = esdg_flow_create(&study->config.problem, &study->domain, &study->flow);
    if (!status)
        status = esdg_integrator_create(&study->pool, study->flow, &study->integrator);
    if (!status)
        status = esdg_flow_set_initial(study->flow);
    if (status)
        return status;
    const int degree = study->config.problem.degree;
    double *at = study->uniform = ESDG_NEW(
        &study->pool, double, (mesh->element_count * ESDG_VARIABLES * esdg_shape_mode_count(ESDG_HEX, degree)));
    for (int64_t element = 0; at && element < mesh->element_count; element++) {
        esdg_flow_get_element(study->flow, element, at);
        at += ESDG_VARIABLES * esdg_shape_mode_count((EsdgShape)study->domain.slice.shapes[element], degree);
    }
    return esdg_pool_status(&study->pool);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    esdg_log_start("stability_limit");
    Study study = {0};
    const bool is_default = argc > 1 && strcmp(argv[1], "--default") == 0;
    argc -= is_default;
    argv += is_default;
    EsdgStatus status =
        argc >= 5 && argc <= 7
            ? set_up(&study, argv + 1)
            : esdg_fail(ESDG_BAD_INPUT, "give [--default] MESH DEGREE MACH VISCOSITY [RIEMANN [VISCOUS]]");
    if (!status)
        status = (is_default ? print_default : print_limits)(&study);
    esdg_levels_destroy(study.levels);
    esdg_flow_destroy(study.flow);
    esdg_case_release(&study.config);
    esdg_domain_close(&study.domain);
    esdg_pool_release(&study.pool);
    MPI_Finalize();
    return esdg_log_finish(status);
}

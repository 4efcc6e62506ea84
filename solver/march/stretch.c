#include "march/stretch.h"

#include <math.h>
#include <string.h>

#include "march/noise_trial.h"

// The work before a trial, in which an abrupt start or an unstable mode fades, and the work between two.
static const double settling_work = 30, period = 5000;
// Trials are paid for by half of what they save and a share of all work. They may borrow from the work that is left.
static const double spared_share = 0.02, borrowed_share = 0.3, most_debt = 3.5 * ESDG_TRIAL_PRICE;
static const double usual_factor = 1.4, most_drift = 1.25;
// The trial takes the flow's own growth for instability, so a limit just below the rule's is no reason to leave it.
static const double least_factor = 0.75, least_believed = 0.96, most_factor = 8;
// Factors are rounded to so many parts of an octave, so that the rounding errors of a trial do not reach the step.
static const double grades = 128;
// An error of so many times the usual one raises an alarm, unless it is as small as a kink in a boundary value leaves.
static const double alarming_ratio = 20, harmless_error = 5e-7;
// Of a stretched step. Stretching raises the estimate about so many times.
static const double most_error = 3e-4, rise_of_error = 4;
// The usual error sinks by at most this factor in a unit of work, and never rises.
static const double forgetting = 0.996;
// Each alarm takes this share off later factors. Each calm period leaves half of it.
static const double doubt_of_alarm = 0.05, most_doubt = 0.7, doubt_kept = 0.5;

double esdg_stretch_guess(const EsdgStretchMemory *memory) {
    return memory->last_limit > 0 ? memory->last_limit : usual_factor;
}

bool esdg_stretch_is_affordable(const EsdgStretchMemory *memory, double work_left) {
    return memory->debt + ESDG_TRIAL_PRICE <= fmin(borrowed_share * work_left, most_debt);
}

bool esdg_stretch_is_outdated(const EsdgStretchMemory *memory, double rule_dt) {
    return memory->factor > 1 && fabs(log(rule_dt / memory->rule_dt)) > log(most_drift);
}

bool esdg_stretch_is_due(const EsdgStretchMemory *memory) {
    const double alarms = memory->doubt / doubt_of_alarm;
    return memory->age >= (memory->factor > 0 ? period : (1 + alarms * alarms) * settling_work) &&
           (memory->factor > 1 || memory->usual_error * rise_of_error < most_error);
}

// A trial is right within a few percent for five stages and one level. It may be 8% too high with more stages, and 10%
// with more levels, whose faces it does not have.
double esdg_stretch_share(EsdgStretchFinding found) {
    return found.levels > 1 ? 0.86 : found.stages > ESDG_RK_STAGES ? 0.9 : 0.94;
}

void esdg_stretch_adopt(EsdgStretchMemory *memory, EsdgStretchFinding found) {
    const double doubt = memory->age >= period ? doubt_kept * memory->doubt : memory->doubt;
    const double bounded = isnan(found.limit) ? 1 : fmin(fmax(found.limit, least_factor), most_factor);
    const double limit = exp2(round(grades * log2(bounded)) / grades),
                 factor = (1 - doubt) * esdg_stretch_share(found) / found.cfl * limit;
    *memory = (EsdgStretchMemory){.factor = isnan(found.limit)       ? 1
                                            : limit < least_believed ? fmin(factor, limit)
                                                                     : fmax(factor, 1),
                                  .last_limit = limit,
                                  .stages = found.stages,
                                  .rule_dt = found.rule_dt,
                                  .debt = memory->debt + found.work,
                                  .doubt = doubt,
                                  .usual_error =
                                      memory->factor > 1 && memory->stages == found.stages ? memory->usual_error : 0};
    memcpy(memory->slacks, found.slacks, sizeof memory->slacks);
}

void esdg_stretch_weaken(EsdgStretchMemory *memory, double rule_dt) {
    memory->factor = sqrt(memory->factor);
    memory->rule_dt = rule_dt;
    memory->age = period;
}

void esdg_stretch_drop(EsdgStretchMemory *memory) {
    *memory = (EsdgStretchMemory){.last_limit = memory->last_limit, .debt = memory->debt, .doubt = memory->doubt};
}

bool esdg_stretch_lets_stand(EsdgStretchMemory *memory, EsdgStepReport report) {
    const bool is_noisy =
        report.error > most_error || (memory->usual_error > 0 && report.error > alarming_ratio * memory->usual_error);
    if (memory->factor <= 1 || !(is_noisy || report.fault || report.shows_shock))
        return true;
    esdg_stretch_drop(memory);
    memory->doubt = fmin(memory->doubt + doubt_of_alarm, most_doubt);
    return false;
}

void esdg_stretch_record(EsdgStretchMemory *memory, double error, double work, bool is_full) {
    memory->age += work;
    memory->debt = fmax(memory->debt - work * (spared_share + fmax(memory->factor - 1, 0) / 2), 0);
    const double usual = memory->usual_error, least = harmless_error / alarming_ratio;
    if (memory->factor <= 1)
        memory->usual_error = error;
    else if (is_full)
        memory->usual_error = fmax(usual > 0 ? fmin(fmax(error, usual * pow(forgetting, work)), usual) : error, least);
}

#include "march/runge_kutta.h"

#include <lapacke.h>
#include <math.h>

enum { STAGES = ESDG_RK_STAGES };

// The Butcher matrix times a vector: what each stage's state has gathered if the stages' rates are `rates`.
static void gather(const EsdgRungeKutta *scheme, const double *rates, double *states) {
    double state = 0, increment = 0;
    for (int stage = 0; stage < scheme->stages; stage++) {
        states[stage] = state;
        increment = scheme->keep[stage] * increment + rates[stage];
        state += scheme->advance[stage] * increment;
    }
}

// Five registers and four conditions of third order leave one direction for the difference of the two solutions.
// Its length is free; here the estimate for u' = z u begins with (z / reach)^4 / 120. Each register costs a pass
// through memory, so a longer scheme also uses five: those that give the smallest weights.
static void derive_error_weights(EsdgRungeKutta *scheme) {
    const bool uses_all = scheme->stages == STAGES;
    double rates[STAGES][ESDG_RK_MOST_STAGES], conditions[STAGES][STAGES];
    double weights[STAGES] = {0};
    for (int stage = 0; stage < scheme->stages; stage++) {
        rates[0][stage] = 1;
        rates[1][stage] = scheme->time[stage];
        rates[2][stage] = scheme->time[stage] * scheme->time[stage];
    }
    gather(scheme, rates[1], rates[3]);
    gather(scheme, rates[3], rates[4]);
    for (int row = 0; row < STAGES; row++) {
        for (int stage = 1; stage < scheme->stages; stage++) // what the register holds
            rates[row][stage] += uses_all ? 0 : scheme->keep[stage] * rates[row][stage - 1];
        for (int i = 0; i < STAGES; i++)
            conditions[row][i] = rates[row][scheme->error_stages[i]];
    }
    weights[STAGES - 1] = 1.0 / 120 / pow(scheme->reach, ESDG_RK_ERROR_ORDER);
    lapack_int pivots[STAGES];
    LAPACKE_dgesv(LAPACK_ROW_MAJOR, STAGES, 1, *conditions, STAGES, pivots, weights, 1);
    // With five stages in all, those were the weights of the rates.
    for (int stage = 0; stage + 1 < STAGES && uses_all; stage++)
        weights[stage] -= scheme->keep[stage + 1] * weights[stage + 1];
    for (int i = 0; i < STAGES; i++)
        scheme->error[scheme->error_stages[i]] = weights[i];
}

// The reaches are the least that tests/bench/stability_limit finds over shapes, degrees and Mach numbers.
static const EsdgRungeKutta schemes[] = {
    // Carpenter and Kennedy (1994)
    {.name = ESDG_SCHEME_CARPENTER_KENNEDY,
     .stages = STAGES,
     .reach = 1,
     .best_reach = 1,
     .error_stages = {0, 1, 2, 3, 4},
     .keep = {0, -567301805773.0 / 1357537059087, -2404267990393.0 / 2016746695238, -3550918686646.0 / 2091501179385,
              -1275806237668.0 / 842570457699},
     .advance = {1432997174477.0 / 9575080441755, 5161836677717.0 / 13612068292357, 1720146321549.0 / 2090206949498,
                 3134564353537.0 / 4481467310338, 2277821191437.0 / 14882151754819}},
    // RKF84 of Toulorge and Desmet (2012)
    {.name = ESDG_SCHEME_TOULORGE_DESMET,
     .stages = 8,
     .reach = 1.68,
     .best_reach = 1.68,
     .keep = {0, -0.5534431294501569, 0.01065987570203490, -0.5515812888932000, -1.885790377558741, -5.701295742793264,
              2.113903965664793, -0.5339578826675280},
     .advance = {0.08037936882736950, 0.5388497458569843, 0.01974974409031960, 0.09911841297339970, 0.7466920411064123,
                 1.679584245618894, 0.2433728067008188, 0.1422730459001373}},
    // Niegemann, Diehl and Busch (2012), with 14 stages
    {.name = ESDG_SCHEME_NIEGEMANN,
     .stages = 14,
     .reach = 3.2,
     .best_reach = 3.6,
     .error_stages = {2, 4, 8, 9, 10},
     .keep = {0, -0.7188012108672410, -0.7785331173421570, -0.0053282796654044, -0.8552979934029281,
              -3.9564138245774565, -1.5780575380587385, -2.0837094552574054, -0.7483334182761610, -0.7032861106563359,
              0.0013917096117681, -0.0932075369637460, -0.9514200470875948, -7.1151571693922548},
     .advance = {0.0367762454319673, 0.3136296607553959, 0.1531848691869027, 0.0030097086818182, 0.3326293790646110,
                 0.2440251405350864, 0.3718879239592277, 0.6204126221582444, 0.1524043173028741, 0.0760894927419266,
                 0.0077604214040978, 0.0024647284755382, 0.0780348340049386, 5.5059777270269628}},
};

EsdgRungeKutta esdg_runge_kutta(EsdgTimeScheme name) {
    EsdgRungeKutta scheme = schemes[name == ESDG_SCHEME_AUTO ? 0 : name - ESDG_SCHEME_CARPENTER_KENNEDY];
    double ones[ESDG_RK_MOST_STAGES];
    for (int stage = scheme.stages - 1; stage >= 0; stage--) {
        ones[stage] = 1;
        scheme.weight[stage] =
            scheme.advance[stage] + (stage + 1 < scheme.stages ? scheme.keep[stage + 1] * scheme.weight[stage + 1] : 0);
    }
    gather(&scheme, ones, scheme.time);
    if (scheme.error_stages[1])
        derive_error_weights(&scheme);
    return scheme;
}

EsdgRkStage esdg_runge_kutta_stage(const EsdgRungeKutta *scheme, int stage, double dt, bool with_error) {
    return (EsdgRkStage){.advance = dt * scheme->advance[stage],
                         .error = with_error ? dt * scheme->error[stage] : 0,
                         .is_first = stage == 0,
                         .opens_error = stage == scheme->error_stages[0]};
}

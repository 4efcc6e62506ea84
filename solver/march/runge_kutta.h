// Fourth-order Runge-Kutta schemes with two registers.
#pragma once

#include "case/config.h"
#include "kernels/kernels.h"

// Levels and the error control are made for Carpenter and Kennedy's scheme. Error estimates shrink like dt^4.
enum { ESDG_RK_STAGES = 5, ESDG_RK_ERROR_ORDER = 4, ESDG_RK_MOST_STAGES = 14 };

typedef struct {
    EsdgTimeScheme name;
    int stages;
    double reach, best_reach; // its stable step over Carpenter and Kennedy's: on any mesh, and on rounded elements
    double keep[ESDG_RK_MOST_STAGES], advance[ESDG_RK_MOST_STAGES], time[ESDG_RK_MOST_STAGES];
    double weight[ESDG_RK_MOST_STAGES]; // of each stage's rate in the whole step
    double error[ESDG_RK_MOST_STAGES];  // weights of the registers in the difference from a third-order solution
    int error_stages[ESDG_RK_STAGES];   // whose weights are not 0; all 0 if it has no estimate
} EsdgRungeKutta;

// Auto gives Carpenter and Kennedy's.
EsdgRungeKutta esdg_runge_kutta(EsdgTimeScheme name);
EsdgRkStage esdg_runge_kutta_stage(const EsdgRungeKutta *scheme, int stage, double dt, bool with_error);

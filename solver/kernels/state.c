// Logarithms and exponentials have long dependency chains. Short loops of their own let successive nodes overlap.
// Where the flow is smooth, all values lie near the first, and are found from it.
#include "kernels/state.h"

enum { FEWEST_NEARBY = 6 };

INLINE bool may_be_nearby(int count) {
    return IS_QUICKER_NEARBY && count >= FEWEST_NEARBY;
}

INLINE bool has_nearby_logs(int count, const State *states) {
    Extent rho = {states->rho, states->rho}, beta = {states->beta, states->beta};
    for (int i = 1; i < count; i++) {
        rho = widen(rho, states[i].rho);
        beta = widen(beta, states[i].beta);
    }
    return stays_near(rho, states->rho, NEARBY * states->rho) && stays_near(beta, states->beta, NEARBY * states->beta);
}

void esdg_states_take_logs(int count, State *states) {
    if (!may_be_nearby(count) || !has_nearby_logs(count, states)) {
        for (int i = 0; i < count; i++) {
            states[i].log_rho = vec_log(states[i].rho);
            states[i].log_beta = vec_log(states[i].beta);
        }
        return;
    }
    const vec rho = states->rho, beta = states->beta, log_rho = vec_log(rho), log_beta = vec_log(beta);
    for (int i = 0; i < count; i++) {
        states[i].log_rho = vec_log_nearby(states[i].rho, rho, log_rho);
        states[i].log_beta = vec_log_nearby(states[i].beta, beta, log_beta);
    }
}

void esdg_states_of_conserved(Gamma g, int count, const Variables *u, State *states) {
    for (int i = 0; i < count; i++)
        state_of_conserved(g, u + i, states + i);
    esdg_states_take_logs(count, states);
}

// All but the density. Gives the extent of its logarithm.
INLINE Extent begin_states(bool is_nearby, Gamma g, int count, const Variables *v, State *states) {
    const vec first = -v->v[4], first_log = vec_log(first);
    Extent extent = {splat(HUGE_VAL), splat(-HUGE_VAL)};
    for (int i = 0; i < count; i++) {
        const vec beta = -v[i].v[4], rt = 1 / beta;
        const vec log_beta = is_nearby ? vec_log_nearby(beta, first, first_log) : vec_log(beta);
        const vec momentum[3] = {v[i].v[1], v[i].v[2], v[i].v[3]};
        const vec log_rho = (v[i].v[0] - g.inverse_gamma_1 * log_beta) + 0.5 * dot(momentum, momentum) * rt;
        extent = widen(extent, log_rho);
        states[i].log_rho = log_rho;
        states[i].log_beta = log_beta;
        states[i].beta = beta;
        for (int d = 0; d < 3; d++)
            states[i].velocity[d] = momentum[d] * rt;
    }
    return extent;
}

void esdg_states_of_entropy(Gamma g, int count, const Variables *v, State *states) {
    Extent extent = {v->v[4], v->v[4]};
    for (int i = 1; i < count && may_be_nearby(count); i++)
        extent = widen(extent, v[i].v[4]);
    if (may_be_nearby(count) && stays_near(extent, v->v[4], -NEARBY * v->v[4])) {
        extent = begin_states(true, g, count, v, states);
        const vec log_rho = states->log_rho, rho = vec_exp(log_rho);
        if (stays_near(extent, log_rho, splat(NEARBY))) {
            for (int i = 0; i < count; i++)
                states[i].rho = vec_exp_nearby(states[i].log_rho, log_rho, rho);
            return;
        }
    } else {
        begin_states(false, g, count, v, states);
    }
    for (int i = 0; i < count; i++)
        states[i].rho = vec_exp(states[i].log_rho);
}

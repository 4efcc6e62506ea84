// Logarithms and exponentials have long dependency chains. Short loops of their own let successive nodes overlap.
#include "kernels/state.h"

void esdg_states_take_logs(int count, State *states) {
    for (int i = 0; i < count; i++) {
        states[i].log_rho = vec_log(states[i].rho);
        states[i].log_beta = vec_log(states[i].beta);
    }
}

// Each division shares its loop with a logarithm that does not wait for it.
void esdg_states_of_conserved(Gamma g, int count, const Variables *u, State *states) {
    for (int i = 0; i < count; i++) {
        const vec log_rho = vec_log(u[i].v[0]);
        state_of_conserved(g, u + i, states + i);
        states[i].log_rho = log_rho;
    }
    for (int i = 0; i < count; i++)
        states[i].log_beta = vec_log(states[i].beta);
}

void esdg_states_of_entropy(Gamma g, int count, const Variables *v, State *states) {
    for (int i = 0; i < count; i++) {
        const vec beta = -v[i].v[4], rt = 1 / beta, log_beta = vec_log(beta);
        const vec momentum[3] = {v[i].v[1], v[i].v[2], v[i].v[3]};
        states[i].log_rho = (v[i].v[0] - g.inverse_gamma_1 * log_beta) + 0.5 * dot(momentum, momentum) * rt;
        states[i].log_beta = log_beta;
        states[i].beta = beta;
        for (int d = 0; d < 3; d++)
            states[i].velocity[d] = momentum[d] * rt;
    }
    for (int i = 0; i < count; i++)
        states[i].rho = vec_exp(states[i].log_rho);
}

// esdg-post entropy
#include "job/integral.h"

static void evaluate(const PostInput *input, const double x[3], const EsdgFlowPoint *flow, double *values) {
    (void)x;
    values[0] = esdg_gas_entropy(&input->config.problem.gas, flow->primitive[0], flow->primitive[4]);
}

static EsdgStatus process(PostJob *job, const char *path) {
    static const char *const names[] = {"time", "entropy", "entropy_change"};
    PostIntegrals result;
    const EsdgStatus status = post_integrate(job, path, &(PostIntegrands){1, false, evaluate}, &result);
    if (status)
        return status;
    double *first_entropy = job->state;
    if (!job->paths_done)
        *first_entropy = result.integrals[0];
    return post_print_row(job, names,
                          (double[]){result.time, result.integrals[0], result.integrals[0] - *first_entropy}, 3);
}

const PostCommand post_entropy = {
    .name = "entropy",
    .summary = "the integral of entropy and its change, as CSV",
    .usage = "SNAPSHOT...",
    .description = "Prints CSV: time, entropy, entropy_change. The entropy is the integral of\n"
                   "-rho ln(p / rho^gamma) / (gamma - 1); its change is from the first snapshot given.\n",
    .examples = "  esdg-post entropy out/tgv_0*.h5 > entropy.csv\n",
    .state_size = sizeof(double),
    .process = process,
};

// esdg-post error
#include "job/integral.h"

static void evaluate(const PostInput *input, const double x[3], const EsdgFlowPoint *flow, double *squares) {
    const EsdgProblem *problem = &input->config.problem;
    double primitive[ESDG_VARIABLES], exact[ESDG_VARIABLES];
    if (problem->exact)
        esdg_field_evaluate(problem->exact, x, input->snapshot->time, primitive);
    else
        esdg_field_evaluate(problem->initial, x, 0, primitive);
    esdg_gas_conserved(&problem->gas, primitive, exact);
    for (int i = 0; i < ESDG_VARIABLES; i++)
        squares[i] = (flow->conserved[i] - exact[i]) * (flow->conserved[i] - exact[i]);
}

static EsdgStatus process(PostJob *job, const char *path) {
    static const char *const names[] = {"time",     "l2_rho",    "l2_rhou",   "l2_rhov",   "l2_rhow",  "l2_rhoe",
                                        "linf_rho", "linf_rhou", "linf_rhov", "linf_rhow", "linf_rhoe"};
    PostIntegrals result;
    const EsdgStatus status = post_integrate(job, path, &(PostIntegrands){ESDG_VARIABLES, false, evaluate}, &result);
    if (status)
        return status;
    double row[1 + 2 * ESDG_VARIABLES] = {result.time};
    for (int i = 0; i < ESDG_VARIABLES; i++) {
        row[1 + i] = sqrt(result.integrals[i] / result.volume);
        row[1 + ESDG_VARIABLES + i] = sqrt(result.maxima[i]);
    }
    return post_print_row(job, names, row, 1 + 2 * ESDG_VARIABLES);
}

const PostCommand post_error = {
    .name = "error",
    .summary = "the error against the exact solution, as CSV",
    .usage = "SNAPSHOT...",
    .description = "Prints CSV: time, l2_rho, l2_rhou, l2_rhov, l2_rhow, l2_rhoe, and linf_ of each.\n"
                   "The error is against the case's [exact], or its [initial] where there is none, at\n"
                   "the solver's nodes. The L2 norm is divided by the root of the volume.\n",
    .examples = "  esdg-post error out/wave_000001.h5\n",
    .process = process,
};

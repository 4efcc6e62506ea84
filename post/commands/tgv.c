// esdg-post tgv
#include "job/integral.h"

static void evaluate(const PostInput *input, const double x[3], const EsdgFlowPoint *flow, double *values) {
    (void)x;
    const EsdgGas *gas = &input->config.problem.gas;
    const double viscosity = esdg_gas_viscosity(gas, esdg_flow_point_temperature(flow, gas));
    const double divergence = esdg_flow_point_divergence(flow);
    double vorticity[3];
    esdg_flow_point_vorticity(flow, vorticity);
    values[0] = esdg_dot(flow->conserved + 1, flow->primitive + 1) / 2;
    values[1] = viscosity * esdg_dot(vorticity, vorticity);
    values[2] = 4.0 / 3 * viscosity * divergence * divergence;
}

static EsdgStatus process(PostJob *job, const char *path) {
    static const char *const names[] = {"time", "kinetic_energy", "dissipation_solenoidal", "dissipation_dilatational"};
    PostIntegrals result;
    const EsdgStatus status = post_integrate(job, path, &(PostIntegrands){3, true, evaluate}, &result);
    if (status)
        return status;
    double row[4] = {result.time};
    for (int i = 0; i < 3; i++)
        row[1 + i] = result.integrals[i] / result.volume;
    return post_print_row(job, names, row, 4);
}

const PostCommand post_tgv = {
    .name = "tgv",
    .summary = "the Taylor-Green vortex's kinetic energy and dissipation, as CSV",
    .usage = "SNAPSHOT...",
    .description = "Prints CSV: time, kinetic_energy, dissipation_solenoidal, dissipation_dilatational.\n"
                   "They are the means over the domain of rho |u|^2 / 2, mu |curl u|^2 and\n"
                   "4/3 mu (div u)^2: the usual normalisation for rho0 = u0 = L = 1.\n",
    .examples = "  esdg-solve tgv.ini | esdg-post tgv - > tgv.csv\n",
    .process = process,
};

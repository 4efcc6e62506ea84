// The [scheme] section.
#include <math.h>

#include "base/vector3.h"
#include "case/sections.h"

// In time the stress shortens the step, so it waits for a stream whose shocks are strong enough to need it.
static const double steady_onset = 1.01, unsteady_onset = 1.9;
// It is sized for at least this Mach number, and for the second if the case names no supersonic stream.
static const double least_mach = 1.35, usual_mach = 5;

static int choose_or(EsdgCaseReader *reader, EsdgSection *section, const char *key, const char *const *names,
                     int fallback) {
    const int choice =
        esdg_read_choice(reader, esdg_document_find_or(&reader->document, section, key, names[fallback]), names);
    return choice < 0 ? fallback : choice;
}

void esdg_read_scheme(EsdgCaseReader *reader, EsdgProblem *problem) {
    static const char *const fluxes[] = {"chandrashekar", "ranocha", "pirozzoli", "weak", NULL};
    static const char *const solvers[] = {"roe", "rusanov", "none", "roe-harten", "llf", "hllc", NULL};
    static const char *const switches[] = {"auto", "on", "off", NULL};
    static const char *const liftings[] = {"br1", "br2", NULL};
    EsdgSection *section = esdg_document_section(&reader->document, "scheme");
    const EsdgEntry *degree = esdg_document_find_or(&reader->document, section, "degree", "3");
    problem->degree = (int)esdg_read_integer(reader, degree, 1, ESDG_MAX_DEGREE, 1);
    problem->volume_flux = (EsdgVolumeFlux)choose_or(reader, section, "volume_flux", fluxes, 0);
    problem->riemann = (EsdgRiemann)choose_or(reader, section, "riemann", solvers, 0);
    problem->shock_capturing = (EsdgShockCapturing)choose_or(reader, section, "shock_capturing", switches, 0);
    problem->viscous = (EsdgViscousScheme)choose_or(reader, section, "viscous", liftings,
                                                    problem->is_steady ? ESDG_VISCOUS_BR2 : ESDG_VISCOUS_BR1);
}

// Of the uniform states that the boundaries give.
static double highest_stream_mach(const EsdgProblem *problem, int boundary_count) {
    double highest = 0;
    for (int i = 0; i < boundary_count && problem->boundaries; i++) {
        const EsdgBoundary *boundary = problem->boundaries + i;
        if ((boundary->type != ESDG_BOUNDARY_FARFIELD && boundary->type != ESDG_BOUNDARY_SUPERSONIC_INFLOW) ||
            !boundary->values || esdg_field_depends_on_space(boundary->values))
            continue;
        double state[ESDG_VARIABLES];
        esdg_field_evaluate(boundary->values, (const double[3]){0}, 0, state);
        highest = fmax(highest, esdg_norm(state + 1) * sqrt(state[0] / (problem->gas.gamma * state[4])));
    }
    return highest;
}

void esdg_read_shock_viscosity(EsdgCaseReader *reader, EsdgProblem *problem) {
    enum { AUTO, LINES, STRESS };
    static const char *const kinds[] = {"auto", "lines", "stress", NULL};
    EsdgSection *section = esdg_document_section(&reader->document, "scheme");
    const int kind = choose_or(reader, section, "shock_viscosity", kinds, AUTO);
    const bool is_weak = problem->volume_flux == ESDG_FLUX_WEAK;
    if (kind == STRESS && is_weak)
        esdg_mistake(&reader->document, esdg_document_find(&reader->document, section, "shock_viscosity"),
                     "the stress needs the entropy projection, which volume_flux = weak lacks");
    const double mach = highest_stream_mach(problem, reader->mesh ? reader->mesh->boundary_count : 0);
    const bool is_wanted = kind == AUTO ? mach > (problem->is_steady ? steady_onset : unsteady_onset) : kind == STRESS;
    if (is_wanted && !is_weak && problem->shock_capturing != ESDG_SHOCKS_OFF)
        problem->shock_stress = 1 - 1 / (mach > steady_onset ? fmax(mach, least_mach) : usual_mach);
}

// The flows that [initial] preset names.
#include "base/angles.h"
#include "case/sections.h"

enum { MANUFACTURED, TAYLOR_GREEN, ISENTROPIC_VORTEX };

static const double wave_speed = 0.3, wave_height = 0.1;

static double wave_phase(const EsdgPresetParameters *flow, const double x[3], double time) {
    return 2 * M_PI * (x[0] + x[1] + (flow->dimension == 3 ? x[2] : 0) - wave_speed * time);
}

// A density wave at unit velocity in every direction, with rho e = rho^2.
static void manufactured(const EsdgPresetParameters *flow, const double x[3], double time, double *values) {
    const double rho = 2 + wave_height * sin(wave_phase(flow, x, time));
    values[0] = rho;
    values[1] = values[2] = 1;
    values[3] = flow->dimension == 3;
    values[4] = (flow->gas.gamma - 1) * rho * (rho - 0.5 * flow->dimension);
}

// The velocity is uniform, so of the viscous terms only conduction is left; cp grad T is gamma grad rho.
static double manufactured_conduction(const EsdgPresetParameters *flow, double rho, double slope, double curvature) {
    const EsdgGas *gas = &flow->gas;
    const double temperature_by_rho = (gas->gamma - 1) / gas->gas_constant;
    const double temperature = temperature_by_rho * (rho - 0.5 * flow->dimension);
    if (gas->sutherland)
        curvature +=
            (1.5 / temperature - 1 / (temperature + gas->sutherland_temperature)) * temperature_by_rho * slope * slope;
    return flow->dimension * esdg_gas_viscosity(gas, temperature) * gas->gamma / gas->prandtl * curvature;
}

static void manufactured_source(const EsdgPresetParameters *flow, const double x[3], double time, double *values) {
    const double phase = wave_phase(flow, x, time), wave = wave_height * sin(phase), rho = 2 + wave;
    const double slope = 2 * M_PI * wave_height * cos(phase), curvature = -4 * M_PI * M_PI * wave;
    const double p_slope = (flow->gas.gamma - 1) * (2 * rho - 0.5 * flow->dimension) * slope;
    const double transport = (flow->dimension - wave_speed) * slope;
    values[0] = transport;
    values[1] = values[2] = transport + p_slope;
    values[3] = flow->dimension == 3 ? values[1] : 0;
    values[4] = 2 * rho * transport + flow->dimension * p_slope - manufactured_conduction(flow, rho, slope, curvature);
}

// At uniform temperature. The 2D vortex is the 3D one's flow in the plane z = 0, with the pressure that balances it.
static void taylor_green(const EsdgPresetParameters *flow, const double x[3], double time, double *values) {
    (void)time;
    const double p0 = 1 / (flow->gas.gamma * flow->mach * flow->mach);
    const bool is_3d = flow->dimension == 3;
    double sines[3], cosines[3];
    esdg_sines_and_cosines(x, sines, cosines);
    const double sin_x = sines[0], sin_y = sines[1], cos_x = cosines[0], cos_y = cosines[1];
    const double cos_z = is_3d ? cosines[2] : 1;
    const double suction = is_3d ? (1 + 2 * cos_z * cos_z) / 8 : 0.5;
    values[4] = p0 + suction * (cos_x * cos_x + cos_y * cos_y - 1);
    values[0] = values[4] / p0;
    values[1] = sin_x * cos_y * cos_z;
    values[2] = -cos_x * sin_y * cos_z;
    values[3] = 0;
}

// In a stream with rho = p = 1. On a periodic mesh it is the nearest image of the vortex that counts.
static void isentropic_vortex(const EsdgPresetParameters *flow, const double x[3], double time, double *values) {
    double dx = x[0] - flow->centre[0] - flow->velocity[0] * time;
    double dy = x[1] - flow->centre[1] - flow->velocity[1] * time;
    for (int i = 0; i < flow->period_count; i++) {
        const double *period = flow->periods[i];
        const double laps = rint((dx * period[0] + dy * period[1]) / (period[0] * period[0] + period[1] * period[1]));
        dx -= laps * period[0];
        dy -= laps * period[1];
    }
    dx /= flow->radius;
    dy /= flow->radius;
    const double gamma = flow->gas.gamma, swirl = flow->strength / (2 * M_PI) * exp(0.5 * (1 - dx * dx - dy * dy));
    const double p_by_rho = 1 - (gamma - 1) / (2 * gamma) * swirl * swirl;
    values[0] = pow(p_by_rho, 1 / (gamma - 1));
    values[1] = flow->velocity[0] - swirl * dy;
    values[2] = flow->velocity[1] + swirl * dx;
    values[3] = 0;
    values[4] = values[0] * p_by_rho;
}

static void find_periods(const EsdgMeshHeader *mesh, EsdgPresetParameters *flow) {
    for (int i = 0; i < mesh->transform_count && flow->period_count < 2; i++) {
        const EsdgTransform *transform = &mesh->transforms[i];
        const double *shift = transform->translation, *first = flow->periods[0];
        const double length = hypot(shift[0], shift[1]);
        const bool is_new =
            !flow->period_count || fabs(shift[0] * first[1] - shift[1] * first[0]) > 1e-6 * length * length;
        if (esdg_transform_is_translation(transform) && is_new && length > fabs(shift[2])) {
            flow->periods[flow->period_count][0] = shift[0];
            flow->periods[flow->period_count++][1] = shift[1];
        }
    }
}

static void read_vortex(EsdgCaseReader *reader, EsdgSection *section) {
    EsdgDocument *document = &reader->document;
    EsdgPresetParameters *flow = &reader->preset;
    const EsdgEntry *strength = esdg_document_find_or(document, section, "strength", "5");
    flow->strength = esdg_read_number(reader, strength, ESDG_ANY_NUMBER, NAN);
    flow->radius =
        esdg_read_number(reader, esdg_document_find_or(document, section, "radius", "1"), ESDG_POSITIVE, NAN);
    for (int d = 0; d < 2; d++) {
        const double middle = reader->mesh ? (reader->mesh->lower[d] + reader->mesh->upper[d]) / 2 : 0;
        flow->centre[d] =
            esdg_read_number(reader, esdg_document_find(document, section, d ? "y0" : "x0"), ESDG_ANY_NUMBER, middle);
        flow->velocity[d] = esdg_read_number(reader, esdg_document_find_or(document, section, d ? "v" : "u", "1"),
                                             ESDG_ANY_NUMBER, NAN);
    }
    const double strongest = 2 * M_PI * sqrt(2 * flow->gas.gamma / (flow->gas.gamma - 1) / M_E);
    if (fabs(flow->strength) >= strongest)
        esdg_mistake(document, strength, "must be below %.4g, or the core is a vacuum", strongest);
    if (reader->mesh)
        find_periods(reader->mesh, flow);
}

static const EsdgField *field_of(EsdgCaseReader *reader, EsdgPresetFunction *function, unsigned time) {
    EsdgField *field = esdg_new_field(reader);
    *field = (EsdgField){.function = function, .parameters = &reader->preset, .variables = ESDG_OF_SPACE | time};
    return field;
}

void esdg_read_preset(EsdgCaseReader *reader, const EsdgEntry *entry, EsdgCase *config) {
    static const char *const names[] = {"manufactured", "taylor-green", "isentropic-vortex", NULL};
    static EsdgPresetFunction *const states[] = {manufactured, taylor_green, isentropic_vortex};
    EsdgProblem *problem = &config->problem;
    const int choice = esdg_read_choice(reader, entry, names);
    if (choice < 0) {
        entry->section->is_gone = true;
        return;
    }
    reader->preset =
        (EsdgPresetParameters){.gas = problem->gas, .dimension = reader->mesh ? reader->mesh->dimension : 3};
    config->preset = names[choice];
    problem->initial = field_of(reader, states[choice], 0);
    if (choice == TAYLOR_GREEN)
        reader->preset.mach = esdg_read_number(
            reader, esdg_document_find_or(&reader->document, entry->section, "mach", "0.1"), ESDG_POSITIVE, NAN);
    if (choice == MANUFACTURED) {
        problem->exact = field_of(reader, manufactured, ESDG_OF_TIME);
        problem->source = field_of(reader, manufactured_source, ESDG_OF_TIME);
    }
    if (choice == ISENTROPIC_VORTEX) {
        read_vortex(reader, entry->section);
        const bool stands_still = reader->preset.velocity[0] == 0 && reader->preset.velocity[1] == 0;
        problem->exact = field_of(reader, isentropic_vortex, stands_still ? 0 : ESDG_OF_TIME);
    }
    esdg_document_drop_superseded(&reader->document, entry);
}

#include "case/case.h"

#include <stdlib.h>
#include <string.h>

#include "base/options.h"
#include "case/reader.h"

enum { OF_ALL = ESDG_OF_SPACE | ESDG_OF_TIME, SPARE_FIELDS = 8 };

static const int64_t most_steps = 1000000000000000;

// Of two keys that exclude each other, a setting beats the file.
static void keep_one(EsdgDocument *document, EsdgEntry **first, EsdgEntry **second) {
    if (!*first || !*second)
        return;
    const bool first_is_set = (*first)->line == ESDG_FROM_SETTING;
    if (first_is_set == ((*second)->line == ESDG_FROM_SETTING))
        esdg_mistake(document, *second, "cannot be combined with %s; remove one", (*first)->key);
    EsdgEntry **loser = first_is_set ? second : first;
    (*loser)->is_gone = true;
    *loser = NULL;
}

static double read_or(EsdgCaseReader *reader, EsdgSection *section, const char *key, EsdgRange range,
                      const char *fallback) {
    return esdg_read_number(reader, esdg_document_find_or(&reader->document, section, key, fallback), range, NAN);
}

static int choose_or(EsdgCaseReader *reader, EsdgSection *section, const char *key, const char *const *names) {
    const int choice =
        esdg_read_choice(reader, esdg_document_find_or(&reader->document, section, key, names[0]), names);
    return choice < 0 ? 0 : choice;
}

static void read_viscosity_law(EsdgCaseReader *reader, EsdgSection *section, EsdgGas *gas) {
    static const char *const laws[] = {"constant", "sutherland", NULL};
    EsdgDocument *document = &reader->document;
    const EsdgEntry *law = esdg_document_find_or(document, section, "viscosity_law", laws[0]);
    const int choice = esdg_read_choice(reader, law, laws);
    const EsdgEntry *reference = esdg_document_find(document, section, "reference_temperature");
    const EsdgEntry *offset = esdg_document_find(document, section, "sutherland_temperature");
    gas->sutherland = choice == 1;
    gas->reference_temperature = esdg_read_number(reader, reference, ESDG_POSITIVE, 1);
    gas->sutherland_temperature = esdg_read_number(reader, offset, ESDG_NOT_NEGATIVE, 0);
    if (gas->sutherland && (!reference || !offset))
        esdg_mistake(document, law,
                     "needs reference_temperature and sutherland_temperature; for air in SI units they are 273.15 and "
                     "110.4, with viscosity = 1.716e-5");
    if (law->line == ESDG_FROM_DEFAULT && (reference || offset))
        esdg_mistake(document, reference ? reference : offset, "has no effect without viscosity_law = sutherland");
}

static void read_gas(EsdgCaseReader *reader, EsdgGas *gas) {
    EsdgSection *section = esdg_document_section(&reader->document, "gas");
    const EsdgEntry *gamma = esdg_document_find(&reader->document, section, "gamma");
    gas->gamma = esdg_read_number(reader, gamma, ESDG_ANY_NUMBER, NAN);
    if (gas->gamma <= 1)
        esdg_mistake(&reader->document, gamma, "must be above 1, but is %g", gas->gamma);
    gas->gas_constant = read_or(reader, section, "gas_constant", ESDG_POSITIVE, NULL);
    gas->viscosity = read_or(reader, section, "viscosity", ESDG_NOT_NEGATIVE, "0");
    gas->prandtl = read_or(reader, section, "prandtl", ESDG_POSITIVE, "0.71");
    read_viscosity_law(reader, section, gas);
}

static void read_scheme(EsdgCaseReader *reader, EsdgProblem *problem) {
    static const char *const fluxes[] = {"chandrashekar", "ranocha", "pirozzoli", "weak", NULL};
    static const char *const solvers[] = {"roe", "rusanov", "none", "roe-harten", "llf", "hllc", NULL};
    EsdgSection *section = esdg_document_section(&reader->document, "scheme");
    const EsdgEntry *degree = esdg_document_find_or(&reader->document, section, "degree", "3");
    problem->degree = (int)esdg_read_integer(reader, degree, 1, ESDG_MAX_DEGREE, 1);
    problem->volume_flux = (EsdgVolumeFlux)choose_or(reader, section, "volume_flux", fluxes);
    problem->riemann = (EsdgRiemann)choose_or(reader, section, "riemann", solvers);
}

// The field as it is at time 0.
static const EsdgField *frozen(EsdgField *field) {
    if (field)
        field->variables &= ~(unsigned)ESDG_OF_TIME;
    return field;
}

static void read_fields(EsdgCaseReader *reader, EsdgCase *config) {
    static const EsdgComponent conserved[ESDG_VARIABLES] = {
        {.key = "rho"}, {.key = "rhou"}, {.key = "rhov"}, {.key = "rhow"}, {.key = "rhoe"}};
    EsdgDocument *document = &reader->document;
    EsdgProblem *problem = &config->problem;
    EsdgSection *initial = esdg_document_section(document, "initial");
    const EsdgEntry *preset = esdg_document_find(document, initial, "preset");
    if (preset)
        esdg_read_preset(reader, preset, config);
    else
        problem->initial = frozen(esdg_read_field(reader, initial, esdg_primitive_components, OF_ALL, true));
    const EsdgField *source =
        esdg_read_field(reader, esdg_document_section(document, "source"), conserved, OF_ALL, true);
    const EsdgField *exact =
        esdg_read_field(reader, esdg_document_section(document, "exact"), esdg_primitive_components, OF_ALL, true);
    problem->source = source ? source : problem->source;
    problem->exact = exact ? exact : problem->exact;
    if (!preset && !problem->initial && exact) {
        EsdgField *copy = esdg_new_field(reader);
        *copy = *exact;
        copy->is_copy = true;
        problem->initial = frozen(copy);
    }
    if (!preset && !problem->initial)
        esdg_mistake_in_section(document, initial, "needs a preset, or rho and p with any of u, v and w");
}

static void read_sponge(EsdgCaseReader *reader, EsdgProblem *problem) {
    static const EsdgComponent rate[ESDG_VARIABLES] = {{"strength", ESDG_NOT_NEGATIVE}};
    EsdgSection *section = esdg_document_section(&reader->document, "sponge");
    problem->sponge_strength = esdg_read_field(reader, section, rate, ESDG_OF_SPACE, true);
    const EsdgField *target = esdg_read_field(reader, section, esdg_primitive_components, ESDG_OF_SPACE, true);
    if (problem->sponge_strength)
        problem->sponge_target = target ? target : problem->initial;
    else if (target)
        esdg_mistake_in_section(&reader->document, section, "needs a strength: a rate, as a formula of x, y and z");
}

static void read_step_control(EsdgCaseReader *reader, EsdgSection *section, EsdgCaseTime *time) {
    static const char *const controls[] = {"cfl", "error", NULL};
    EsdgDocument *document = &reader->document;
    EsdgEntry *control = esdg_document_find(document, section, "control");
    EsdgEntry *cfl = esdg_document_find(document, section, "cfl"), *dt = esdg_document_find(document, section, "dt");
    EsdgEntry *tolerance = esdg_document_find(document, section, "tolerance");
    const int choice = control ? esdg_read_choice(reader, control, controls) : -1;
    keep_one(document, &control, &dt);
    if (choice >= 0)
        keep_one(document, &control, choice == ESDG_STEP_ERROR ? &cfl : &tolerance);
    keep_one(document, &cfl, &dt);
    keep_one(document, &tolerance, &dt);
    keep_one(document, &cfl, &tolerance);
    if (dt) {
        time->control = ESDG_STEP_FIXED;
        time->dt = esdg_read_number(reader, dt, ESDG_POSITIVE, NAN);
    } else if (tolerance || (control && choice == ESDG_STEP_ERROR)) {
        time->control = ESDG_STEP_ERROR;
        time->tolerance = read_or(reader, section, "tolerance", ESDG_POSITIVE, "1e-6");
        if (tolerance && (time->tolerance < 1e-14 || time->tolerance > 0.1))
            esdg_mistake(document, tolerance, "must be from 1e-14 to 0.1, but is %g", time->tolerance);
    } else {
        time->cfl = read_or(reader, section, "cfl", ESDG_POSITIVE, "0.9");
    }
}

static void read_time(EsdgCaseReader *reader, EsdgCaseTime *time) {
    EsdgDocument *document = &reader->document;
    EsdgSection *section = esdg_document_section(document, "time");
    const EsdgEntry *end = esdg_document_find(document, section, "end");
    const EsdgEntry *steps = esdg_document_find(document, section, "steps");
    time->end = esdg_read_number(reader, end, ESDG_NOT_NEGATIVE, INFINITY);
    time->steps = esdg_read_integer(reader, steps, 0, most_steps, INT64_MAX);
    if (!end && !steps)
        esdg_mistake_in_section(document, section, "needs end or steps, to say when the run stops");
    read_step_control(reader, section, time);
}

// A prefix that ends in a slash is a folder for the default name.
static const char *read_prefix(EsdgCaseReader *reader, const EsdgEntry *entry) {
    const char *path = reader->document.path, *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path, *dot = strrchr(name, '.');
    const int name_length = (int)(dot && dot != name ? (size_t)(dot - name) : strlen(name));
    if (!entry)
        return esdg_pool_format(&reader->document.pool, "%.*s", (int)(name - path) + name_length, path);
    const char *prefix = esdg_read_path(reader, entry);
    if (prefix && *prefix && prefix[strlen(prefix) - 1] == '/')
        return esdg_pool_format(&reader->document.pool, "%s%.*s", prefix, name_length, name);
    return prefix;
}

static void read_output(EsdgCaseReader *reader, EsdgCase *config) {
    EsdgDocument *document = &reader->document;
    EsdgCaseOutput *output = &config->output;
    EsdgSection *section = esdg_document_section(document, "output");
    output->prefix = read_prefix(reader, esdg_document_find(document, section, "prefix"));
    output->snapshot_interval = read_or(reader, section, "snapshot_interval", ESDG_POSITIVE, NULL);
    output->monitor_interval = read_or(reader, section, "monitor_interval", ESDG_NOT_NEGATIVE, NULL);
    output->forces_interval = read_or(reader, section, "forces_interval", ESDG_NOT_NEGATIVE, NULL);
    output->probes_interval = read_or(reader, section, "probes_interval", ESDG_NOT_NEGATIVE, NULL);
    const EsdgEntry *interval = esdg_document_find_or(document, section, "checkpoint_interval", "1:00:00");
    if (!esdg_parse_duration(esdg_read_word(reader, interval), &output->checkpoint_seconds))
        output->checkpoint_seconds = esdg_read_number(reader, interval, ESDG_NOT_NEGATIVE, NAN);
    const EsdgEntry *kept = esdg_document_find_or(document, section, "checkpoints_kept", "2");
    output->checkpoints_kept = (int)esdg_read_integer(reader, kept, 1, 1000000, 1);

    section = esdg_document_section(document, "average");
    config->problem.keeps_averages = section->line != ESDG_FROM_DEFAULT;
    output->average_start =
        esdg_read_number(reader, esdg_document_find(document, section, "start"), ESDG_NOT_NEGATIVE, 0);
}

EsdgStatus esdg_case_parse(const char *path, const char *text, const char *const *settings, int setting_count,
                           EsdgCase *out) {
    *out = (EsdgCase){.reader = calloc(1, sizeof *out->reader)};
    if (!out->reader)
        return esdg_fail(ESDG_SYSTEM_ERROR, "%s: out of memory", path);
    EsdgDocument *document = &out->reader->document;
    const EsdgStatus status = esdg_document_split(document, path, text, settings, setting_count);
    if (status)
        return status;
    const EsdgEntry *file = esdg_document_find(document, esdg_document_section(document, "mesh"), "file");
    out->mesh_path = file ? esdg_read_path(out->reader, file) : NULL;
    out->reader->fields = ESDG_NEW(&document->pool, EsdgField, document->section_count + SPARE_FIELDS);
    return esdg_pool_status(&document->pool);
}

EsdgStatus esdg_case_resolve(EsdgCase *config, const EsdgMeshHeader *mesh) {
    EsdgCaseReader *reader = config->reader;
    reader->mesh = mesh;
    esdg_read_constants(reader);
    read_gas(reader, &config->problem.gas);
    read_scheme(reader, &config->problem);
    read_fields(reader, config);
    read_sponge(reader, &config->problem);
    esdg_read_boundaries(reader, &config->problem);
    read_time(reader, &config->time);
    config->problem.estimates_error = config->time.control == ESDG_STEP_ERROR;
    read_output(reader, config);
    esdg_read_reference(reader, config);
    esdg_read_forces(reader, config);
    esdg_read_probes(reader, config);
    reader->mesh = NULL;
    config->text = esdg_document_write(&reader->document);
    const EsdgStatus status = esdg_document_report(&reader->document);
    return status || config->text ? status : esdg_fail(ESDG_SYSTEM_ERROR, "%s: out of memory", reader->document.path);
}

EsdgStatus esdg_case_restore(const char *snapshot_path, const char *text, const EsdgMeshHeader *mesh, EsdgCase *out) {
    const EsdgStatus status = esdg_case_parse(snapshot_path, text, NULL, 0, out);
    return status ? status : esdg_case_resolve(out, mesh);
}

void esdg_case_release(EsdgCase *config) {
    EsdgCaseReader *reader = config->reader;
    for (int i = 0; reader && i < reader->field_count; i++)
        for (int v = 0; v < ESDG_VARIABLES && !reader->fields[i].is_copy; v++)
            esdg_expression_release(&reader->fields[i].formulas[v]);
    if (reader)
        esdg_pool_release(&reader->document.pool);
    free(reader);
    *config = (EsdgCase){0};
}

#include "case/case.h"

#include <stdlib.h>

#include "case/sections.h"
#include "case/split.h"

enum { OF_ALL = ESDG_OF_SPACE | ESDG_OF_TIME, SPARE_FIELDS = 14 };

static void decide_on_estimates(EsdgCaseTime *time, EsdgProblem *problem) {
    time->measures_limit = time->is_cfl_auto && time->steps == INT64_MAX && time->levels != 1 &&
                           time->rule == ESDG_RULE_AUTO && time->scheme == ESDG_SCHEME_AUTO &&
                           problem->riemann != ESDG_RIEMANN_NONE && problem->shock_capturing != ESDG_SHOCKS_ON;
    problem->estimates_error = time->control == ESDG_STEP_ERROR || time->measures_limit ||
                               (time->cfl > 1 && time->scheme <= ESDG_SCHEME_CARPENTER_KENNEDY);
}

// The field as it is at time 0.
static const EsdgField *frozen(EsdgField *field) {
    if (field)
        field->variables &= ~(unsigned)ESDG_OF_TIME;
    return field;
}

static void start_from_freestream(EsdgCaseReader *reader, EsdgSection *initial, EsdgProblem *problem) {
    problem->initial = reader->freestream;
    if (esdg_document_next(&reader->document, initial, NULL))
        esdg_mistake_in_section(&reader->document, initial,
                                "cannot be combined with [freestream], which is the first state too; remove one");
    initial->is_gone = true;
}

static void read_fields(EsdgCaseReader *reader, EsdgCase *config) {
    static const EsdgComponent conserved[ESDG_VARIABLES] = {
        {.key = "rho"}, {.key = "rhou"}, {.key = "rhov"}, {.key = "rhow"}, {.key = "rhoe"}};
    EsdgDocument *document = &reader->document;
    EsdgProblem *problem = &config->problem;
    EsdgSection *initial = esdg_document_section(document, "initial");
    const EsdgEntry *preset = esdg_document_find(document, initial, "preset");
    if (reader->freestream)
        start_from_freestream(reader, initial, problem);
    else if (preset)
        esdg_read_preset(reader, preset, config);
    else
        problem->initial = frozen(esdg_read_field(reader, initial, esdg_primitive_components, OF_ALL, true));
    const EsdgField *source =
        esdg_read_field(reader, esdg_document_section(document, "source"), conserved, OF_ALL | ESDG_OF_STATE, true);
    const EsdgField *exact =
        esdg_read_field(reader, esdg_document_section(document, "exact"), esdg_primitive_components, OF_ALL, true);
    if (reader->steady && problem->source && !source)
        esdg_mistake(document, preset, "its source depends on t, so it has no [steady] state");
    problem->source = source ? source : problem->source;
    problem->exact = exact ? exact : problem->exact;
    if (!preset && !problem->initial && exact) {
        EsdgField *copy = esdg_new_field(reader);
        *copy = *exact;
        copy->is_copy = true;
        problem->initial = frozen(copy);
    }
    if (!preset && !problem->initial)
        esdg_mistake_in_section(document, initial,
                                "needs a preset, or rho and p with any of u, v and w; or give a [freestream]");
}

static const EsdgField *read_body_force(EsdgCaseReader *reader, const char *key) {
    const EsdgEntry *entry =
        esdg_document_find(&reader->document, esdg_document_section(&reader->document, "source"), key);
    EsdgField *field = entry ? esdg_new_field(reader) : NULL;
    esdg_read_field_vector(reader, entry, OF_ALL | ESDG_OF_STATE, field);
    return field;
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
    esdg_read_gas(reader, &config->problem.gas);
    esdg_read_steady(reader, config);
    esdg_read_scheme(reader, &config->problem);
    read_fields(reader, config);
    config->problem.gravity = read_body_force(reader, "gravity");
    config->problem.force = read_body_force(reader, "force");
    read_sponge(reader, &config->problem);
    esdg_read_boundaries(reader, config);
    esdg_read_shock_viscosity(reader, &config->problem);
    esdg_read_time(reader, &config->time);
    decide_on_estimates(&config->time, &config->problem);
    esdg_read_output(reader, config);
    esdg_read_reference(reader, config);
    esdg_read_forces(reader, config);
    esdg_read_probes(reader, config);
    esdg_refuse_idle_constants(reader);
    reader->mesh = NULL;
    config->text = esdg_document_write(&reader->document);
    const EsdgStatus status = esdg_document_report(&reader->document);
    return status || config->text ? status : esdg_fail(ESDG_SYSTEM_ERROR, "%s: out of memory", reader->document.path);
}

EsdgStatus esdg_case_restore(const char *snapshot_path, const char *text, const EsdgMeshHeader *mesh, EsdgCase *out) {
    return esdg_case_restore_changed(snapshot_path, text, NULL, 0, mesh, out);
}

EsdgStatus esdg_case_restore_changed(const char *snapshot_path, const char *text, const char *const *settings,
                                     int setting_count, const EsdgMeshHeader *mesh, EsdgCase *out) {
    const EsdgStatus status = esdg_case_parse(snapshot_path, text, settings, setting_count, out);
    if (status)
        return status;
    out->reader->is_stored = true;
    return esdg_case_resolve(out, mesh);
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

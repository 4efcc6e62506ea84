// [time]: when the run stops, and how long its steps are.
#include <strings.h>

#include "case/sections.h"

static const double default_cfl = 0.9;
static const int64_t most_steps = 1000000000000000;

static void read_step_control(EsdgCaseReader *reader, EsdgSection *section, EsdgCaseTime *time) {
    static const char *const controls[] = {"cfl", "error", NULL};
    EsdgDocument *document = &reader->document;
    EsdgEntry *control = esdg_document_find(document, section, "control");
    EsdgEntry *cfl = esdg_document_find(document, section, "cfl"), *dt = esdg_document_find(document, section, "dt");
    EsdgEntry *tolerance = esdg_document_find(document, section, "tolerance");
    const int choice = control ? esdg_read_choice(reader, control, controls) : -1;
    esdg_keep_one(reader, &control, &dt);
    if (choice >= 0)
        esdg_keep_one(reader, &control, choice == ESDG_STEP_ERROR ? &cfl : &tolerance);
    esdg_keep_one(reader, &cfl, &dt);
    esdg_keep_one(reader, &tolerance, &dt);
    esdg_keep_one(reader, &cfl, &tolerance);
    if (dt) {
        time->control = ESDG_STEP_FIXED;
        time->dt = esdg_read_number(reader, dt, ESDG_POSITIVE, NAN);
    } else if (tolerance || (control && choice == ESDG_STEP_ERROR)) {
        time->control = ESDG_STEP_ERROR;
        time->tolerance = esdg_read_number_or(reader, section, "tolerance", ESDG_POSITIVE, "1e-6");
        if (tolerance && (time->tolerance < 1e-14 || time->tolerance > 0.1))
            esdg_mistake(document, tolerance, "must be from 1e-14 to 0.1, but is %g", time->tolerance);
    } else {
        const EsdgEntry *share = esdg_document_find_or(document, section, "cfl", "auto");
        time->is_cfl_auto = !share || strcasecmp(esdg_read_word(reader, share), "auto") == 0;
        time->cfl = time->is_cfl_auto ? default_cfl : esdg_read_number(reader, share, ESDG_POSITIVE, default_cfl);
    }
}

static void read_levels(EsdgCaseReader *reader, EsdgSection *section, EsdgCaseTime *time) {
    static const char *const rules[] = {"auto", "cautious", "sharp", NULL};
    EsdgDocument *document = &reader->document;
    const EsdgEntry *levels = esdg_document_find_or(document, section, "levels", "auto");
    const char *word = levels ? esdg_read_word(reader, levels) : NULL;
    if (word && strcasecmp(word, "auto") != 0)
        time->levels = (int)esdg_read_integer(reader, levels, 1, ESDG_MOST_LEVELS, 1);
    if (time->levels > 1 && time->control == ESDG_STEP_ERROR)
        esdg_mistake(document, levels,
                     "must be auto or 1 with control = error, whose estimate needs one step everywhere");
    const int rule = esdg_read_choice(reader, esdg_document_find_or(document, section, "rule", "auto"), rules);
    time->rule = rule < 0 ? ESDG_RULE_AUTO : (EsdgStepRule)rule;
}

static void read_scheme(EsdgCaseReader *reader, EsdgSection *section, EsdgCaseTime *time) {
    static const char *const schemes[] = {"auto", "carpenter-kennedy", "toulorge-desmet", "niegemann", NULL};
    const EsdgEntry *entry = esdg_document_find_or(&reader->document, section, "scheme", "auto");
    const int scheme = esdg_read_choice(reader, entry, schemes);
    time->scheme = scheme < 0 ? ESDG_SCHEME_AUTO : (EsdgTimeScheme)scheme;
    if (scheme > ESDG_SCHEME_CARPENTER_KENNEDY && (time->levels > 1 || time->control == ESDG_STEP_ERROR))
        esdg_mistake(&reader->document, entry, "must be auto or carpenter-kennedy with %s, as no other scheme has %s",
                     time->levels > 1 ? "several levels" : "control = error",
                     time->levels > 1 ? "them" : "an error estimate");
}

void esdg_read_time(EsdgCaseReader *reader, EsdgCaseTime *time) {
    EsdgDocument *document = &reader->document;
    EsdgSection *section = esdg_section_unless_steady(reader, "time");
    if (!section) {
        *time = (EsdgCaseTime){.end = INFINITY, .steps = INT64_MAX, .cfl = default_cfl};
        return;
    }
    const EsdgEntry *end = esdg_document_find(document, section, "end");
    const EsdgEntry *steps = esdg_document_find(document, section, "steps");
    time->end = esdg_read_number(reader, end, ESDG_NOT_NEGATIVE, INFINITY);
    time->steps = esdg_read_integer(reader, steps, 0, most_steps, INT64_MAX);
    if (!end && !steps)
        esdg_mistake_in_section(document, section, "needs end or steps, to say when the run stops; or give [steady]");
    read_step_control(reader, section, time);
    read_levels(reader, section, time);
    read_scheme(reader, section, time);
}

// [constants], in any order, together with the gas's own two, which formulas may use as well.
#include <strings.h>

#include "case/reader.h"

// A constant of the case hides a built-in one of the same name.
static void declare(EsdgCaseReader *reader, const EsdgEntry **pending, const char *name, const EsdgEntry *entry,
                    double value) {
    for (int i = 0; i < reader->constant_count; i++)
        if (strcasecmp(reader->constants[i].name, name) == 0)
            return;
    pending[reader->constant_count] = entry;
    reader->constants[reader->constant_count++] = (EsdgConstant){name, value};
}

// One sweep over those still pending; whether any was settled.
static bool evaluate_pending(EsdgCaseReader *reader, const EsdgEntry **pending, int own_count, bool *has_failed) {
    const EsdgScope scope = {reader->constants, reader->constant_count, 0, NULL};
    bool progress = false;
    for (int i = 0; i < reader->constant_count; i++) {
        if (!pending[i])
            continue;
        EsdgExpression formula;
        const EsdgStatus status = esdg_expression_compile(esdg_read_word(reader, pending[i]), &scope, &formula);
        if (!status && isnan(formula.value))
            continue;
        // This records the mistake; [gas] does so for its own.
        reader->constants[i].value =
            status && i < own_count ? esdg_read_number(reader, pending[i], ESDG_ANY_NUMBER, NAN) : formula.value;
        *has_failed |= status != ESDG_OK;
        pending[i] = NULL;
        progress = true;
    }
    return progress;
}

void esdg_read_constants(EsdgCaseReader *reader) {
    EsdgDocument *document = &reader->document;
    const int capacity = document->entry_count + 4;
    reader->constants = ESDG_NEW(&document->pool, EsdgConstant, capacity);
    const EsdgEntry **pending = ESDG_NEW(&document->pool, const EsdgEntry *, capacity);
    if (!reader->constants || !pending)
        return;
    const EsdgSection *section = esdg_document_section(document, "constants");
    for (EsdgEntry *entry = NULL; (entry = esdg_document_next(document, section, entry));) {
        entry->is_used = true;
        if (esdg_expression_refuse_name(entry->key))
            esdg_mistake(document, entry, "%s", esdg_expression_refuse_name(entry->key));
        else
            declare(reader, pending, entry->key, entry, NAN);
    }
    const int own_count = reader->constant_count;
    EsdgSection *gas = esdg_document_section(document, "gas");
    declare(reader, pending, "gamma", esdg_document_find_or(document, gas, "gamma", "1.4"), NAN);
    declare(reader, pending, "gas_constant", esdg_document_find_or(document, gas, "gas_constant", "1"), NAN);
    declare(reader, pending, "pi", NULL, M_PI);
    declare(reader, pending, "_pi", NULL, M_PI);
    bool has_failed = false;
    while (evaluate_pending(reader, pending, own_count, &has_failed))
        continue;
    for (int i = 0; i < reader->constant_count && !has_failed; i++)
        if (pending[i])
            esdg_mistake(document, pending[i],
                         "rests on a constant that is defined by itself, directly or through others");
}

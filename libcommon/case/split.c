// From text to sections and keys. An INI library would limit the length of lines and the characters of section names,
// which here are whatever a mesher called its boundaries.
#include <string.h>

#include "case/document.h"

enum { IMPLIED_SECTIONS = 16, IMPLIED_ENTRIES = 64 };

static const char *const spaces[] = {" ", "\t", "\f", "\v", "\x1a", "\u00a0", "\u200b", "\u202f", "\ufeff", NULL};
static const char *const quotes[][2] = {{"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}};

static bool begins_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static size_t space_length(const char *text) {
    for (int i = 0; spaces[i]; i++)
        if (begins_with(text, spaces[i]))
            return strlen(spaces[i]);
    return 0;
}

static char *skip_spaces(char *text) {
    while (space_length(text))
        text += space_length(text);
    return text;
}

char *esdg_trim(char *text) {
    text = skip_spaces(text);
    char *end = text;
    for (char *at = text; *at; at = skip_spaces(end))
        end = at + 1;
    *end = '\0';
    return text;
}

static const char *const *opening_quote(const char *text) {
    for (size_t i = 0; i < sizeof quotes / sizeof *quotes; i++)
        if (begins_with(text, quotes[i][0]))
            return quotes[i];
    return NULL;
}

const char *esdg_skip_quotation(const char *text) {
    const char *const *pair = opening_quote(text);
    const char *closing = pair ? strstr(text + strlen(pair[0]), pair[1]) : NULL;
    return closing ? closing + strlen(pair[1]) : NULL;
}

char *esdg_unquote(char *text) {
    const char *const *pair = opening_quote(text);
    const char *after = esdg_skip_quotation(text);
    if (!pair || !after || *after)
        return text;
    text[strlen(text) - strlen(pair[1])] = '\0';
    return text + strlen(pair[0]);
}

// A # inside a word belongs to it, as in a path; values that cannot hold one cut it off later.
static size_t length_before_comment(const char *value) {
    bool starts_word = true;
    const char *at = value;
    while (*at && *at != ';' && !(*at == '#' && starts_word)) {
        const char *after = starts_word ? esdg_skip_quotation(at) : NULL;
        const size_t space = space_length(at);
        starts_word = after || space || *at == ',';
        at = after ? after : at + (space ? space : 1);
    }
    return (size_t)(at - value);
}

static bool is_blank_or_comment(char *text) {
    return strchr(";#", *skip_spaces(text));
}

static EsdgSection *add_section(EsdgDocument *document, char *name, int line) {
    name = esdg_unquote(esdg_trim(name));
    char *dot = strchr(name, '.');
    if (dot)
        *dot = '\0';
    return esdg_document_add_section(document, esdg_trim(name), dot ? esdg_unquote(esdg_trim(dot + 1)) : NULL, line);
}

// The name ends at the first bracket that ends the line, so it may hold others.
static EsdgSection *split_heading(EsdgDocument *document, char *text, int line) {
    char *end = strchr(text, ']');
    while (end && !is_blank_or_comment(end + 1))
        end = strchr(end + 1, ']');
    if (!end) {
        esdg_mistake_at_line(document, line, "'%.80s': a section's name must end with ] and have the line to itself",
                             text);
        end = text + strcspn(text, "];#");
    }
    *end = '\0';
    return add_section(document, text + 1, line);
}

static void split_entry(EsdgDocument *document, EsdgSection *section, char *text, int line) {
    char *separator = text + strcspn(text, "=:;");
    if (!*separator || *separator == ';' || separator == text) {
        esdg_mistake_at_line(document, line, "'%.80s': expected KEY = VALUE, a [section] or a comment", text);
        return;
    }
    *separator = '\0';
    char *value = separator + 1;
    value[length_before_comment(value)] = '\0';
    const EsdgEntry entry = {
        .section = section, .key = esdg_unquote(esdg_trim(text)), .value = esdg_trim(value), .line = line};
    if (!section)
        esdg_mistake_at_line(document, line, "'%.80s' stands before the first [section]", entry.key);
    else if (!*entry.value)
        esdg_mistake(document, &entry, "has no value");
    else
        document->entries[document->entry_count++] = entry;
}

static void split_lines(EsdgDocument *document, char *text) {
    EsdgSection *section = NULL;
    for (int line = 1; *text; line++) {
        char *end = text + strcspn(text, "\r\n");
        char *next = end + (*end != '\0') + begins_with(end, "\r\n");
        *end = '\0';
        char *content = esdg_trim(text);
        if (*content == '[')
            section = split_heading(document, content, line);
        else if (!is_blank_or_comment(content))
            split_entry(document, section, content, line);
        text = next;
    }
}

static void split_setting(EsdgDocument *document, const char *setting) {
    char *text = esdg_document_copy(document, setting);
    char *equals = strchr(text, '=');
    char *dot = equals ? memrchr(text, '.', (size_t)(equals - text)) : NULL;
    if (!dot || strpbrk(text, "\r\n")) {
        esdg_mistake_at_line(document, ESDG_FROM_SETTING, "--set '%.200s': expected SECTION.KEY=VALUE", setting);
        return;
    }
    *dot = *equals = '\0';
    const char *value = esdg_trim(equals + 1);
    // A command line has no comments, and the resolved case must not gain any.
    if (value[length_before_comment(value)])
        value = esdg_pool_format(&document->pool, strchr(value, '"') ? "'%s'" : "\"%s\"", value);
    document->entries[document->entry_count++] = (EsdgEntry){.section = add_section(document, text, ESDG_FROM_SETTING),
                                                             .key = esdg_trim(dot + 1),
                                                             .value = value ? value : "",
                                                             .line = ESDG_FROM_SETTING};
}

static int count_characters(const char *text, const char *wanted) {
    int count = 0;
    for (; *text; text++)
        count += strchr(wanted, *text) != NULL;
    return count;
}

EsdgStatus esdg_document_split(EsdgDocument *document, const char *path, const char *text, const char *const *settings,
                               int setting_count) {
    EsdgPool *pool = &document->pool;
    document->path = esdg_document_copy(document, path);
    document->sections = ESDG_NEW(pool, EsdgSection, count_characters(text, "[") + setting_count + IMPLIED_SECTIONS);
    document->entries = ESDG_NEW(pool, EsdgEntry, count_characters(text, "=:") + setting_count + IMPLIED_ENTRIES);
    if (!document->sections || !document->entries)
        return esdg_pool_status(pool);
    split_lines(document, esdg_document_copy(document, text));
    for (int i = 0; i < setting_count; i++)
        split_setting(document, settings[i]);
    esdg_document_settle(document);
    return esdg_pool_status(pool);
}

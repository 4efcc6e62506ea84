#include "picture/series.h"

#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/safe_file.h"
#include "base/text.h"

typedef struct Entry {
    double time;
    const char *file; // as XML text
    struct Entry *later;
} Entry;

typedef struct PostSeries {
    const char *path;
    Entry *earliest;
    bool is_announced;
    struct PostSeries *next;
} Series;

static const char before_time[] = "<DataSet timestep=\"", before_file[] = "\" file=\"";

static void insert(EsdgPool *pool, Series *series, double time, const char *file) {
    Entry **at = &series->earliest;
    for (; *at && (*at)->time <= time; at = &(*at)->later)
        if (strcmp((*at)->file, file) == 0)
            return;
    Entry *entry = ESDG_NEW(pool, Entry, 1);
    const char *copy = esdg_pool_format(pool, "%s", file);
    if (entry && copy) {
        *entry = (Entry){time, copy, *at};
        *at = entry;
    }
}

// Knows only the lines that write_series writes.
static void take_earlier_entries(EsdgPool *pool, Series *series, double before, const char *except) {
    FILE *in = fopen(series->path, "r");
    if (!in)
        return;
    char *line = NULL;
    for (size_t capacity = 0; getline(&line, &capacity, in) >= 0;) {
        if (strncmp(line, before_time, strlen(before_time)) != 0)
            continue;
        char *file = NULL;
        const double time = strtod(line + strlen(before_time), &file);
        if (strncmp(file, before_file, strlen(before_file)) != 0)
            continue;
        file += strlen(before_file);
        file[strcspn(file, "\"")] = '\0';
        if (time < before && strcmp(file, except) != 0)
            insert(pool, series, time, file);
    }
    free(line);
    fclose(in);
}

static EsdgStatus write_series(const Series *series) {
    EsdgSafeFile file;
    const EsdgStatus status = esdg_safe_file_open(series->path, &file);
    if (!status) {
        fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n", file.stream);
        for (const Entry *entry = series->earliest; entry; entry = entry->later)
            fprintf(file.stream, "%s%.17g%s%s\"/>\n", before_time, entry->time, before_file, entry->file);
        fputs("</Collection>\n</VTKFile>\n", file.stream);
    }
    return esdg_safe_file_finish(&file, status);
}

// The caller frees it. NULL without memory.
static char *file_name_as_xml(const char *path) {
    const char *slash = strrchr(path, '/');
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    esdg_write_xml_text(out, slash ? slash + 1 : path);
    fclose(out);
    return text;
}

EsdgStatus post_series_add(EsdgPool *pool, PostSeriesList *list, const char *series_path, const char *picture_path,
                           double time) {
    Series **at = &list->first;
    while (*at && strcmp((*at)->path, series_path) != 0)
        at = &(*at)->next;
    if (!*at) {
        const char *path = esdg_pool_format(pool, "%s", series_path);
        *at = path ? ESDG_NEW(pool, Series, 1) : NULL;
        if (!*at)
            return esdg_pool_status(pool);
        (*at)->path = path;
    }
    Series *series = *at;
    char *file = file_name_as_xml(picture_path);
    if (!file)
        return esdg_fail(ESDG_SYSTEM_ERROR, "out of memory");
    if (list->continues && !series->earliest)
        take_earlier_entries(pool, series, time, file);
    insert(pool, series, time, file);
    free(file);
    const bool has_several = series->earliest && series->earliest->later;
    EsdgStatus status = esdg_pool_status(pool);
    if (!status && (has_several || list->continues))
        status = write_series(series);
    series->is_announced |= !status && has_several;
    return status;
}

void post_series_print(const PostSeriesList *list) {
    for (const Series *series = list->first; series; series = series->next)
        if (series->is_announced)
            esdg_print_path(series->path);
}

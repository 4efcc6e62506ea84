#include "base/options.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

enum { MOST_OPTIONS = 64 };

static EsdgStatus refuse_unknown_option(const char *typed, const struct option *options) {
    const char *names[MOST_OPTIONS + 1] = {NULL};
    int count = 0;
    for (; count < MOST_OPTIONS && options[count].name; count++)
        names[count] = options[count].name;
    char name[128];
    const char *start = typed + strspn(typed, "-");
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    const char *nearest = esdg_nearest_name(name, names, count);
    if (nearest && strcmp(nearest, name) == 0 && strchr(typed, '='))
        return esdg_fail(ESDG_BAD_INPUT, "option --%s takes no value", name);
    if (nearest)
        return esdg_fail(ESDG_BAD_INPUT, "unknown option '%s'; did you mean --%s?", typed, nearest);
    return esdg_fail(ESDG_BAD_INPUT, "unknown option '%s'; see --help", typed);
}

EsdgStatus esdg_option_next(int argc, char **argv, const char *letters, const struct option *options, int *code) {
    opterr = 0;
    *code = getopt_long(argc, argv, letters, options, NULL);
    if (*code == ':')
        return esdg_fail(ESDG_BAD_INPUT, "option %s needs a value; see --help", argv[optind - 1]);
    if (*code != '?')
        return ESDG_OK;
    if (optopt > 0 && optopt < 128 && strncmp(argv[optind - 1], "--", 2) != 0)
        return esdg_fail(ESDG_BAD_INPUT, "unknown option '-%c'; see --help", optopt);
    return refuse_unknown_option(argv[optind - 1], options);
}

EsdgStatus esdg_option_choice(const char *what, const char *word, const char *const *names, int *choice) {
    char list[1024] = "";
    int count = 0;
    for (; names[count]; count++) {
        if (strcasecmp(word, names[count]) == 0) {
            *choice = count;
            return ESDG_OK;
        }
        const size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%s", count ? ", " : "", names[count]);
    }
    const char *nearest = esdg_nearest_name(word, names, count);
    if (nearest)
        return esdg_fail(ESDG_BAD_INPUT, "%s: '%s' is not one of %s; did you mean '%s'?", what, word, list, nearest);
    return esdg_fail(ESDG_BAD_INPUT, "%s: '%s' is not one of %s", what, word, list);
}

EsdgStatus esdg_option_integer(const char *what, const char *text, int64_t least, int64_t most, int64_t *value) {
    char *end = NULL;
    errno = 0;
    *value = strtoll(text, &end, 10);
    if (errno || end == text || *end || *value < least || *value > most)
        return esdg_fail(ESDG_BAD_INPUT, "%s: '%s' is not a whole number from %" PRId64 " to %" PRId64, what, text,
                         least, most);
    return ESDG_OK;
}

EsdgStatus esdg_option_numbers(const char *what, const char *text, int least, int most, double *values, int *count) {
    int found = 0;
    for (const char *at = text; found < most;) {
        char *end = NULL;
        values[found] = strtod(at, &end);
        if (end == at || !isfinite(values[found++]))
            break;
        at = end + strspn(end, " ");
        if (!*at && found >= least) {
            if (count)
                *count = found;
            return ESDG_OK;
        }
        if (*at++ != ',')
            break;
    }
    if (most == 1)
        return esdg_fail(ESDG_BAD_INPUT, "%s: '%s' is not a number (write decimals with a point)", what, text);
    if (least == most)
        return esdg_fail(ESDG_BAD_INPUT, "%s: '%s' is not %d numbers separated by commas", what, text, most);
    return esdg_fail(ESDG_BAD_INPUT, "%s: '%s' is not %d to %d numbers separated by commas", what, text, least, most);
}

bool esdg_parse_duration(const char *text, double *seconds) {
    *seconds = 0;
    const size_t day_digits = strspn(text, "0123456789");
    const bool has_days = day_digits > 0 && text[day_digits] == '-';
    const char *at = has_days ? text + day_digits + 1 : text;
    for (int parts = 1; parts <= 3 && strspn(at, "0123456789."); parts++) {
        char *end = NULL;
        *seconds = 60 * *seconds + strtod(at, &end);
        if (end != at && !*end) {
            *seconds += has_days ? 86400 * strtod(text, NULL) : 0;
            return isfinite(*seconds) && (!has_days || parts == 3);
        }
        if (end == at || *end != ':')
            break;
        at = end + 1;
    }
    return false;
}

char *esdg_read_path_from_stdin(void) {
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) >= 0) {
        line[strcspn(line, "\r\n")] = '\0';
        if (line[strspn(line, " \t")])
            return line;
    }
    free(line);
    return NULL;
}

bool esdg_started_by_mpi_launcher(void) {
    return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_RANK") || getenv("PMIX_RANK");
}

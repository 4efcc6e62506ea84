// Command lines: getopt_long with our error messages, and the values that options take.
#pragma once

#include <getopt.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/status.h"

// One call of getopt_long; *code is -1 after the last option. `letters` must begin with ':'.
EsdgStatus esdg_option_next(int argc, char **argv, const char *letters, const struct option *options, int *code);

// `names` ends with NULL; letter case is ignored. `what` names the option or key in the message.
EsdgStatus esdg_option_choice(const char *what, const char *word, const char *const *names, int *choice);
EsdgStatus esdg_option_integer(const char *what, const char *text, int64_t least, int64_t most, int64_t *value);
// Between `least` and `most` finite numbers with commas between them. `count` may be NULL.
EsdgStatus esdg_option_numbers(const char *what, const char *text, int least, int most, double *values, int *count);
// Reads SECONDS, MM:SS, HH:MM:SS or D-HH:MM:SS.
bool esdg_parse_duration(const char *text, double *seconds);

// Waits for the next line of standard input that is not blank. The caller frees it; NULL at the end.
char *esdg_read_path_from_stdin(void);

bool esdg_started_by_mpi_launcher(void);

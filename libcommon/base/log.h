// What the tools say: results on standard output, everything else on standard error.
#pragma once

#include <stdbool.h>

#include "base/status.h"

typedef enum {
    ESDG_LOG_SILENT, // every rank but the first
    ESDG_LOG_QUIET,  // results, warnings and errors
    ESDG_LOG_NORMAL,
} EsdgLogLevel;

// Also ignores SIGPIPE and SIGXFSZ: a closed pipe or a size limit shows as a failed write instead.
void esdg_log_start(const char *program);
void esdg_log_set_level(EsdgLogLevel level);
EsdgLogLevel esdg_log_level(void);

void esdg_log(const char *format, ...) ESDG_PRINTF(1, 2);
void esdg_warn(const char *format, ...) ESDG_PRINTF(1, 2);
// A line on a terminal that the next output replaces.
void esdg_log_transient(const char *line);
void esdg_log_erase_transient(void);
// Announces a complete file on standard output, flushed.
void esdg_print_path(const char *path);
// Prints the waiting message unless the status is ESDG_OK, and gives the exit status.
int esdg_log_finish(EsdgStatus status);

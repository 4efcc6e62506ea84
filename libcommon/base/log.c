#include "base/log.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>

static const char *program_name = "esdg";
static EsdgLogLevel log_level = ESDG_LOG_NORMAL;
static bool transient_line_showing;

void esdg_log_start(const char *program) {
    program_name = program;
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

void esdg_log_set_level(EsdgLogLevel level) {
    log_level = level;
}

EsdgLogLevel esdg_log_level(void) {
    return log_level;
}

void esdg_log_erase_transient(void) {
    if (transient_line_showing)
        fputs("\r\033[K", stderr);
    transient_line_showing = false;
}

// One write per line, so that the tools of a pipeline do not interleave.
ESDG_PRINTF(2, 0) static void print_line(const char *label, const char *format, va_list arguments) {
    char text[ESDG_MESSAGE_SIZE];
    vsnprintf(text, sizeof text, format, arguments);
    esdg_log_erase_transient();
    fprintf(stderr, "%s: %s%s\n", program_name, label, text);
}

void esdg_log(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (log_level >= ESDG_LOG_NORMAL)
        print_line("", format, arguments);
    va_end(arguments);
}

void esdg_warn(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (log_level >= ESDG_LOG_QUIET)
        print_line("warning: ", format, arguments);
    va_end(arguments);
}

void esdg_log_transient(const char *line) {
    if (log_level < ESDG_LOG_NORMAL)
        return;
    fprintf(stderr, "\r%s\033[K", line);
    transient_line_showing = true;
}

void esdg_print_path(const char *path) {
    if (log_level == ESDG_LOG_SILENT)
        return;
    esdg_log_erase_transient();
    puts(path);
    fflush(stdout);
}

int esdg_log_finish(EsdgStatus status) {
    esdg_log_erase_transient();
    if (status != ESDG_OK && log_level != ESDG_LOG_SILENT)
        fprintf(stderr, "%s: %s%s\n", program_name,
                status == ESDG_STOPPED_EARLY ? "" : "error: ", esdg_error_message());
    return (int)status;
}

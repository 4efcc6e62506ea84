#include "base/progress.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "base/log.h"
#include "base/options.h"

enum { BAR_WIDTH = 20, LINE_SIZE = 256 };

double esdg_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

EsdgStatus esdg_progress_parse_style(const char *word, EsdgProgressStyle *style) {
    static const char *const names[] = {"auto", "bar", "lines", "none", NULL};
    int choice = 0;
    const EsdgStatus status = esdg_option_choice("--progress", word, names, &choice);
    *style = (EsdgProgressStyle)choice;
    return status;
}

EsdgProgress esdg_progress_start(EsdgProgressStyle style) {
    if (style == ESDG_PROGRESS_AUTO)
        style = isatty(STDERR_FILENO) && !esdg_started_by_mpi_launcher() ? ESDG_PROGRESS_BAR : ESDG_PROGRESS_LINES;
    const double now = esdg_clock();
    return (EsdgProgress){style, now, now + (style == ESDG_PROGRESS_BAR ? 0.2 : 2)};
}

static void draw_bar(double fraction, const char *text) {
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i + 0.5 < fraction * BAR_WIDTH ? '#' : '.';
    char line[2 * LINE_SIZE];
    snprintf(line, sizeof line, "[%s] %s", bar, text);
    // A line that wraps could not be redrawn.
    struct winsize window;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0 && window.ws_col < sizeof line)
        line[window.ws_col - 1] = '\0';
    esdg_log_transient(line);
}

void esdg_progress_update(EsdgProgress *progress, double fraction, const char *format, ...) {
    const double now = esdg_clock(), elapsed = now - progress->started;
    if (progress->style == ESDG_PROGRESS_NONE || now < progress->next_report)
        return;
    fraction = fmin(fmax(fraction, 0), 1);
    char text[LINE_SIZE];
    const long left = lround(fmin(elapsed * (1 - fraction) / fmax(fraction, 1e-12), 1e9));
    const int used = snprintf(text, sizeof text, "%3.0f%%, %ld:%02ld:%02ld left, ", floor(100 * fraction), left / 3600,
                              left / 60 % 60, left % 60);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text + used, sizeof text - (size_t)used, format, arguments);
    va_end(arguments);
    if (progress->style == ESDG_PROGRESS_BAR) {
        draw_bar(fraction, text);
        progress->next_report = now + 0.2;
    } else {
        esdg_log("%s", text);
        progress->next_report = now + fmin(fmax(elapsed / 4, 5), 300); // a run of days keeps a readable log
    }
}

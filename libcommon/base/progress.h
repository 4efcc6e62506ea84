// Progress of a long job on standard error: a live bar on a terminal, periodic lines elsewhere.
#pragma once

#include <stdbool.h>

#include "base/status.h"

typedef enum { ESDG_PROGRESS_AUTO, ESDG_PROGRESS_BAR, ESDG_PROGRESS_LINES, ESDG_PROGRESS_NONE } EsdgProgressStyle;

typedef struct {
    EsdgProgressStyle style;
    double started, next_report;
} EsdgProgress;

// Seconds on a monotonic clock.
double esdg_clock(void);

// Reads the value of --progress.
EsdgStatus esdg_progress_parse_style(const char *word, EsdgProgressStyle *style);
EsdgProgress esdg_progress_start(EsdgProgressStyle style);
// Cheap unless a report is due; jobs that end within a second or so show nothing.
void esdg_progress_update(EsdgProgress *progress, double fraction, const char *format, ...) ESDG_PRINTF(3, 4);

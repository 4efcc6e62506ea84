// The .pvd files that put pictures in order of time.
#pragma once

#include <stdbool.h>

#include "base/pool.h"

// A zeroed one is empty.
typedef struct {
    // Keep what a file already lists from before the first new picture, as a resumed run needs.
    bool continues;
    struct PostSeries *first;
} PostSeriesList;

// The picture lies in the folder of the .pvd file, which is rewritten at once so that a viewer can follow a run.
// One picture alone is listed only where a later call may continue the series.
EsdgStatus post_series_add(EsdgPool *pool, PostSeriesList *list, const char *series_path, const char *picture_path,
                           double time);
// Announces the files that list several pictures.
void post_series_print(const PostSeriesList *list);

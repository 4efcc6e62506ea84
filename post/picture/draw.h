// Draws the elements of a snapshot or a mesh, or their faces on some boundaries.
#pragma once

#include "picture/fields.h"

typedef struct {
    int order; // of the cells; 0 for the greater of the solution's degree and the geometry's order
    bool linear, single_precision;
    int64_t piece_bytes;
} PostPictureStyle;

typedef struct {
    const char *stem;       // the path without its ending
    const bool *boundaries; // those to draw; NULL for the volume
    PostFieldList fields;   // none for a mesh alone, which shows its quality
} PostPicture;

// Collective. Gives the ending of the file that it wrote.
EsdgStatus post_draw(PostInput *input, const PostPicture *picture, const PostPictureStyle *style, const char **ending);

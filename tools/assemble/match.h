// Finding the outer face that another one lies on, as it is or after a motion.
#pragma once

#include "assemble/assembly.h"

typedef struct {
    int32_t outer; // -1 if there is none
    int orientation;
} Match;

// How far apart the corners of faces may be that the file or the user says belong together.
double stated_tolerance(const Assembly *mesh, const FaceOutline *outline);
// The same for faces that nothing but their position joins.
double found_tolerance(const Assembly *mesh, int32_t outer);
// The nearest open face with every corner within `tolerance` of the moved face's. Without a motion, one on the wrong
// side counts too. `scratch` is the caller's to keep and free.
EsdgStatus find_match(const Assembly *mesh, int32_t outer, const EsdgTransform *motion, double tolerance,
                      IndexList *scratch, Match *match);
// `transform` is that of the side `outer`, or -1. Refuses faces whose cells lie on the same side.
EsdgStatus link_match(Assembly *mesh, int32_t outer, Match match, int32_t transform);

// A rank's faces whose other side it cannot simply read, in an order on which both ranks agree.
#pragma once

#include "parallel/domain.h"

typedef struct {
    int rank, face; // the other side's owner, and this side's face
    int32_t element;
    int64_t key; // an element and a face in one number
} EsdgCutSide;

// Whose element and face give the key.
typedef enum { ESDG_BY_OWN_SIDE, ESDG_BY_OTHER_SIDE, ESDG_BY_LOWER_SIDE } EsdgCutOrder;
typedef bool EsdgLinkTest(const EsdgDomain *domain, const EsdgLink *link);

// Sorted by rank and key. Gives their number; `sides` may be NULL.
int esdg_list_cut_sides(const EsdgDomain *domain, EsdgLinkTest *is_cut, EsdgCutOrder order, EsdgCutSide *sides);

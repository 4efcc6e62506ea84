#include "parallel/cut_sides.h"

#include <stdlib.h>

static int compare_sides(const void *first, const void *second) {
    const EsdgCutSide *a = first, *b = second;
    return a->rank != b->rank ? a->rank - b->rank : (a->key > b->key) - (a->key < b->key);
}

int esdg_list_cut_sides(const EsdgDomain *domain, EsdgLinkTest *is_cut, EsdgCutOrder order, EsdgCutSide *sides) {
    int count = 0;
    for (int32_t element = 0; element < domain->slice.count; element++)
        for (int face = 0; face < ESDG_MAX_FACES; face++) {
            const EsdgLink *link = &domain->slice.links[element][face];
            if (!is_cut(domain, link))
                continue;
            const int64_t own = (domain->slice.first + element) * ESDG_MAX_FACES + face,
                          other = link->neighbour * ESDG_MAX_FACES + link->face;
            const bool is_own = order == ESDG_BY_LOWER_SIDE ? own < other : order == ESDG_BY_OWN_SIDE;
            if (sides)
                sides[count] =
                    (EsdgCutSide){esdg_domain_owner(domain, link->neighbour), face, element, is_own ? own : other};
            count++;
        }
    if (sides)
        qsort(sides, (size_t)count, sizeof *sides, compare_sides);
    return count;
}

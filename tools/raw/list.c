#include "raw/list.h"

void *list_enlarge(void *items, int64_t *capacity, int64_t needed, size_t size) {
    const int64_t grown = *capacity + *capacity / 2 + 16, wanted = needed > grown ? needed : grown;
    void *moved = reallocarray(items, (size_t)wanted, size);
    if (!moved)
        return items;
    *capacity = wanted;
    return moved;
}

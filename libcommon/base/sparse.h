// A matrix of which only the entries that are not zero are kept, row by row.
#pragma once

#include <stddef.h>

typedef struct {
    ptrdiff_t column;
    double value;
} EsdgSparseEntry;

typedef struct {
    int *starts; // [row], and one more
    EsdgSparseEntry *entries;
} EsdgSparseMatrix;

// A table of numbers from a text file: CSV, or columns separated by semicolons, tabs or spaces.
#pragma once

#include <stdbool.h>

#include "base/pool.h"

typedef struct {
    const char *path;
    int column_count, row_count;
    const char **names; // NULL without a header
    const char **cells; // [row][column]
    int *lines;         // [row], for messages
    bool has_decimal_commas;
} PostTable;

// The pool owns the table.
EsdgStatus post_table_read(EsdgPool *pool, const char *path, PostTable *table);

// The column of that name in any letter case, or -1.
int post_table_column_named(const PostTable *table, const char *name);
// By name, or by number from 1.
EsdgStatus post_table_find_column(const PostTable *table, const char *word, int *column);
// Whether any of its cells is a number.
bool post_table_holds_numbers(const PostTable *table, int column);
// A cell that is empty or says n/a is NaN.
EsdgStatus post_table_number(const PostTable *table, int row, int column, double *value);

static inline const char *post_table_cell(const PostTable *table, int row, int column) {
    return table->cells[(int64_t)row * table->column_count + column];
}

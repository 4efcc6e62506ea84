#include "base/rows.h"

#include <string.h>

#include "base/wide.h"

enum { ROWS_AT_ONCE = 4 };

ESDG_SIZED void add_rows(ptrdiff_t rows, ptrdiff_t columns, const double *restrict matrix,
                         const double *restrict weights, double *restrict x, double *restrict y, double *restrict z) {
    for (ptrdiff_t column = 0; column < columns; column++)
        for (ptrdiff_t row = 0; row < rows; row++) {
            x[column] += weights[3 * row] * matrix[row * columns + column];
            y[column] += weights[3 * row + 1] * matrix[row * columns + column];
            z[column] += weights[3 * row + 2] * matrix[row * columns + column];
        }
}

ESDG_WIDE void esdg_combine_rows(ptrdiff_t rows, ptrdiff_t columns, const double *matrix, const double (*weights)[3],
                                 double *sums) {
    memset(sums, 0, (size_t)(3 * columns) * sizeof(double));
    ptrdiff_t row = 0;
    for (; row + ROWS_AT_ONCE <= rows; row += ROWS_AT_ONCE)
        add_rows(ROWS_AT_ONCE, columns, matrix + row * columns, weights[row], sums, sums + columns, sums + 2 * columns);
    for (; row < rows; row++)
        add_rows(1, columns, matrix + row * columns, weights[row], sums, sums + columns, sums + 2 * columns);
}

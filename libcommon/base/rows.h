// Linear combinations of a matrix's rows, with the three components of a vector as weights.
#pragma once

#include <stddef.h>

// sums[d][column] = the sum over the rows of weights[row][d] * matrix[row][column]
void esdg_combine_rows(ptrdiff_t rows, ptrdiff_t columns, const double *matrix, const double (*weights)[3],
                       double *sums);

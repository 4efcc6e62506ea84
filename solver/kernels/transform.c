// Sum factorisation: mode (i, j, k) is A_i(eta_1) B_ij(eta_2) C_ijk(eta_3), so each transform is a sweep over k, one
// over j and one over i. The last two run plane by plane, in registers where they fit.
#include "kernels/transform.h"

#include <stddef.h>

#include "kernels/sizes.h"

enum { MAX = ESDG_MAX_POINTS };

// Constants in the specialised builds.
typedef struct {
    EsdgShape shape;
    int n, depth; // points in the first two directions, and in the third
} Layout;

INLINE int j_count(Layout e, int i) {
    return esdg_shape_j_count(e.shape, e.n - 1, i);
}

INLINE int k_count(Layout e, int i, int j) {
    return esdg_shape_k_count(e.shape, e.n - 1, i, j);
}

// Which ends of direction l are faces: 0, 1 or 2 of them. Faces are numbered direction by direction.
INLINE int end_count(Layout e, int l) {
    if (l == 1)
        return e.shape == ESDG_PYRAMID ? 2 : 1;
    return l == 0 || e.shape == ESDG_PRISM ? 2 : e.shape != ESDG_TRI;
}

// out[q] = the sum over r of table[r][q] * in[r], for q < count
INLINE void combine(int rows, int count, const double *table, ptrdiff_t width, const vec *in, ptrdiff_t in_step,
                    vec *out) {
    for (int q = 0; q < count; q++)
        out[q] = table[q] * in[0];
    for (int r = 1; r < rows; r++)
        for (int q = 0; q < count; q++)
            out[q] += table[r * width + q] * in[r * in_step];
}

// The transpose, for one row.
INLINE vec contract(int count, const double *row, const vec *in) {
    vec sum = row[0] * in[0];
    for (int q = 1; q < count; q++)
        sum += row[q] * in[q];
    return sum;
}

// columns[point][pair] from modal; the table has `width` points per mode, of which `count` are used.
INLINE void sweep_k(Layout e, int count, const double *table, ptrdiff_t width, const vec *modal, ptrdiff_t step,
                    vec *columns) {
    for (int i = 0; i < e.n; i++)
        for (int j = 0; j < j_count(e, i); j++, columns++) {
            const int rows = k_count(e, i, j);
            vec sums[MAX];
            combine(rows, count, table, width, modal, step, sums);
            for (int q = 0; q < count; q++)
                columns[q * (e.n * e.n + 1)] = sums[q];
            table += rows * width;
            modal += rows * step;
        }
}

INLINE void sweep_k_back(Layout e, int count, const double *table, ptrdiff_t width, const vec *columns, bool adds,
                         vec *modal, ptrdiff_t step) {
    for (int i = 0; i < e.n; i++)
        for (int j = 0; j < j_count(e, i); j++, columns++) {
            vec values[MAX];
            for (int q = 0; q < count; q++)
                values[q] = columns[q * (e.n * e.n + 1)];
            for (int k = 0; k < k_count(e, i, j); k++, table += width, modal += step)
                *modal = adds ? *modal + contract(count, table, values) : contract(count, table, values);
        }
}

// plane[point][i] from one column[pair]
INLINE void sweep_j(Layout e, int count, const double *table, ptrdiff_t width, const vec *column, vec *plane) {
    for (int i = 0; i < e.n; i++) {
        vec sums[MAX];
        combine(j_count(e, i), count, table, width, column, 1, sums);
        for (int q = 0; q < count; q++)
            plane[q * e.n + i] = sums[q];
        table += j_count(e, i) * width;
        column += j_count(e, i);
    }
}

INLINE void sweep_j_back(Layout e, int count, const double *table, ptrdiff_t width, const vec *plane, bool adds,
                         vec *column) {
    for (int i = 0; i < e.n; i++) {
        vec values[MAX];
        for (int q = 0; q < count; q++)
            values[q] = plane[q * e.n + i];
        for (int j = 0; j < j_count(e, i); j++, table += width, column++)
            *column = adds ? *column + contract(count, table, values) : contract(count, table, values);
    }
}

// Legendre polynomials are even or odd and the `count` points symmetric, which halves the work.
INLINE void sweep_i(int n, int count, const double *table, const vec *line, vec *out, ptrdiff_t step) {
    for (int q = 0; 2 * q < count; q++) {
        vec even = table[q] * line[0], odd = table[count + q] * line[1];
        for (int i = 2; i < n; i += 2)
            even += table[i * count + q] * line[i];
        for (int i = 3; i < n; i += 2)
            odd += table[i * count + q] * line[i];
        if (2 * q + 1 == count) {
            out[q * step] = even;
        } else {
            out[q * step] = even + odd;
            out[(count - 1 - q) * step] = even - odd;
        }
    }
}

INLINE void sweep_i_back(int n, int count, const double *table, const vec *in, ptrdiff_t step, vec *line) {
    vec even[MAX / 2 + 1], odd[MAX / 2 + 1];
    for (int q = 0; q < count / 2; q++) {
        even[q] = in[q * step] + in[(count - 1 - q) * step];
        odd[q] = in[q * step] - in[(count - 1 - q) * step];
    }
    if (count % 2)
        even[count / 2] = in[count / 2 * step];
    for (int i = 0; i < n; i++, table += count)
        line[i] = i % 2 ? contract(count / 2, table, odd) : contract((count + 1) / 2, table, even);
}

// One column to the n by n points of a plane, whose second index has the given step.
INLINE void evaluate_plane(Layout e, const EsdgBasis *basis, const vec *column, vec *out, ptrdiff_t step) {
    vec plane[MAX * MAX];
    sweep_j(e, e.n, basis->factor[1], e.n, column, plane);
    for (ptrdiff_t b = 0; b < e.n; b++)
        sweep_i(e.n, e.n, basis->factor[0], plane + b * e.n, out + b * step, e.n * step);
}

INLINE void integrate_plane(Layout e, const EsdgBasis *basis, const vec *in, ptrdiff_t step, vec *column) {
    vec plane[MAX * MAX];
    for (ptrdiff_t b = 0; b < e.n; b++)
        sweep_i_back(e.n, e.n, basis->factor[0], in + b * step, e.n * step, plane + b * e.n);
    sweep_j_back(e, e.n, basis->factor[1], e.n, plane, false, column);
}

// Columns are spaced so that they do not compete for cache sets.
INLINE vec *column_at(Layout e, vec *columns, ptrdiff_t point) {
    return columns + point * (e.n * e.n + 1);
}

INLINE void evaluate(Layout e, const EsdgOperators *operators, ptrdiff_t step, const vec *modal, vec *nodal,
                     vec *columns) {
    const EsdgBasis *basis = &operators->reference.basis;
    sweep_k(e, e.depth, basis->factor[2], e.depth, modal, step, columns);
#pragma GCC unroll 1
    for (int c = 0; c < e.depth; c++)
        evaluate_plane(e, basis, column_at(e, columns, c), nodal + c * step, e.depth * step);
}

INLINE void integrate(Layout e, const EsdgOperators *operators, ptrdiff_t step, const vec *nodal, vec *modal,
                      vec *columns) {
    const EsdgBasis *basis = &operators->reference.basis;
#pragma GCC unroll 1
    for (int c = 0; c < e.depth; c++)
        integrate_plane(e, basis, nodal + c * step, e.depth * step, column_at(e, columns, c));
    sweep_k_back(e, e.depth, basis->factor[2], e.depth, columns, false, modal, step);
}

INLINE void trace(Layout e, const EsdgOperators *operators, ptrdiff_t step, const vec *modal, vec *faces,
                  vec *columns) {
    const EsdgBasis *basis = &operators->reference.basis, *ends = &operators->ends;
    const ptrdiff_t row = e.depth * step, face = e.n * row;
    sweep_k(e, e.depth, basis->factor[2], e.depth, modal, step, columns);
#pragma GCC unroll 1
    for (int c = 0; c < e.depth; c++) {
        vec plane[MAX * MAX];
        sweep_j(e, e.n, basis->factor[1], e.n, column_at(e, columns, c), plane);
        for (ptrdiff_t b = 0; b < e.n; b++)
            sweep_i(e.n, 2, ends->factor[0], plane + b * e.n, faces + b * row + c * step, face);
        for (int end = 0; end < end_count(e, 1); end++) {
            sweep_j(e, 1, ends->factor[1] + end, 2, column_at(e, columns, c), plane);
            sweep_i(e.n, e.n, basis->factor[0], plane, faces + (2 + end) * face + c * step, row);
        }
    }
#pragma GCC unroll 1
    for (int end = 0; end < end_count(e, 2); end++) {
        sweep_k(e, 1, ends->factor[2] + end, 2, modal, step, columns);
        evaluate_plane(e, basis, columns, faces + (2 + end_count(e, 1) + end) * face, step);
    }
}

INLINE void lift(Layout e, const EsdgOperators *operators, ptrdiff_t step, const vec *faces, vec *modal, vec *columns) {
    const EsdgBasis *basis = &operators->reference.basis, *ends = &operators->ends;
    const ptrdiff_t row = e.depth * step, face = e.n * row;
#pragma GCC unroll 1
    for (int c = 0; c < e.depth; c++) {
        vec plane[MAX * MAX];
        for (ptrdiff_t b = 0; b < e.n; b++)
            sweep_i_back(e.n, 2, ends->factor[0], faces + b * row + c * step, face, plane + b * e.n);
        sweep_j_back(e, e.n, basis->factor[1], e.n, plane, false, column_at(e, columns, c));
        for (int end = 0; end < end_count(e, 1); end++) {
            sweep_i_back(e.n, e.n, basis->factor[0], faces + (2 + end) * face + c * step, row, plane);
            sweep_j_back(e, 1, ends->factor[1] + end, 2, plane, true, column_at(e, columns, c));
        }
    }
    sweep_k_back(e, e.depth, basis->factor[2], e.depth, columns, false, modal, step);
#pragma GCC unroll 1
    for (int end = 0; end < end_count(e, 2); end++) {
        integrate_plane(e, basis, faces + (2 + end_count(e, 1) + end) * face, step, columns);
        sweep_k_back(e, 1, ends->factor[2] + end, 2, columns, true, modal, step);
    }
}

typedef enum { EVALUATE, INTEGRATE, TRACE, LIFT } Transform;

typedef struct {
    const EsdgOperators *operators;
    int components;
    const vec *in;
    vec *out, *columns;
} Job;

INLINE void run(Layout e, Transform transform, Job job) {
    for (int component = 0; component < job.components; component++, job.in++, job.out++) {
        if (transform == EVALUATE)
            evaluate(e, job.operators, job.components, job.in, job.out, job.columns);
        else if (transform == INTEGRATE)
            integrate(e, job.operators, job.components, job.in, job.out, job.columns);
        else if (transform == TRACE)
            trace(e, job.operators, job.components, job.in, job.out, job.columns);
        else
            lift(e, job.operators, job.components, job.in, job.out, job.columns);
    }
}

// At the most used degrees the short loops over modes are unrolled for each shape; more would only cost build time.
INLINE void run_sized(int n, Transform transform, Job job) {
    const EsdgShape shape = job.operators->reference.shape;
    const bool is_unrolled = __builtin_constant_p(n) && (n == 4 || n == 5);
    if (shape == ESDG_TRI)
        run((Layout){ESDG_TRI, n, 1}, transform, job);
    else if (!is_unrolled)
        run((Layout){shape, n, n}, transform, job);
    else if (shape == ESDG_TET)
        run((Layout){ESDG_TET, n, n}, transform, job);
    else if (shape == ESDG_PRISM)
        run((Layout){ESDG_PRISM, n, n}, transform, job);
    else
        run((Layout){ESDG_PYRAMID, n, n}, transform, job);
}

INLINE void dispatch(Transform transform, const EsdgOperators *operators, int components, const vec *in, vec *out) {
    vec columns[MAX * (MAX * MAX + 1)];
    const int n = operators->reference.n;
    if (n >= 2 && n <= MAX) // always; it lets the compiler see that every array is filled
        WITH_SIZE(n, run_sized, transform, (Job){operators, components, in, out, columns});
}

void esdg_evaluate(const EsdgOperators *operators, int components, const vec *modal, vec *nodal) {
    dispatch(EVALUATE, operators, components, modal, nodal);
}

void esdg_integrate(const EsdgOperators *operators, int components, const vec *nodal, vec *modal) {
    dispatch(INTEGRATE, operators, components, nodal, modal);
}

void esdg_trace(const EsdgOperators *operators, int components, const vec *modal, vec *faces) {
    dispatch(TRACE, operators, components, modal, faces);
}

void esdg_lift(const EsdgOperators *operators, int components, const vec *faces, vec *modal) {
    dispatch(LIFT, operators, components, faces, modal);
}

// Sum factorisation: mode (i, j, k) is A_i(eta_1) B_ij(eta_2) C_ijk(eta_3), so each transform is a sweep over k, one
// over j and one over i. Each sweep keeps its few factors in registers while it runs along the other indices.
#include "kernels/transform.h"

#include <stddef.h>

#include "kernels/sizes.h"

enum { MAX = ESDG_MAX_POINTS };

// What a sweep goes to from the functions, or comes from if it is transposed.
enum { POINTS = 1, ENDS = 2, TRANSPOSED = 4 };

// The functions of one direction, as rows of EsdgOperators.factors. Legendre's have a face at both ends.
typedef struct {
    bool is_legendre, has_units;
    int n, count;
    const double *rows;
} Family;

// A family acts on `count` lines, which start at consecutive vectors and go on by that many.
typedef struct {
    ptrdiff_t count;
    vec *functions, *points; // may be the same
    vec *ends;
    ptrdiff_t end_step;
    bool is_square; // the second direction then has Legendre's functions too, and otherwise a triangle's
} Lines;

typedef vec Factors[MAX][MAX + 1];

INLINE bool is_unit(Family family, int f, int q) {
    return family.has_units && q == (family.is_legendre ? f / 2 : f);
}

// Legendre polynomials are even or odd and the points symmetric, which halves the work.
INLINE void unfold(Family family, Factors factors, const vec *in, ptrdiff_t step, vec *out) {
    const int n = family.n;
    vec line[MAX];
    for (int f = 0; f < n; f++)
        line[f] = in[f * step];
    for (int q = 0; 2 * q < n; q++) {
        const bool is_middle = 2 * q + 1 == n;
        vec parts[2];
#pragma GCC unroll 2
        for (int odd = 0; odd < 2; odd++) {
            const int first = family.has_units ? 2 * q + (odd && !is_middle) : odd; // the middle has no odd part
            parts[odd] = family.has_units ? line[first] : factors[first][q] * line[first];
            for (int f = family.has_units ? odd : odd + 2; f < n; f += 2)
                if (!is_unit(family, f, q))
                    parts[odd] += factors[f][q] * line[f];
        }
        if (!is_middle)
            out[(n - 1 - q) * step] = parts[0] - parts[1];
        out[q * step] = is_middle ? parts[0] : parts[0] + parts[1];
    }
}

INLINE void to_points(Family family, Factors factors, const vec *in, ptrdiff_t step, vec *out) {
    vec sums[MAX];
    for (int q = 0; q < family.n; q++)
        sums[q] = family.has_units && q < family.count ? in[q * step] : factors[0][q] * in[0];
    for (int f = !family.has_units; f < family.count; f++)
        for (int q = 0; q < family.n; q++)
            if (!is_unit(family, f, q) && (f > 0 || q < family.count))
                sums[q] += factors[f][q] * in[f * step];
    for (int q = 0; q < family.n; q++)
        out[q * step] = sums[q];
}

INLINE void to_ends(Family family, Factors factors, const vec *in, ptrdiff_t step, vec *ends, ptrdiff_t end_step) {
    const int n = family.n;
    vec even = factors[0][n] * in[0];
    for (int f = 1 + family.is_legendre; f < family.count; f += 1 + family.is_legendre)
        even += factors[f][n] * in[f * step];
    if (!family.is_legendre) {
        ends[0] = even;
        return;
    }
    vec odd = factors[1][n] * in[step];
    for (int f = 3; f < n; f += 2)
        odd += factors[f][n] * in[f * step];
    ends[0] = even + odd;
    ends[end_step] = even - odd;
}

// The transpose of all three.
INLINE void to_functions(unsigned kind, Family family, Factors factors, Lines line) {
    const int n = family.n;
    vec values[2][MAX], ends[2]; // for the even functions and the odd ones
    for (int q = 0; kind & POINTS && q < (family.is_legendre ? (n + 1) / 2 : n); q++) {
        const vec near = line.points[q * line.count], far = line.points[(n - 1 - q) * line.count];
        values[0][q] = family.is_legendre && 2 * q + 1 < n ? near + far : near;
        values[1][q] = near - far;
    }
    for (int odd = 0; kind & ENDS && odd <= family.is_legendre; odd++)
        ends[odd] = !family.is_legendre ? line.ends[0]
                    : odd               ? line.ends[0] - line.ends[line.end_step]
                                        : line.ends[0] + line.ends[line.end_step];
#pragma GCC unroll 2
    for (int odd = 0; odd <= family.is_legendre; odd++)
        for (int f = odd; f < family.count; f += 1 + family.is_legendre) {
            const int count = family.is_legendre ? (n + 1 - odd) / 2 : n;
            const int first = !family.has_units ? 0 : family.is_legendre ? f / 2 : f;
            vec sum = !(kind & POINTS)   ? factors[f][n] * ends[odd]
                      : family.has_units ? values[odd][first]
                                         : factors[f][0] * values[odd][0];
            for (int q = 0; kind & POINTS && q < count; q++)
                if (q != first)
                    sum += factors[f][q] * values[odd][q];
            line.functions[f * line.count] = kind & POINTS && kind & ENDS ? sum + factors[f][n] * ends[odd] : sum;
        }
}

INLINE void apply(unsigned kind, Family family, Lines lines) {
    const int n = family.n;
    Factors factors;
    for (int f = 0; f < family.count; f++) {
        for (int q = 0; kind & POINTS && q < (family.is_legendre ? (n + 1) / 2 : n); q++)
            factors[f][q] = splat(family.rows[f * (n + 1) + q]);
        if (kind & ENDS)
            factors[f][n] = splat(family.rows[f * (n + 1) + n]);
    }
#pragma GCC unroll 1
    for (const vec *end = lines.functions + lines.count; lines.functions != end;
         lines.functions++, lines.points++, lines.ends++) {
        if (kind & TRANSPOSED) {
            to_functions(kind, family, factors, lines);
            continue;
        }
        if (kind & ENDS)
            to_ends(family, factors, lines.functions, lines.count, lines.ends, lines.end_step);
        if (kind & POINTS && family.is_legendre)
            unfold(family, factors, lines.functions, lines.count, lines.points);
        else if (kind & POINTS)
            to_points(family, factors, lines.functions, lines.count, lines.points);
    }
}

// At low degrees each number of functions has its own loop; only that can skip the products with 1.
INLINE void apply_jacobi(unsigned kind, bool has_units, int n, int count, const double *rows, Lines lines) {
    if (!__builtin_constant_p(n) || n > 6)
        apply(kind, (Family){false, false, n, count, rows}, lines);
    else if (count == 1)
        apply(kind, (Family){false, has_units, n, 1, rows}, lines);
    else if (count == 2 && n > 2)
        apply(kind, (Family){false, has_units, n, 2, rows}, lines);
    else if (count == 3 && n > 3)
        apply(kind, (Family){false, has_units, n, 3, rows}, lines);
    else if (count == 4 && n > 4)
        apply(kind, (Family){false, has_units, n, 4, rows}, lines);
    else if (count == 5 && n > 5)
        apply(kind, (Family){false, has_units, n, 5, rows}, lines);
    else
        apply(kind, (Family){false, has_units, n, n, rows}, lines);
}

// Between modes and [i][j][point], and [i][j] on each face.
INLINE void along_k(int n, unsigned kind, const EsdgOperators *operators, Lines lines) {
    const EsdgShape shape = operators->reference.shape;
    const double *rows = operators->factors[2];
    const vec *first_points = lines.points, *first_ends = lines.ends;
    for (ptrdiff_t i = 0; i < n; i++) {
        lines.points = (vec *)first_points + i * n * n * lines.count;
        lines.ends = (vec *)first_ends + i * n * lines.count;
        for (int j = 0; j < esdg_shape_j_count(shape, n - 1, (int)i); j++) {
            const int count = shape == ESDG_PRISM ? n : n - (int)(shape == ESDG_TET ? i + j : i > j ? i : j);
            if (shape == ESDG_PRISM)
                apply(kind, (Family){true, false, n, n, rows}, lines);
            else
                apply_jacobi(kind, false, n, count, rows, lines);
            rows += count * (n + 1);
            lines.functions += count * lines.count;
            lines.points += n * lines.count;
            lines.ends += lines.count;
        }
    }
}

// In place between [i][j][line] and [i][point][line], and [i][line] on each face.
INLINE void along_j(int n, unsigned kind, const EsdgOperators *operators, Lines lines) {
    const double *rows = operators->triangle_factors;
    for (int i = 0; i < n; rows += (n - i++) * (n + 1), lines.functions += n * lines.count, lines.ends += lines.count) {
        lines.points = lines.functions;
        if (lines.is_square)
            apply(kind, (Family){true, __builtin_constant_p(n), n, n, operators->factors[0]}, lines);
        else
            apply_jacobi(kind, true, n, n - i, rows, lines);
    }
}

INLINE void along_i(int n, unsigned kind, const EsdgOperators *operators, Lines lines) {
    apply(kind, (Family){true, __builtin_constant_p(n), n, n, operators->factors[0]}, lines);
}

INLINE void sweep_sized(int n, int l, unsigned kind, const EsdgOperators *operators, Lines lines) {
    if (l == 0)
        along_i(n, kind, operators, lines);
    else if (l == 1)
        along_j(n, kind, operators, lines);
    else
        along_k(n, kind, operators, lines);
}

INLINE void sweep(int l, unsigned kind, const EsdgOperators *operators, Lines lines) {
    const int n = operators->reference.n;
    const unsigned with_ends = l == 0 ? ENDS : POINTS | ENDS;
    if (n < 2 || n > MAX || lines.count < 1) // never; it lets the compiler see that every array is filled
        return;
    if (kind == POINTS)
        WITH_SIZE(n, sweep_sized, l, POINTS, operators, lines);
    else if (kind == (POINTS | TRANSPOSED))
        WITH_SIZE(n, sweep_sized, l, POINTS | TRANSPOSED, operators, lines);
    else if (kind & TRANSPOSED)
        WITH_SIZE(n, sweep_sized, l, with_ends | TRANSPOSED, operators, lines);
    else
        WITH_SIZE(n, sweep_sized, l, with_ends, operators, lines);
}

// `others` are the points or else the ends.
__attribute__((noinline)) static void sweep_i(unsigned kind, const EsdgOperators *operators, ptrdiff_t count,
                                              vec *functions, const vec *others) {
    sweep(0, kind, operators, (Lines){count, functions, (vec *)others, (vec *)others, count, false});
}

__attribute__((noinline)) static void sweep_second(unsigned kind, const EsdgOperators *operators, bool is_square,
                                                   ptrdiff_t count, vec *values, vec *ends) {
    sweep(1, kind, operators, (Lines){count, values, values, ends, operators->reference.n * count, is_square});
}

INLINE void sweep_j(unsigned kind, const EsdgOperators *operators, ptrdiff_t count, vec *values, vec *ends) {
    sweep_second(kind, operators, operators->reference.shape == ESDG_PYRAMID, count, values, ends);
}

// A triangle has only the modes' scales there.
static void scale_triangle(unsigned kind, const EsdgOperators *operators, ptrdiff_t count, vec *modal, vec *values) {
    const ptrdiff_t n = operators->reference.n;
    const double *scale = operators->factors[2];
    for (ptrdiff_t i = 0; i < n; i++, values += n * count) {
        const vec *from = kind & TRANSPOSED ? values : modal;
        vec *to = kind & TRANSPOSED ? modal : values;
        for (ptrdiff_t j = 0; j < n - i; j++, scale += n + 1)
            for (ptrdiff_t t = 0; t < count; t++, modal++)
                *to++ = *scale * *from++;
    }
}

__attribute__((noinline)) static void sweep_k(unsigned kind, const EsdgOperators *operators, ptrdiff_t count,
                                              const vec *modal, vec *values, vec *ends) {
    if (operators->reference.shape == ESDG_TRI)
        scale_triangle(kind, operators, count, (vec *)modal, values);
    else
        sweep(2, kind, operators,
              (Lines){count, (vec *)modal, values, ends, operators->reference.face_node_count * count, false});
}

// In vectors, but for the number of the first face of the third direction.
typedef struct {
    ptrdiff_t row, face;
    int third;
} Layout;

static Layout layout_of(const EsdgOperators *operators, int components) {
    const EsdgReference *reference = &operators->reference;
    const ptrdiff_t row = (reference->dimension == 3 ? reference->n : 1) * components;
    return (Layout){row, reference->n * row, reference->shape == ESDG_PYRAMID ? 4 : 3};
}

void esdg_evaluate(const EsdgOperators *operators, int components, const vec *modal, vec *nodal) {
    const Layout e = layout_of(operators, components);
    sweep_k(POINTS, operators, components, modal, nodal, nodal);
    sweep_j(POINTS, operators, e.row, nodal, nodal);
    sweep_i(POINTS, operators, e.face, nodal, nodal);
}

void esdg_integrate(const EsdgOperators *operators, int components, vec *nodal, vec *modal) {
    const Layout e = layout_of(operators, components);
    sweep_i(POINTS | TRANSPOSED, operators, e.face, nodal, nodal);
    sweep_j(POINTS | TRANSPOSED, operators, e.row, nodal, nodal);
    sweep_k(POINTS | TRANSPOSED, operators, components, modal, nodal, nodal);
}

void esdg_trace(const EsdgOperators *operators, int components, const vec *modal, vec *faces) {
    const Layout e = layout_of(operators, components);
    vec *scratch = (vec *)operators->scratch, *face = faces + 2 * e.face;
    sweep_k(POINTS | ENDS, operators, components, modal, scratch, faces + e.third * e.face);
    sweep_j(POINTS | ENDS, operators, e.row, scratch, face);
    sweep_i(ENDS, operators, e.face, scratch, faces);
    for (int f = 2; f < operators->reference.face_count; f++, face += e.face) {
        if (f >= e.third)
            sweep_j(POINTS, operators, components, face, face);
        sweep_i(POINTS, operators, e.row, face, face);
    }
}

void esdg_lift(const EsdgOperators *operators, int components, vec *faces, vec *modal) {
    const Layout e = layout_of(operators, components);
    vec *scratch = (vec *)operators->scratch, *face = faces + 2 * e.face;
    for (int f = 2; f < operators->reference.face_count; f++, face += e.face) {
        sweep_i(POINTS | TRANSPOSED, operators, e.row, face, face);
        if (f >= e.third)
            sweep_j(POINTS | TRANSPOSED, operators, components, face, face);
    }
    sweep_i(ENDS | TRANSPOSED, operators, e.face, scratch, faces);
    sweep_j(POINTS | ENDS | TRANSPOSED, operators, e.row, scratch, faces + 2 * e.face);
    sweep_k(POINTS | ENDS | TRANSPOSED, operators, components, modal, scratch, faces + e.third * e.face);
}

void esdg_integrate_faces(const EsdgOperators *operators, int components, vec *faces) {
    const Layout e = layout_of(operators, components);
    for (int f = 0; f < operators->reference.face_count; f++, faces += e.face) {
        const EsdgFaceKind kind = esdg_shapes[operators->reference.shape].faces[f].kind;
        sweep_i(POINTS | TRANSPOSED, operators, e.row, faces, faces);
        if (kind != ESDG_FACE_EDGE)
            sweep_second(POINTS | TRANSPOSED, operators, kind == ESDG_FACE_QUAD, components, faces, faces);
    }
}

void esdg_evaluate_faces(const EsdgOperators *operators, int components, vec *faces) {
    const Layout e = layout_of(operators, components);
    for (int f = 0; f < operators->reference.face_count; f++, faces += e.face) {
        const EsdgFaceKind kind = esdg_shapes[operators->reference.shape].faces[f].kind;
        if (kind != ESDG_FACE_EDGE)
            sweep_second(POINTS, operators, kind == ESDG_FACE_QUAD, components, faces, faces);
        sweep_i(POINTS, operators, e.row, faces, faces);
    }
}

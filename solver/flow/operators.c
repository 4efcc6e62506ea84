// The reference element's tables in the forms that the kernels read.
#include "element/polynomial.h"
#include "flow/flow_data.h"

static void fold_derivative(const EsdgReference *reference, bool is_transposed, EsdgFoldedMatrix *folded) {
    const int n = reference->n;
    for (int i = 0; 2 * i < n; i++)
        for (int j = 0; 2 * j < n; j++) {
            const int mirrored = n - 1 - j;
            const double near = is_transposed ? reference->derivative[j][i] : reference->derivative[i][j];
            const double far = is_transposed ? reference->derivative[mirrored][i] : reference->derivative[i][mirrored];
            folded->of_sums[i][j] = j == mirrored ? near : (near + far) / 2;
            folded->of_differences[i][j] = (near - far) / 2;
        }
}

static void tabulate_skew_part(const EsdgReference *reference, const double *factors, double *pairs) {
    for (int i = 0; i < reference->n; i++)
        for (int j = i + 1; j < reference->n; j++)
            *pairs++ = (reference->weights[i] * factors[i] * reference->derivative[i][j] -
                        reference->weights[j] * factors[j] * reference->derivative[j][i]) /
                       2;
}

static bool has_mode(EsdgShape shape, int degree, int i, int j, int k) {
    return i <= degree && j < esdg_shape_j_count(shape, degree, i) && k < esdg_shape_k_count(shape, degree, i, j);
}

static void tabulate_top_degree(EsdgOperators *operators) {
    const EsdgShape shape = operators->reference.shape;
    const int degree = operators->reference.degree;
    for (int depth = 0, of = degree; depth < 2; depth++, of--)
        for (int i = 0; i <= degree; i++)
            operators->top_legendre[depth][i] =
                sqrt(2 * of + 1) * esdg_jacobi(of, 0, 0, operators->reference.points[i]);
    for (int i = 0, mode = 0; i <= degree; i++)
        for (int j = 0; j < esdg_shape_j_count(shape, degree, i); j++)
            for (int k = 0; k < esdg_shape_k_count(shape, degree, i, j); k++)
                operators->mode_depth[mode++] =
                    (uint8_t)(has_mode(shape, degree - 1, i, j, k) + has_mode(shape, degree - 2, i, j, k));
}

static void scale_factor(EsdgOperators *operators, int l, ptrdiff_t row, double scale) {
    const ptrdiff_t n = operators->reference.n, points = operators->reference.basis.count[l];
    for (ptrdiff_t point = 0; point < points; point++)
        operators->factors[l][row * (n + 1) + point] =
            scale * operators->reference.basis.factor[l][row * points + point];
    operators->factors[l][row * (n + 1) + n] = scale * operators->ends.factor[l][row * operators->ends.count[l]];
}

static EsdgStatus tabulate_factors(EsdgPool *pool, EsdgOperators *operators) {
    const EsdgBasis *basis = &operators->reference.basis;
    const int n = operators->reference.n, rows[3] = {n, basis->pair_count, basis->mode_count};
    for (int l = 0; l < 3; l++)
        if (!(operators->factors[l] = ESDG_NEW(pool, double, (rows[l] * (n + 1)))))
            return esdg_pool_status(pool);
    for (int i = 0, pair = 0, mode = 0; i < n; i++) {
        const double of_i = basis->factor[0][i * n + i / 2];
        scale_factor(operators, 0, i, 1 / of_i);
        for (int j = 0; j < esdg_shape_j_count(basis->shape, n - 1, i); j++, pair++) {
            const double of_j = basis->factor[1][pair * n + (basis->shape == ESDG_PYRAMID ? j / 2 : j)];
            scale_factor(operators, 1, pair, 1 / of_j);
            for (int k = 0; k < esdg_shape_k_count(basis->shape, n - 1, i, j); k++)
                scale_factor(operators, 2, mode++, of_i * of_j);
        }
    }
    return ESDG_OK;
}

static EsdgStatus tabulate_triangle(EsdgPool *pool, EsdgOperators *operators) {
    const EsdgReference *reference = &operators->reference;
    const ptrdiff_t n = reference->n;
    operators->triangle_factors = operators->factors[1];
    if (reference->shape != ESDG_PYRAMID)
        return ESDG_OK;
    EsdgBasis basis;
    double *rows = operators->triangle_factors = ESDG_NEW(pool, double, (n * (n + 1) / 2 * (n + 1)));
    const EsdgStatus status =
        esdg_basis_create(pool, ESDG_TRI, reference->degree, esdg_reference_grid(reference), &basis);
    const double *factors = basis.factor[1];
    for (int i = 0; i < n && !status; i++)
        for (int j = 0; j < n - i; j++, rows += n + 1, factors += n)
            for (int point = 0; point < n; point++)
                rows[point] = factors[point] / factors[j];
    return status;
}

EsdgStatus esdg_operators_create(EsdgPool *pool, EsdgShape shape, int degree, EsdgOperators *operators) {
    static const double ends[2] = {-1, 1};
    const EsdgReference *reference = &operators->reference;
    EsdgStatus status = esdg_reference_create(pool, shape, degree, &operators->reference);
    if (status)
        return status;
    operators->inverse_weight = ESDG_NEW(pool, double, reference->node_count);
    operators->mode_depth = ESDG_NEW(pool, uint8_t, reference->mode_count);
    const int scratch_nodes = esdg_shape_is_nodal(shape) ? 0 : reference->node_count;
    operators->scratch = ESDG_NEW(pool, double, (scratch_nodes * ESDG_MOST_COMPONENTS * ESDG_MAX_LANES));
    status = esdg_basis_create(pool, shape, degree, (EsdgGrid){{2, 2, 2}, {ends, ends, ends}}, &operators->ends);
    if (status)
        return status;
    for (int node = 0; node < reference->node_count; node++)
        operators->inverse_weight[node] = 1 / reference->weight[node];
    for (int end = 0; end < 2; end++)
        for (int i = 0; i < reference->n; i++)
            operators->lifted[end][i] = ends[end] * reference->to_end[end][i] / reference->weights[i];
    tabulate_top_degree(operators);
    fold_derivative(reference, false, &operators->derivative);
    fold_derivative(reference, true, &operators->derivative_transposed);
    for (int l = 0; l < reference->dimension; l++) {
        tabulate_skew_part(reference, reference->directions[l].own, operators->skew[l][0]);
        tabulate_skew_part(reference, reference->directions[l].shear, operators->skew[l][1]);
    }
    if (esdg_shape_is_nodal(shape))
        return ESDG_OK;
    status = tabulate_factors(pool, operators);
    return status ? status : tabulate_triangle(pool, operators);
}

// BR1's gradient on straight modal shapes, lifting included, as a sparse matrix: see EsdgModalGradient.
#include "flow/flow_data.h"

// Smaller entries are zeros, but for round-off.
static const double least_entry = 1e-10;

typedef struct {
    const EsdgOperators *operators;
    EsdgModalGradient *gradient;
    int normal_of_face[ESDG_MAX_FACES];
    EsdgBasis on_faces[ESDG_MAX_FACES];
    double *modal, *nodal; // [mode] and [4][node]
    double *column;        // [mode][normal]
} Tabulation;

// The first normals are the gradients of xi, and serve every face across which only that xi changes.
static void list_normals(Tabulation *t) {
    const EsdgReference *reference = &t->operators->reference;
    EsdgModalGradient *gradient = t->gradient;
    gradient->normal_count = reference->dimension;
    for (int m = 0; m < reference->dimension; m++)
        gradient->normals[m][m] = 1;
    for (int face = 0; face < reference->face_count; face++) {
        const EsdgFace *info = &esdg_shapes[reference->shape].faces[face];
        const bool is_slanted = info->side > 0 && reference->directions[info->direction].is_sheared;
        t->normal_of_face[face] = is_slanted ? gradient->normal_count++ : info->direction;
        for (int m = 0; m < 3 && is_slanted; m++)
            gradient->normals[t->normal_of_face[face]][m] = reference->face_normal[face][m];
    }
}

static void differentiate_mode(const Tabulation *t, int of_mode) {
    const EsdgReference *reference = &t->operators->reference;
    const ptrdiff_t nodes = reference->node_count;
    double *by_eta = t->nodal, *by_xi = by_eta + 3 * nodes;
    for (int mode = 0; mode < reference->mode_count; mode++)
        t->modal[mode] = mode == of_mode;
    for (int l = 0; l < reference->dimension; l++)
        esdg_basis_evaluate(&reference->basis, l, t->modal, by_eta + l * nodes);
    for (int m = 0; m < reference->dimension; m++) {
        for (ptrdiff_t node = 0; node < nodes; node++) {
            by_xi[node] = 0;
            for (int l = 0; l <= m; l++)
                by_xi[node] += reference->weight[node] * t->operators->eta_by_xi[node][l][m] * by_eta[l * nodes + node];
        }
        esdg_basis_integrate(&reference->basis, by_xi, t->modal);
        for (int mode = 0; mode < reference->mode_count; mode++)
            t->column[mode * t->gradient->normal_count + m] = t->modal[mode];
    }
}

// A face's functions are orthogonal, and span the traces of the modes.
static void lift_function(const Tabulation *t, int face, int function) {
    const EsdgReference *reference = &t->operators->reference;
    const EsdgFace *info = &esdg_shapes[reference->shape].faces[face];
    const int n = reference->n, row = reference->face_node_count / n, i = function / row, j = function % row;
    if (info->kind == ESDG_FACE_TRIANGLE && i + j >= n)
        return;
    const double *along_a = t->operators->factors[0] + (ptrdiff_t)i * (n + 1);
    const double *along_b = info->kind == ESDG_FACE_TRIANGLE
                                ? t->operators->triangle_factors + (ptrdiff_t)(i * n - i * (i - 1) / 2 + j) * (n + 1)
                                : t->operators->factors[0] + (ptrdiff_t)j * (n + 1);
    double square = 0;
    for (int node = 0; node < reference->face_node_count; node++) {
        const double value = along_a[node / row] * (info->kind == ESDG_FACE_EDGE ? 1 : along_b[node % row]);
        t->nodal[node] = reference->directions[info->direction].weight[node] * value;
        square += t->nodal[node] * value;
    }
    esdg_basis_integrate(&t->on_faces[face], t->nodal, t->modal);
    for (int mode = 0; mode < reference->mode_count; mode++)
        t->column[mode * t->gradient->normal_count + t->normal_of_face[face]] = info->side * t->modal[mode] / square;
}

// Gives the number of entries, which is all it does while the matrix has no room for them.
static int tabulate_columns(const Tabulation *t, int rows, int columns, EsdgSparseMatrix *transposed) {
    const int modes = t->operators->reference.mode_count, face_size = t->operators->reference.face_node_count;
    int used = 0;
    for (int column = 0; column < columns; transposed->starts[++column] = used) {
        for (int row = 0; row < rows; row++)
            t->column[row] = 0;
        if (column < modes)
            differentiate_mode(t, column);
        else
            lift_function(t, (column - modes) / face_size, (column - modes) % face_size);
        for (int row = 0; row < rows; row++) {
            if (fabs(t->column[row]) <= least_entry)
                continue;
            if (transposed->entries)
                transposed->entries[used] = (EsdgSparseEntry){row, t->column[row]};
            used++;
        }
    }
    return used;
}

// The starts of `to` must be zero, and number one more than it needs.
static void transpose(const EsdgSparseMatrix *from, int rows, int columns, EsdgSparseMatrix *to) {
    for (int i = 0; i < from->starts[rows]; i++)
        to->starts[from->entries[i].column + 2]++;
    for (int column = 2; column <= columns; column++)
        to->starts[column] += to->starts[column - 1];
    for (int row = 0; row < rows; row++)
        for (int i = from->starts[row]; i < from->starts[row + 1]; i++)
            to->entries[to->starts[from->entries[i].column + 1]++] = (EsdgSparseEntry){row, from->entries[i].value};
}

static EsdgStatus tabulate(EsdgPool *pool, const Tabulation *t, int lanes) {
    const EsdgReference *reference = &t->operators->reference;
    const int rows = reference->mode_count * t->gradient->normal_count;
    const int columns = reference->mode_count + reference->face_count * reference->face_node_count;
    EsdgSparseMatrix transposed = {ESDG_NEW(pool, int, columns + 1), NULL};
    if (!transposed.starts)
        return esdg_pool_status(pool);
    const int count = tabulate_columns(t, rows, columns, &transposed);
    transposed.entries = ESDG_NEW(pool, EsdgSparseEntry, count);
    EsdgSparseMatrix matrix = {ESDG_NEW(pool, int, rows + 2), ESDG_NEW(pool, EsdgSparseEntry, count)};
    if (!transposed.entries || !matrix.starts || !matrix.entries)
        return esdg_pool_status(pool);
    tabulate_columns(t, rows, columns, &transposed);
    transpose(&transposed, columns, rows, &matrix);
    for (int i = 0; i < count; i++) {
        matrix.entries[i].column *= (ptrdiff_t)ESDG_VISCOUS_VARIABLES * lanes;
        transposed.entries[i].column *= (ptrdiff_t)ESDG_VISCOUS_VARIABLES * lanes;
    }
    t->gradient->matrix = matrix;
    t->gradient->transposed = transposed;
    return ESDG_OK;
}

static EsdgStatus prepare_shape(const EsdgFlow *flow, EsdgShapeTools *tools) {
    const EsdgReference *reference = &tools->operators.reference;
    EsdgPool scratch = {0};
    Tabulation t = {.operators = &tools->operators,
                    .gradient = &tools->operators.gradient,
                    .modal = flow->coefficients,
                    .nodal = flow->values,
                    .column = ESDG_NEW(&scratch, double, (ESDG_MAX_FACES * reference->mode_count))};
    list_normals(&t);
    EsdgStatus status = esdg_pool_status(&scratch);
    for (int face = 0; face < reference->face_count && !status; face++)
        status = esdg_basis_create(&scratch, reference->shape, reference->degree,
                                   esdg_face_grid(reference->shape, face, reference->n, reference->points),
                                   &t.on_faces[face]);
    if (!status)
        status = tabulate(tools->pool, &t, flow->kernels->lanes);
    esdg_pool_release(&scratch);
    return status;
}

EsdgStatus esdg_flow_prepare_derivatives(EsdgFlow *flow) {
    EsdgStatus status = ESDG_OK;
    for (int i = 0; i < flow->all.batch_count && !status; i++) {
        const EsdgBatch *batch = &flow->all.batches[i];
        const EsdgShape shape = batch->operators->reference.shape;
        if (batch->mass == ESDG_MASS_CONSTANT && !esdg_shape_is_nodal(shape) &&
            !batch->operators->gradient.matrix.starts)
            status = prepare_shape(flow, flow->shapes[shape]);
    }
    return status;
}

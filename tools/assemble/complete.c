// The nodes that a serendipity element lacks are blended from those round them: a face's from its edges alone, so that
// both of its sides agree, and then the interior's, layer by layer. On quads, hexes and quadratic prisms that gives
// exactly the serendipity map; on every shape it reproduces quadratics.
#include <string.h>

#include "assemble/assembly.h"
#include "element/polynomial.h"

enum { SIDE = ESDG_MAX_ORDER + 1 };

// A lattice of positions [a][b]: square, or triangular with a + b <= order.
typedef struct {
    int order;
    bool is_triangle;
    double x[SIDE][SIDE][3];
} Sheet;

// Coons's patch.
static void blend_square(Sheet *sheet, int a, int b) {
    const int n = sheet->order;
    const double s = (double)a / n, t = (double)b / n;
    double(*x)[SIDE][3] = sheet->x;
    for (int d = 0; d < 3; d++) {
        const double low = x[a][0][d] - (1 - s) * x[0][0][d] - s * x[n][0][d];
        const double high = x[a][n][d] - (1 - s) * x[0][n][d] - s * x[n][n][d];
        x[a][b][d] = (1 - s) * x[0][b][d] + s * x[n][b][d] + (1 - t) * low + t * high;
    }
}

// The flat triangle, plus each edge's bulge carried inward as L1 L2 times a polynomial in L2 - L1.
static void blend_triangle(Sheet *sheet, int a, int b) {
    const int n = sheet->order, corners[3][2] = {{0, 0}, {1, 0}, {0, 1}};
    const double weights[3] = {(double)(n - a - b) / n, (double)a / n, (double)b / n};
    double points[SIDE], values[SIDE], slopes[SIDE], sum[3] = {0, 0, 0};
    for (int p = 1; p < n; p++)
        points[p - 1] = (double)p / n;
    for (int from = 0; from < 3; from++) {
        const int to = (from + 1) % 3;
        const double *start = sheet->x[n * corners[from][0]][n * corners[from][1]],
                     *end = sheet->x[n * corners[to][0]][n * corners[to][1]];
        esdg_lagrange(n - 1, points, (1 + weights[to] - weights[from]) / 2, values, slopes);
        for (int d = 0; d < 3; d++) {
            sum[d] += weights[from] * start[d];
            for (int p = 1; p < n; p++) {
                const double s = points[p - 1];
                const double *on_edge = sheet->x[(n - p) * corners[from][0] + p * corners[to][0]]
                                                [(n - p) * corners[from][1] + p * corners[to][1]];
                sum[d] += weights[from] * weights[to] * values[p - 1] * (on_edge[d] - (1 - s) * start[d] - s * end[d]) /
                          (s * (1 - s));
            }
        }
    }
    memcpy(sheet->x[a][b], sum, sizeof sum);
}

typedef struct {
    EsdgShape shape;
    int order;
    double (*x)[3]; // relative to the first vertex
    bool *is_known;
} Element;

// places[a][b] in the element's lattice. The blend is of the positions less `base`, which is then added again.
static void fill_sheet(Element *element, Sheet *sheet, int places[SIDE][SIDE], const Sheet *base) {
    const int n = sheet->order;
    for (int a = 0; a <= n; a++)
        for (int b = 0; b <= (sheet->is_triangle ? n - a : n); b++)
            for (int d = 0; d < 3; d++)
                sheet->x[a][b][d] = element->x[places[a][b]][d] - (base ? base->x[a][b][d] : 0);
    for (int a = 1; a < n; a++)
        for (int b = 1; b < (sheet->is_triangle ? n - a : n); b++) {
            if (element->is_known[places[a][b]])
                continue;
            (sheet->is_triangle ? blend_triangle : blend_square)(sheet, a, b);
            for (int d = 0; d < 3; d++)
                element->x[places[a][b]][d] = sheet->x[a][b][d] + (base ? base->x[a][b][d] : 0);
            element->is_known[places[a][b]] = true;
        }
}

static void fill_face(Element *element, int face) {
    int nodes[SIDE * SIDE], places[SIDE][SIDE], n = 0;
    esdg_lattice_face_nodes(element->shape, element->order, face, nodes);
    Sheet sheet;
    sheet.order = element->order;
    sheet.is_triangle = esdg_shapes[element->shape].faces[face].kind == ESDG_FACE_TRIANGLE;
    for (int a = 0; a <= sheet.order; a++)
        for (int b = 0; b <= (sheet.is_triangle ? sheet.order - a : sheet.order); b++)
            places[a][b] = nodes[n++];
    fill_sheet(element, &sheet, places, NULL);
}

// In hexes and prisms the layer follows the straight lines between the bottom and the top.
static void fill_layer(Element *element, int k) {
    const EsdgShapeInfo *info = &esdg_shapes[element->shape];
    const int order = element->order;
    const bool has_top = info->dimension == 3 && !info->shrinks[2][0];
    Sheet sheet, base;
    sheet.order = info->shrinks[2][0] ? order - k : order;
    sheet.is_triangle = info->shrinks[1][0];
    int places[SIDE][SIDE];
    for (int a = 0; a <= sheet.order; a++)
        for (int b = 0; b <= (sheet.is_triangle ? sheet.order - a : sheet.order); b++) {
            const int bottom = esdg_lattice_index(element->shape, order, (const int[3]){a, b, 0});
            places[a][b] = bottom + k;
            for (int d = 0; d < 3 && has_top; d++)
                base.x[a][b][d] = ((order - k) * element->x[bottom][d] + k * element->x[bottom + order][d]) / order;
        }
    fill_sheet(element, &sheet, places, has_top ? &base : NULL);
}

static EsdgStatus fill_cell(Assembly *mesh, int64_t cell) {
    double x[MOST_CELL_NODES][3];
    bool is_known[MOST_CELL_NODES], is_complete = true;
    Element element = {cell_shape(mesh, cell), mesh->raw.cells.at[cell].order, x, is_known};
    int32_t *nodes = cell_nodes(mesh, cell);
    const int count = esdg_shape_mode_count(element.shape, element.order);
    for (int n = 0; n < count; n++)
        is_complete = is_complete && nodes[n] != NO_NODE;
    if (is_complete)
        return ESDG_OK;
    const Node origin = mesh->raw.nodes.at[nodes[0]];
    for (int n = 0; n < count; n++) {
        is_known[n] = nodes[n] != NO_NODE;
        for (int d = 0; d < 3; d++)
            x[n][d] = is_known[n] ? node_position(mesh, nodes[n])[d] - origin.x[d] : 0;
    }
    for (int face = 0; face < cell_face_count(mesh, cell) && mesh->dimension == 3; face++)
        fill_face(&element, face);
    for (int k = mesh->dimension - 2; k < (mesh->dimension == 3 ? element.order : 1); k++)
        fill_layer(&element, k);
    EsdgStatus status = ESDG_OK;
    for (int n = 0; n < count && !status; n++) {
        if (nodes[n] != NO_NODE)
            continue;
        nodes[n] = (int32_t)mesh->raw.nodes.count;
        status = raw_mesh_add_node(
            &mesh->raw, (const double[3]){origin.x[0] + x[n][0], origin.x[1] + x[n][1], origin.x[2] + x[n][2]});
    }
    return status;
}

static EsdgStatus elevate_cell(Assembly *mesh, Cell *cell, const double *matrix) {
    RawMesh *raw = &mesh->raw;
    const int count = esdg_shape_mode_count((EsdgShape)cell->shape, mesh->order);
    const int old_count = esdg_shape_mode_count((EsdgShape)cell->shape, cell->order);
    if (LIST_RESERVE(raw->cell_nodes, count))
        return ESDG_SYSTEM_ERROR;
    const int32_t *old = raw->cell_nodes.at + cell->first_node;
    int32_t *nodes = raw->cell_nodes.at + raw->cell_nodes.count;
    EsdgStatus status = ESDG_OK;
    for (int n = 0; n < count && !status; n++) {
        double x[3];
        blend_nodes(mesh, old, matrix + n * old_count, old_count, x);
        nodes[n] = (int32_t)raw->nodes.count;
        status = raw_mesh_add_node(raw, x);
    }
    const Topology *topology = topology_of((EsdgShape)cell->shape);
    for (int v = 0; v < topology->vertex_count; v++)
        nodes[topology->vertex_nodes[mesh->order][v]] = old[topology->vertex_nodes[cell->order][v]];
    cell->first_node = raw->cell_nodes.count;
    cell->order = (int8_t)mesh->order;
    raw->cell_nodes.count += count;
    return status;
}

EsdgStatus complete_cells(Assembly *mesh) {
    for (int64_t c = 0; c < mesh->raw.cells.count; c++)
        mesh->order = mesh->raw.cells.at[c].order > mesh->order ? mesh->raw.cells.at[c].order : mesh->order;
    EsdgPool pool = {0};
    double *matrices[ESDG_SHAPE_COUNT][ESDG_MAX_ORDER] = {{NULL}};
    EsdgStatus status = ESDG_OK;
    for (int64_t c = 0; c < mesh->raw.cells.count && !status; c++) {
        Cell *cell = &mesh->raw.cells.at[c];
        status = fill_cell(mesh, c);
        if (status || cell->order == mesh->order)
            continue;
        double **matrix = &matrices[cell->shape][cell->order];
        if (!*matrix)
            status = elevation_matrix(&pool, (EsdgShape)cell->shape, cell->order, mesh->order, matrix);
        if (!status)
            status = elevate_cell(mesh, cell, *matrix);
    }
    esdg_pool_release(&pool);
    return status;
}

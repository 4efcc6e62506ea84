// The order of a recursive bisection, in which every contiguous slice is a compact piece of the mesh.
#include <math.h>
#include <string.h>

#include "assemble/assembly.h"
#include "assemble/bisection.h"
#include "mesh/partition.h"

// The mesh is halved until there are 2^DEPTH parts, and further only while they are large, which keeps the time
// proportional to the mesh. The parts that remain are swept from one end to the other.
enum { DEPTH = 12, LARGE_PART = 2048, SMALL_PART = 8 };
// What a cut face costs, against a face whose sides get e times as far apart in the file. The second matters to
// numbers of ranks whose runs end inside the parts, and little to the number that the order is made for.
enum { CUT_COST = 16, DISTANCE_COST = 19, DISTANCE_COST_FOR_RANKS = 2 };

// The cells lie in an array in their order so far, and each names its neighbours by their places in it.
typedef struct {
    int32_t cell, cost;
    int32_t anchor;                     // the middle of its smallest part so far
    int32_t neighbours[ESDG_MAX_FACES]; // each once, then -1
} Vertex;

typedef struct {
    int32_t first, count;
    int depth;
    int ranks; // that share it, of those that the order is made for
} Part;

typedef struct {
    Assembly *mesh;
    Vertex *vertices, *moved;
    int32_t *new_place; // these three and the graph are by the place within the part at hand
    int32_t *queue;
    int8_t *side;
    Graph graph;
    Part *parts; // in the order in which they are halved
    int64_t part_count, work_done, work;
} Orderer;

static void list_vertices(Orderer *orderer) {
    const Assembly *mesh = orderer->mesh;
    for (int32_t cell = 0; cell < mesh->raw.cells.count; cell++) {
        Vertex *vertex = &orderer->vertices[cell];
        memset(vertex, -1, sizeof *vertex);
        vertex->cell = cell;
        vertex->cost = (int32_t)esdg_element_cost(cell_shape(mesh, cell), ESDG_ORDERING_DEGREE);
        for (int face = 0; face < cell_face_count(mesh, cell); face++) {
            const int32_t neighbour = mesh->links[cell][face].cell;
            int n = 0;
            while (vertex->neighbours[n] >= 0 && vertex->neighbours[n] != neighbour)
                n++;
            vertex->neighbours[n] = neighbour == cell ? -1 : neighbour;
        }
    }
}

static bool holds(Part part, int32_t place) {
    return place >= part.first && place - part.first < part.count;
}

// A face is cut by runs shorter than the distance of its sides in the file. Over runs of all sizes, it so costs that
// distance's logarithm. This is what the vertex's faces to other parts save if it goes to the front half.
static double gain_in_front(const Orderer *orderer, Part part, int32_t v) {
    double gain = 0;
    for (int n = 0; n < ESDG_MAX_FACES; n++) {
        const int32_t place = orderer->vertices[part.first + v].neighbours[n];
        if (place < 0 || holds(part, place))
            continue;
        const double at = (double)(orderer->vertices[place].anchor - part.first) / part.count;
        gain += log(fabs(at - 0.75) / fabs(at - 0.25));
    }
    return gain;
}

static void extract_graph(Orderer *orderer, Part part) {
    const Vertex *vertices = orderer->vertices + part.first;
    Graph *graph = &orderer->graph;
    graph->count = part.count;
    int64_t edges = 0;
    for (int32_t v = 0; v < part.count; graph->starts[++v] = edges) {
        graph->weights[v] = vertices[v].cost;
        graph->leanings[v] =
            llround((part.ranks > 1 ? DISTANCE_COST_FOR_RANKS : DISTANCE_COST) * gain_in_front(orderer, part, v));
        for (int n = 0; n < ESDG_MAX_FACES; n++)
            if (holds(part, vertices[v].neighbours[n])) {
                graph->strengths[edges] = CUT_COST;
                graph->adjacent[edges++] = vertices[v].neighbours[n] - part.first;
            }
    }
}

// Moves the part's vertices to new_place, and tells their neighbours.
static void rearrange(Orderer *orderer, Part part) {
    Vertex *vertices = orderer->vertices + part.first;
    for (int32_t v = 0; v < part.count; v++) {
        Vertex vertex = vertices[v];
        for (int n = 0; n < ESDG_MAX_FACES && vertex.neighbours[n] >= 0; n++) {
            if (holds(part, vertex.neighbours[n])) {
                vertex.neighbours[n] = part.first + orderer->new_place[vertex.neighbours[n] - part.first];
                continue;
            }
            // Marked as negative for now, lest a new place be taken for an old one.
            int32_t *back = orderer->vertices[vertex.neighbours[n]].neighbours;
            while (*back != part.first + v)
                back++;
            *back = -2 - (part.first + orderer->new_place[v]);
        }
        orderer->moved[orderer->new_place[v]] = vertex;
    }
    memcpy(vertices, orderer->moved, (size_t)part.count * sizeof *vertices);
    for (int32_t v = 0; v < part.count; v++)
        for (int n = 0; n < ESDG_MAX_FACES && vertices[v].neighbours[n] >= 0; n++) {
            int32_t *back = orderer->vertices[vertices[v].neighbours[n]].neighbours;
            for (int b = 0; b < ESDG_MAX_FACES && !holds(part, vertices[v].neighbours[n]); b++)
                back[b] = back[b] < -1 ? -2 - back[b] : back[b];
        }
}

// Negative if the vertex touches what comes just before the part, positive for what comes just after.
static double pull_on(const Orderer *orderer, Part part, int32_t v) {
    double pull = 0;
    for (int n = 0; n < ESDG_MAX_FACES; n++) {
        const int32_t place = orderer->vertices[part.first + v].neighbours[n];
        if (place < 0 || holds(part, place))
            continue;
        const double distance = (place - part.first - 0.5 * part.count) / part.count;
        pull += 1 / (distance * distance * distance);
    }
    return pull;
}

// Breadth first, from the vertex that is pulled most towards the front.
static void sweep(Orderer *orderer, Part part) {
    int32_t start = 0, queued = 0;
    double strongest = 0;
    for (int32_t v = 0; v < part.count; v++) {
        const double pull = pull_on(orderer, part, v);
        start = pull < strongest ? v : start;
        strongest = pull < strongest ? pull : strongest;
        orderer->new_place[v] = -1;
    }
    for (int32_t next = 0; next < part.count; next++) {
        for (; next == queued; start = (start + 1) % part.count)
            if (orderer->new_place[start] < 0)
                orderer->queue[orderer->new_place[start] = queued++] = start;
        for (int n = 0; n < ESDG_MAX_FACES; n++) {
            const int32_t place = orderer->vertices[part.first + orderer->queue[next]].neighbours[n];
            if (holds(part, place) && orderer->new_place[place - part.first] < 0)
                orderer->queue[orderer->new_place[place - part.first] = queued++] = place - part.first;
        }
    }
    rearrange(orderer, part);
}

static EsdgStatus halve(Orderer *orderer, Part part, int32_t *front_count) {
    extract_graph(orderer, part);
    const double share = part.ranks > 1 ? floor(part.ranks / 2.0) / part.ranks : 0.5;
    const EsdgStatus status = bisect_graph(&orderer->graph, share, orderer->side);
    if (status)
        return status;
    for (int32_t v = 0; v < part.count; v++)
        *front_count += !orderer->side[v];
    int32_t next[2] = {0, *front_count};
    for (int32_t v = 0; v < part.count; v++)
        orderer->new_place[v] = next[orderer->side[v]]++;
    rearrange(orderer, part);
    return ESDG_OK;
}

static void add_part(Orderer *orderer, Part part) {
    orderer->parts[orderer->part_count++] = part;
    for (int32_t v = 0; v < part.count; v++)
        orderer->vertices[part.first + v].anchor = part.first + part.count / 2;
}

static EsdgStatus order_part(Orderer *orderer, Part part) {
    int32_t front = 0;
    const bool is_halved = part.count > (part.ranks > 1 ? 1 : part.depth < DEPTH ? SMALL_PART : LARGE_PART);
    const EsdgStatus status = is_halved ? halve(orderer, part, &front) : ESDG_OK;
    orderer->work_done += part.count;
    esdg_progress_update(orderer->mesh->progress, 0.5 + 0.45 * (double)orderer->work_done / (double)orderer->work,
                         "ordering the elements");
    if (front > 0 && front < part.count) {
        add_part(orderer, (Part){part.first, front, part.depth + 1, part.ranks / 2});
        add_part(orderer, (Part){part.first + front, part.count - front, part.depth + 1, part.ranks - part.ranks / 2});
    } else {
        sweep(orderer, part);
    }
    return status;
}

// Depth by depth, so that each cut knows the places of its part's neighbours about as well as its own.
EsdgStatus order_cells(Assembly *mesh) {
    const int32_t count = (int32_t)mesh->raw.cells.count;
    const int64_t most_edges = ESDG_MAX_FACES * (int64_t)count;
    EsdgPool pool = {0};
    Orderer orderer = {mesh,
                       ESDG_NEW(&pool, Vertex, count),
                       ESDG_NEW(&pool, Vertex, count),
                       ESDG_NEW(&pool, int32_t, count),
                       ESDG_NEW(&pool, int32_t, count),
                       ESDG_NEW(&pool, int8_t, count),
                       {0, ESDG_NEW(&pool, int64_t, (int64_t)count + 1), ESDG_NEW(&pool, int32_t, most_edges),
                        ESDG_NEW(&pool, int32_t, most_edges), ESDG_NEW(&pool, int64_t, count),
                        ESDG_NEW(&pool, int64_t, count)},
                       ESDG_NEW(&pool, Part, 2 * (int64_t)count + 1),
                       .work = count};
    for (int depth = 0; count >> depth > (depth < DEPTH ? SMALL_PART : LARGE_PART); depth++)
        orderer.work += count;
    EsdgStatus status = esdg_pool_status(&pool);
    if (!status) {
        list_vertices(&orderer);
        // Neighbours that lie close in memory make the bisections much faster.
        sweep(&orderer, (Part){.count = count});
        add_part(&orderer, (Part){0, count, 0, mesh->recipe->ranks});
    }
    for (int64_t next = 0; next < orderer.part_count && !status; next++)
        status = order_part(&orderer, orderer.parts[next]);
    for (int32_t place = 0; place < count && !status; place++) {
        mesh->file_order[place] = orderer.vertices[place].cell;
        mesh->file_place[mesh->file_order[place]] = place;
    }
    esdg_pool_release(&pool);
    return status;
}

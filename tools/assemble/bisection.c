// Multilevel bisection: heavy edges are contracted until the graph is small, and on the way back each level's cut is
// refined by Fiduccia and Mattheyses's moves.
#include "assemble/bisection.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/pool.h"

enum { COARSEST = 24, MOST_PASSES = 8, LEAST_PATIENCE = 20, SHUFFLED_RUN = 256 };
// Several cuts are tried, from a level that is small enough to make that cheap.
enum { TRIES = 3, TRIAL_DIVISOR = 16, SMALL_LEVEL = 2000 };

typedef struct {
    int64_t gain;
    int32_t vertex;
} Offer;

// Offers are never withdrawn; one that is out of date is dropped when it comes up.
typedef struct {
    Offer *offers;
    int64_t count;
} Heap;

typedef struct {
    double share;
    int32_t trial_size; // the tries part at a level of at most this size
    unsigned short seed[3];
    // Of the level at hand.
    const Graph *graph;
    int8_t *sides;
    int64_t *gains, excess, slack; // the excess is the weight of side 0 less its share
    int32_t *moves;
    bool *is_locked;
    Heap heaps[2];
} Bisector;

static void push(Heap *heap, Offer offer) {
    int64_t at = heap->count++;
    for (; at > 0 && heap->offers[(at - 1) / 2].gain <= offer.gain; at = (at - 1) / 2)
        heap->offers[at] = heap->offers[(at - 1) / 2];
    heap->offers[at] = offer;
}

static Offer pop(Heap *heap) {
    const Offer top = heap->offers[0], last = heap->offers[--heap->count];
    int64_t at = 0;
    for (int64_t child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += child + 1 < heap->count && heap->offers[child + 1].gain > heap->offers[child].gain;
        if (heap->offers[child].gain <= last.gain)
            break;
        heap->offers[at] = heap->offers[child];
    }
    heap->offers[at] = last;
    return top;
}

static void move(Bisector *b, int32_t v, bool makes_offers) {
    const Graph *graph = b->graph;
    b->excess += b->sides[v] ? graph->weights[v] : -graph->weights[v];
    b->sides[v] = !b->sides[v];
    b->gains[v] = -b->gains[v];
    for (int64_t e = graph->starts[v]; e < graph->starts[v + 1]; e++) {
        const int32_t other = graph->adjacent[e];
        b->gains[other] += (b->sides[other] == b->sides[v] ? -2 : 2) * (int64_t)graph->strengths[e];
        if (makes_offers && !b->is_locked[other])
            push(&b->heaps[b->sides[other]], (Offer){b->gains[other], other});
    }
}

static int64_t overweight(const Bisector *b) {
    return llabs(b->excess) > b->slack ? llabs(b->excess) - b->slack : 0;
}

// The best on the heavy side. If none there touches the cut, as where a graph falls apart, any will do.
static int32_t next_to_move(Bisector *b, int32_t *unseen) {
    const int side = b->excess < 0;
    for (Heap *heap = &b->heaps[side]; heap->count;) {
        const Offer offer = pop(heap);
        if (!b->is_locked[offer.vertex] && b->gains[offer.vertex] == offer.gain)
            return offer.vertex;
    }
    for (; *unseen < b->graph->count && overweight(b); ++*unseen)
        if (!b->is_locked[*unseen] && b->sides[*unseen] == side)
            return *unseen;
    return -1;
}

// Moves each vertex at most once, uphill too, and goes back to the best state on the way. Tells whether that is new.
static bool make_pass(Bisector *b, const int64_t *inner_gains) {
    const int32_t count = b->graph->count;
    b->heaps[0].count = b->heaps[1].count = 0;
    for (int32_t v = 0; v < count; v++)
        if (b->gains[v] != inner_gains[v] + (b->sides[v] ? 1 : -1) * b->graph->leanings[v])
            push(&b->heaps[b->sides[v]], (Offer){b->gains[v], v});
    const int32_t patience = LEAST_PATIENCE + (int32_t)((b->heaps[0].count + b->heaps[1].count) / 4);
    int64_t gain = 0, best_gain = 0, least_overweight = overweight(b);
    int32_t done = 0, kept = 0, unseen = 0;
    for (int32_t v = 0; done < kept + patience && (v = next_to_move(b, &unseen)) >= 0;) {
        gain += b->gains[v];
        b->is_locked[b->moves[done++] = v] = true;
        move(b, v, true);
        if (overweight(b) < least_overweight || (overweight(b) == least_overweight && gain > best_gain)) {
            least_overweight = overweight(b);
            best_gain = gain;
            kept = done;
        }
    }
    while (done--) {
        b->is_locked[b->moves[done]] = false;
        if (done >= kept)
            move(b, b->moves[done], false);
    }
    return kept > 0;
}

// Gives the cost of the result. `inner_gains` is room for what the edges lose where none is cut.
static int64_t refine(Bisector *b, const Graph *graph, int8_t *sides, int64_t *inner_gains) {
    int64_t weights[2] = {0, 0}, heaviest = 0;
    for (int32_t v = 0; v < graph->count; v++) {
        int64_t all = 0, cut = 0;
        for (int64_t e = graph->starts[v]; e < graph->starts[v + 1]; e++) {
            all += graph->strengths[e];
            cut += sides[graph->adjacent[e]] != sides[v] ? graph->strengths[e] : 0;
        }
        inner_gains[v] = -all;
        b->gains[v] = 2 * cut - all + (sides[v] ? 1 : -1) * graph->leanings[v];
        weights[sides[v]] += graph->weights[v];
        heaviest = graph->weights[v] > heaviest ? graph->weights[v] : heaviest;
    }
    b->graph = graph;
    b->sides = sides;
    b->excess = weights[0] - llround(b->share * (double)(weights[0] + weights[1]));
    b->slack = (heaviest + 1) / 2;
    for (int pass = 0; pass < MOST_PASSES && make_pass(b, inner_gains); pass++) {
    }
    int64_t cost = 0; // four times, as each cut edge is in two gains twice
    for (int32_t v = 0; v < graph->count; v++)
        cost += b->gains[v] - inner_gains[v] + (sides[v] ? 3 : 1) * graph->leanings[v];
    return cost;
}

// Pairs each vertex with a free neighbour, or with itself. The order is random, but only over runs that fit the cache.
static void match(Bisector *b, const Graph *graph, int32_t *mates) {
    int64_t total = 0;
    for (int32_t v = 0; v < graph->count; v++) {
        const int32_t at = v - (int32_t)(nrand48(b->seed) % (v % SHUFFLED_RUN + 1));
        b->moves[v] = b->moves[at];
        b->moves[at] = v;
        mates[v] = -1;
        total += graph->weights[v];
    }
    for (int32_t i = 0; i < graph->count; i++) {
        const int32_t v = b->moves[i];
        if (mates[v] >= 0)
            continue;
        double best = 0;
        mates[v] = v;
        for (int64_t e = graph->starts[v]; e < graph->starts[v + 1]; e++) {
            const int32_t other = graph->adjacent[e];
            const double rating = (double)graph->strengths[e] * graph->strengths[e] / (double)graph->weights[other];
            if (mates[other] < 0 && rating > best &&
                graph->weights[v] + graph->weights[other] <= 2 * total / COARSEST) {
                best = rating;
                mates[v] = other;
            }
        }
        mates[mates[v]] = v;
    }
}

// Fills `into` with each vertex's number in the coarse graph.
static EsdgStatus coarsen(Bisector *b, EsdgPool *pool, const Graph *graph, int32_t *into, Graph *coarse) {
    int32_t *mates = ESDG_NEW(pool, int32_t, graph->count), count = 0;
    if (!mates)
        return esdg_pool_status(pool);
    match(b, graph, mates);
    for (int32_t v = 0; v < graph->count; v++)
        into[v] = mates[v] < v ? into[mates[v]] : count++;
    const int64_t most_edges = graph->starts[graph->count];
    *coarse = (Graph){count,
                      ESDG_NEW(pool, int64_t, count + 1),
                      ESDG_NEW(pool, int32_t, most_edges),
                      ESDG_NEW(pool, int32_t, most_edges),
                      ESDG_NEW(pool, int64_t, count),
                      ESDG_NEW(pool, int64_t, count)};
    const EsdgStatus status = esdg_pool_status(pool);
    int64_t *last_edge = b->gains, edges = 0; // to each coarse vertex
    memset(last_edge, -1, (size_t)count * sizeof *last_edge);
    for (int32_t first = 0; first < graph->count && !status; first++) {
        const int32_t own = into[first];
        for (int32_t v = first; mates[first] >= first; v = mates[first]) {
            coarse->weights[own] += graph->weights[v];
            coarse->leanings[own] += graph->leanings[v];
            for (int64_t e = graph->starts[v]; e < graph->starts[v + 1]; e++) {
                const int32_t other = into[graph->adjacent[e]];
                if (other != own && last_edge[other] < coarse->starts[own])
                    coarse->adjacent[last_edge[other] = edges++] = other;
                if (other != own)
                    coarse->strengths[last_edge[other]] += graph->strengths[e];
            }
            coarse->starts[own + 1] = edges;
            if (v == mates[first])
                break;
        }
    }
    return status;
}

static EsdgStatus cut(Bisector *b, const Graph *graph, bool has_parted, int8_t *sides) {
    EsdgPool pool = {0};
    int32_t *into = ESDG_NEW(&pool, int32_t, graph->count);
    int8_t *trial = ESDG_NEW(&pool, int8_t, graph->count), *coarse_sides = ESDG_NEW(&pool, int8_t, graph->count);
    int64_t *inner_gains = ESDG_NEW(&pool, int64_t, graph->count), least = INT64_MAX;
    EsdgStatus status = esdg_pool_status(&pool);
    const bool parts = !has_parted && graph->count <= b->trial_size;
    for (int try = 0, tries = parts ? TRIES : 1; try < tries && !status; try++) {
        Graph coarse = *graph;
        if (graph->count > COARSEST)
            status = coarsen(b, &pool, graph, into, &coarse);
        const bool is_coarsest = coarse.count > 0.9 * graph->count;
        if (!status && !is_coarsest)
            status = cut(b, &coarse, has_parted || parts, coarse_sides);
        // At the bottom, each side in turn grows from a random vertex.
        for (int start = 0; start < (is_coarsest ? 2 : 1) && !status; start++) {
            const int32_t seed = (int32_t)(nrand48(b->seed) % graph->count);
            for (int32_t v = 0; v < graph->count; v++)
                trial[v] = (int8_t)(is_coarsest ? (v == seed) == start % 2 : coarse_sides[into[v]]);
            const int64_t cost = refine(b, graph, trial, inner_gains);
            if (cost < least)
                memcpy(sides, trial, (size_t)graph->count);
            least = cost < least ? cost : least;
        }
    }
    esdg_pool_release(&pool);
    return status;
}

EsdgStatus bisect_graph(const Graph *graph, double share, int8_t *sides) {
    EsdgPool pool = {0};
    const int64_t most_offers = graph->count + graph->starts[graph->count];
    Bisector b = {
        .share = share,
        .trial_size = graph->count / TRIAL_DIVISOR + SMALL_LEVEL,
        .seed = {1, 2, 3},
        .gains = ESDG_NEW(&pool, int64_t, graph->count),
        .moves = ESDG_NEW(&pool, int32_t, graph->count),
        .is_locked = ESDG_NEW(&pool, bool, graph->count),
        .heaps = {{.offers = ESDG_NEW(&pool, Offer, most_offers)}, {.offers = ESDG_NEW(&pool, Offer, most_offers)}}};
    EsdgStatus status = esdg_pool_status(&pool);
    if (!status)
        status = cut(&b, graph, false, sides);
    esdg_pool_release(&pool);
    return status;
}

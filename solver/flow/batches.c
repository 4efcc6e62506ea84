// Groups the elements into batches.
#include <stdlib.h>

#include "flow/flow_data.h"

enum { MASS_KINDS = ESDG_MASS_DENSE + 1 };

typedef struct {
    int32_t element;
    int8_t group; // shape and kind of mass matrix
    int8_t level;
    bool needs_halo;
} Member;

typedef struct {
    const Member *members;
    int count;
} Span;

static Member classify(const EsdgFlow *flow, int32_t element) {
    const EsdgShape shape = (EsdgShape)flow->domain->slice.shapes[element];
    EsdgMap *map = &flow->shapes[shape]->map;
    esdg_map_place(map, esdg_slice_nodes(&flow->domain->slice, element));
    Member member = {element, (int8_t)((int)shape * MASS_KINDS + (int)esdg_mass_usual_kind(shape, map->is_affine)),
                     esdg_flow_level(flow, element), false};
    for (int face = 0; face < ESDG_MAX_FACES; face++)
        member.needs_halo |= esdg_halo_includes(flow->domain, &flow->domain->slice.links[element][face]);
    return member;
}

// Gives a dense matrix to those that cannot have a weight-adjusted one.
static void check_adjusted(EsdgFlow *flow, EsdgShape shape, int count, Member *members) {
    const int lanes = flow->kernels->lanes, group = (int)shape * MASS_KINDS + ESDG_MASS_WEIGHT_ADJUSTED;
    for (int next = 0; next < count;) {
        int32_t elements[ESDG_MAX_LANES];
        int taken = 0;
        for (; next < count && taken < lanes; next++)
            if (members[next].group == group)
                elements[taken++] = next;
        if (!taken)
            return;
        for (int lane = taken; lane < lanes; lane++)
            elements[lane] = elements[0];
        const EsdgShapeTools *tools = esdg_flow_load_maps(flow, elements);
        const unsigned safe = flow->kernels->check_projected_jacobian(&flow->context, &tools->operators, &tools->maps);
        for (int lane = 0; lane < taken; lane++)
            if (!(safe >> lane & 1))
                members[elements[lane]].group = (int8_t)((int)shape * MASS_KINDS + ESDG_MASS_DENSE);
    }
}

static int compare_places(const Member *a, const Member *b) {
    if (a->needs_halo != b->needs_halo)
        return a->needs_halo - b->needs_halo;
    return a->level != b->level ? a->level - b->level : a->element - b->element;
}

static int compare_groups(const Member *a, const Member *b) {
    return a->level != b->level ? a->level - b->level : a->group - b->group;
}

static int compare_members(const void *first, const void *second) {
    const Member *a = first, *b = second;
    return compare_groups(a, b) ? compare_groups(a, b) : compare_places(a, b);
}

// Batches follow the file's order whatever their shapes, so that a neighbour's traces are likely still in cache.
static int compare_spans(const void *first, const void *second) {
    const Span *a = first, *b = second;
    return compare_places(a->members + a->count - 1, b->members + b->count - 1);
}

static void seat_members(EsdgFlow *flow, int index, Span span) {
    const int lanes = flow->kernels->lanes;
    const EsdgShape shape = (EsdgShape)(span.members->group / MASS_KINDS);
    EsdgBatch *batch = &flow->all.batches[index];
    *batch = (EsdgBatch){.operators = &flow->shapes[shape]->operators,
                         .mass = (EsdgMassKind)(span.members->group % MASS_KINDS),
                         .count = span.count,
                         .first_slot = flow->slot_count};
    flow->slot_count += lanes * esdg_shapes[shape].face_count;
    flow->all.inner_batch_count += !span.members[span.count - 1].needs_halo;
    for (int lane = lanes - 1; lane >= 0; lane--) {
        batch->elements[lane] = span.members[lane < span.count ? lane : span.count - 1].element;
        flow->seats[batch->elements[lane]] = index * lanes + lane;
    }
}

static EsdgStatus allocate_batches(EsdgFlow *flow) {
    const int lanes = flow->kernels->lanes;
    int64_t size = 0;
    for (EsdgBatch *batch = flow->all.batches; batch < flow->all.batches + flow->all.batch_count; batch++)
        size += lanes * esdg_batch_size(flow->problem, batch->operators->reference.shape, batch->mass);
    double *memory = esdg_flow_allocate_large(flow, size);
    for (EsdgBatch *batch = flow->all.batches; memory && batch < flow->all.batches + flow->all.batch_count; batch++)
        memory += lanes * esdg_batch_lay_out(flow->problem, batch->operators->reference.shape, lanes, memory, batch);
    return esdg_pool_status(&flow->pool);
}

EsdgStatus esdg_flow_form_batches(EsdgFlow *flow) {
    const int count = (int)flow->domain->slice.count, lanes = flow->kernels->lanes;
    const int most_batches = count / lanes + ESDG_SHAPE_COUNT * MASS_KINDS * (flow->levels ? ESDG_MOST_LEVELS : 1);
    EsdgPool scratch = {0};
    Member *members = ESDG_NEW(&scratch, Member, count);
    Span *spans = ESDG_NEW(&scratch, Span, most_batches);
    flow->all.batches = ESDG_NEW(&flow->pool, EsdgBatch, most_batches);
    flow->seats = ESDG_NEW(&flow->pool, int32_t, count);
    EsdgStatus status = members && spans ? esdg_pool_status(&flow->pool) : esdg_pool_status(&scratch);
    if (!status && members && spans) {
        for (int element = 0; element < count; element++)
            members[element] = classify(flow, element);
        for (int shape = 0; shape < ESDG_SHAPE_COUNT; shape++)
            check_adjusted(flow, (EsdgShape)shape, count, members);
        qsort(members, (size_t)count, sizeof *members, compare_members);
        for (int i = 0; i < count; i++) {
            if (i == 0 || compare_groups(members + i, members + i - 1) ||
                spans[flow->all.batch_count - 1].count == lanes)
                spans[flow->all.batch_count++].members = members + i;
            spans[flow->all.batch_count - 1].count++;
        }
        qsort(spans, (size_t)flow->all.batch_count, sizeof *spans, compare_spans);
        for (int i = 0; i < flow->all.batch_count; i++)
            seat_members(flow, i, spans[i]);
        status = allocate_batches(flow);
    }
    esdg_pool_release(&scratch);
    return status;
}

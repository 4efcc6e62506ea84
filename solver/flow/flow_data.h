// The inside of a flow, shared by the files of this folder and the solvers that drive it.
#pragma once

#include "files/snapshot_file.h"
#include "flow/flow.h"
#include "kernels/kernels.h"
#include "parallel/halo.h"

typedef enum {
    ESDG_TIMED_BOUNDARIES,
    ESDG_TIMED_INTERFACES,
    ESDG_TIMED_STATES,
    ESDG_TIMED_VISCOUS,
    ESDG_TIMED_VOLUME,
    ESDG_TIMED_SOURCES,
    ESDG_TIMED_UPDATE,
    ESDG_TIMED_PROJECTION,
    ESDG_TIMED_HALO,
    ESDG_TIMED_COUNT,
} EsdgTimedStage;

// All that belongs to one shape.
typedef struct {
    EsdgPool *pool; // owns them, and what is added later
    EsdgOperators operators;
    EsdgMap map;
    EsdgMetric metric;
    EsdgMaps maps;
    EsdgMapSamples faces[ESDG_MAX_FACES]; // at their nodes; made when first needed
} EsdgShapeTools;

// In both lists, those that need nothing from the halo come first. Within each part, a flow's own are sorted by level.
typedef struct {
    EsdgBatch *batches;
    int batch_count, inner_batch_count;
    EsdgFaceBatch *face_batches;
    int face_batch_count, inner_face_batch_count;
} EsdgBatchSet;

typedef struct EsdgGrouping EsdgGrouping;

struct EsdgFlow {
    EsdgPool pool, lasting; // the second outlives a rebuild
    const EsdgProblem *problem;
    const EsdgDomain *domain, *home; // they differ once elements have left the slices of the file
    const int8_t *levels;            // [element], or NULL
    int8_t *home_levels;             // [element of the file's slice]
    EsdgGrouping *grouping;
    struct EsdgShapeStore *store;
    int64_t rebuild_count; // rises, on all ranks at once, whenever the domain is replaced
    const EsdgKernels *kernels;
    EsdgShapeTools *shapes[ESDG_SHAPE_COUNT]; // NULL for a shape that this rank lacks
    EsdgContext context;

    EsdgBatchSet all;
    int32_t *seats;     // [element]: batch * lanes + lane
    int32_t slot_count; // the elements' own, then the halo's, then the ghosts

    struct EsdgBoundaryMeans *boundary_means; // [boundary], if any has a memory or a control

    EsdgHalo halo;
    EsdgExchange inviscid_exchange, entropy_exchange, viscous_exchange;

    double *values, *coefficients; // room for one batch's [node][variable]
    double initial_jump;           // the strongest in the initial field, on any rank, as a relative change
    double seconds[ESDG_TIMED_COUNT], last_tick;
    // Only some batches read the clock between their stages. The others' time is booked in the same shares.
    double sampled_seconds[ESDG_TIMED_COUNT];
    int batches_to_sample;
    bool is_unsampled;
};

// Where an element's numbers lie in its batch's arrays.
typedef struct {
    EsdgBatch *batch;
    int lane, lanes;
} EsdgSeat;

static inline EsdgSeat esdg_flow_seat(const EsdgFlow *flow, int64_t element) {
    const int lanes = flow->kernels->lanes;
    return (EsdgSeat){flow->all.batches + flow->seats[element] / lanes, flow->seats[element] % lanes, lanes};
}

static inline int32_t esdg_seat_slot(EsdgSeat seat, int face) {
    return seat.batch->first_slot + face * seat.lanes + seat.lane;
}

static inline int8_t esdg_flow_level(const EsdgFlow *flow, int64_t element) {
    return flow->levels ? flow->levels[element] : 0;
}

// Writes values[count] into one lane of array[count][lanes], and into the spare lanes after the last element.
void esdg_seat_store(EsdgSeat seat, int count, const double *values, double *array);
// Loads the element into its shape's map.
EsdgShapeTools *esdg_flow_load_map(const EsdgFlow *flow, int64_t element);
// The same for an element in each lane, all of one shape, into its `maps`.
EsdgShapeTools *esdg_flow_load_maps(const EsdgFlow *flow, const int32_t *elements);
EsdgPlace esdg_flow_place(const EsdgFlow *flow, int64_t element);
// Collective. The element of the rank with the highest score; a rank without one gives -1.
EsdgPlace esdg_flow_share_place(const EsdgFlow *flow, double score, int64_t element);
// Sets a message that names the element before the cause.
EsdgStatus esdg_flow_refuse_element(const EsdgFlow *flow, int64_t element, const char *cause);
// Zeroed and aligned like the pool's, on huge pages where the system gives them.
static inline double *esdg_flow_allocate_large(EsdgFlow *flow, int64_t count) {
    return esdg_pool_allocate_on_huge_pages(&flow->pool, count, sizeof(double));
}

// values[point][variable][lane] from positions[point][d][lane]
void esdg_evaluate_on_lanes(const EsdgField *field, int lanes, int count, const double *positions, double time,
                            double *values);

// Set-up, in this order. Only the connection is collective.
EsdgStatus esdg_flow_select_kernels(const EsdgKernels **kernels);
EsdgStatus esdg_operators_create(EsdgPool *pool, EsdgShape shape, int degree, EsdgOperators *operators);
EsdgStatus esdg_flow_prepare_br2(EsdgFlow *flow);
EsdgStatus esdg_flow_form_batches(EsdgFlow *flow);
EsdgStatus esdg_flow_prepare_derivatives(EsdgFlow *flow);
EsdgStatus esdg_flow_fill_batches(EsdgFlow *flow);
EsdgStatus esdg_flow_connect(EsdgFlow *flow);
// Gives ghost slots to the boundary and turned faces, and points their elements at them.
EsdgStatus esdg_flow_form_face_batches(EsdgFlow *flow);

// The numbers per lane that a batch keeps.
int64_t esdg_batch_size(const EsdgProblem *problem, EsdgShape shape, EsdgMassKind mass);
// Points the batch's arrays into `memory`, unless that is NULL, and gives the numbers per lane that they take.
int64_t esdg_batch_lay_out(const EsdgProblem *problem, EsdgShape shape, int lanes, double *memory, EsdgBatch *batch);
int esdg_trace_array_count(const EsdgProblem *problem);

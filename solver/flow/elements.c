// Single elements, in and out of their batches.
#include "flow/outflows.h"
#include "flow/regroup.h"
#include "flow/shape_store.h"

// values[i * step] to array[i * array_step][lanes]
static void store_strided(EsdgSeat seat, int count, const double *values, double *array, int array_step) {
    const int last_lane = seat.lane == seat.batch->count - 1 ? seat.lanes - 1 : seat.lane;
    for (int lane = seat.lane; lane <= last_lane; lane++)
        for (ptrdiff_t i = 0; i < count; i++)
            array[i * array_step * seat.lanes + lane] = values[i];
}

void esdg_seat_store(EsdgSeat seat, int count, const double *values, double *array) {
    store_strided(seat, count, values, array, 1);
}

// Outside, arrays are [field][point]; in a batch, [point][field][lane].
static void store_fields(EsdgSeat seat, int fields, int points, const double *values, double *array) {
    for (int field = 0; field < fields; field++)
        store_strided(seat, points, values + field * points, array + field * seat.lanes, fields);
}

static void load_fields(EsdgSeat seat, int fields, int points, const double *array, double *values) {
    for (int field = 0; field < fields; field++)
        for (int point = 0; point < points; point++)
            *values++ = array[(point * fields + field) * seat.lanes + seat.lane];
}

typedef struct {
    int fields, points;
    double *values;
} Array;

static Array array_of(const EsdgBatch *batch, EsdgKept kept) {
    const EsdgReference *reference = &batch->operators->reference;
    if (kept == ESDG_KEPT_STATE)
        return (Array){ESDG_VARIABLES, reference->mode_count, batch->state};
    if (kept == ESDG_KEPT_AVERAGES)
        return (Array){ESDG_AVERAGES, reference->node_count, batch->averages};
    return (Array){1, ESDG_STEP_RATES, batch->step_rates};
}

void esdg_flow_read_kept(const EsdgFlow *flow, EsdgKept kept, int64_t element, double *values) {
    const EsdgSeat seat = esdg_flow_seat(flow, element);
    if (kept == ESDG_KEPT_OUTFLOW) {
        for (int face = 0; face < seat.batch->operators->reference.face_count;
             face++, values += flow->context.face_node_count)
            esdg_flow_read_outflow_face(flow, element, face, values);
        return;
    }
    const Array array = array_of(seat.batch, kept);
    load_fields(seat, array.fields, array.points, array.values, values);
}

void esdg_flow_write_kept(EsdgFlow *flow, EsdgKept kept, int64_t element, const double *values) {
    const EsdgSeat seat = esdg_flow_seat(flow, element);
    if (kept == ESDG_KEPT_OUTFLOW) {
        for (int face = 0; face < seat.batch->operators->reference.face_count;
             face++, values += flow->context.face_node_count)
            esdg_flow_write_outflow_face(flow, element, face, values);
        return;
    }
    const Array array = array_of(seat.batch, kept);
    store_fields(seat, array.fields, array.points, values, array.values);
}

void esdg_flow_get_element(const EsdgFlow *flow, int64_t element, double *coefficients) {
    esdg_flow_read_at_home(flow, ESDG_KEPT_STATE, element, coefficients);
}

void esdg_flow_set_element(EsdgFlow *flow, int64_t element, const double *coefficients) {
    esdg_flow_write_kept(flow, ESDG_KEPT_STATE, element, coefficients);
}

void esdg_flow_get_averages(const EsdgFlow *flow, int64_t element, double *values) {
    esdg_flow_read_at_home(flow, ESDG_KEPT_AVERAGES, element, values);
}

void esdg_flow_set_averages(EsdgFlow *flow, int64_t element, const double *values) {
    esdg_flow_write_kept(flow, ESDG_KEPT_AVERAGES, element, values);
}

EsdgShapeTools *esdg_flow_load_map(const EsdgFlow *flow, int64_t element) {
    EsdgShapeTools *tools = flow->shapes[flow->domain->slice.shapes[element]];
    esdg_map_load(&tools->map, esdg_slice_nodes(&flow->domain->slice, element));
    return tools;
}

EsdgShapeTools *esdg_flow_load_maps(const EsdgFlow *flow, const int32_t *elements) {
    EsdgShapeTools *tools = flow->shapes[flow->domain->slice.shapes[elements[0]]];
    for (int lane = 0; lane < flow->kernels->lanes; lane++)
        esdg_shape_tools_load(tools, esdg_slice_nodes(&flow->domain->slice, elements[lane]), lane,
                              flow->kernels->lanes);
    return tools;
}

void esdg_evaluate_on_lanes(const EsdgField *field, int lanes, int count, const double *positions, double time,
                            double *values) {
    for (int point = 0; point < count; point++, positions += 3 * lanes, values += ESDG_VARIABLES * lanes)
        for (int lane = 0; lane < lanes; lane++) {
            double result[ESDG_VARIABLES];
            esdg_field_evaluate(
                field, (const double[3]){positions[lane], positions[lanes + lane], positions[2 * lanes + lane]}, time,
                result);
            for (int v = 0; v < ESDG_VARIABLES; v++)
                values[v * lanes + lane] = result[v];
        }
}

void esdg_flow_get_outflow_memory(const EsdgFlow *flow, int64_t element, double *speeds) {
    esdg_flow_read_at_home(flow, ESDG_KEPT_OUTFLOW, element, speeds);
}

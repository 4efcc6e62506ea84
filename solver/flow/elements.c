// Single elements, in and out of their batches.
#include <stdio.h>

#include "flow/flow_data.h"
#include "parallel/agree.h"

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

void esdg_flow_get_element(const EsdgFlow *flow, int64_t element, double *coefficients) {
    const EsdgSeat seat = esdg_flow_seat(flow, element);
    load_fields(seat, ESDG_VARIABLES, seat.batch->operators->reference.mode_count, seat.batch->state, coefficients);
}

void esdg_flow_set_element(EsdgFlow *flow, int64_t element, const double *coefficients) {
    const EsdgSeat seat = esdg_flow_seat(flow, element);
    store_fields(seat, ESDG_VARIABLES, seat.batch->operators->reference.mode_count, coefficients, seat.batch->state);
}

void esdg_flow_get_averages(const EsdgFlow *flow, int64_t element, double *values) {
    const EsdgSeat seat = esdg_flow_seat(flow, element);
    load_fields(seat, ESDG_AVERAGES, seat.batch->operators->reference.node_count, seat.batch->averages, values);
}

void esdg_flow_set_averages(EsdgFlow *flow, int64_t element, const double *values) {
    const EsdgSeat seat = esdg_flow_seat(flow, element);
    store_fields(seat, ESDG_AVERAGES, seat.batch->operators->reference.node_count, values, seat.batch->averages);
}

void esdg_flow_project_element(EsdgFlow *flow, int64_t element, const double *values) {
    const EsdgSeat seat = esdg_flow_seat(flow, element);
    const EsdgReference *reference = &seat.batch->operators->reference;
    store_fields(seat, ESDG_VARIABLES, reference->node_count, values, flow->values);
    flow->kernels->project_values(&flow->context, seat.batch, flow->values, flow->coefficients);
    load_fields(seat, ESDG_VARIABLES, reference->mode_count, flow->coefficients, flow->values);
    esdg_flow_set_element(flow, element, flow->values);
}

EsdgShapeTools *esdg_flow_load_map(const EsdgFlow *flow, int64_t element) {
    EsdgShapeTools *tools = flow->shapes[flow->domain->slice.shapes[element]];
    esdg_map_load(&tools->map, esdg_slice_nodes(&flow->domain->slice, element));
    return tools;
}

EsdgPlace esdg_flow_place(const EsdgFlow *flow, int64_t element) {
    const EsdgMeshSlice *slice = &flow->domain->slice;
    const EsdgMap *map = &esdg_flow_load_map(flow, element)->map;
    return (EsdgPlace){slice->source_ids[element],
                       slice->source_zones[element],
                       map->shape,
                       {map->centre[0], map->centre[1], map->centre[2]}};
}

EsdgPlaceText esdg_describe_place(const EsdgMeshHeader *mesh, const EsdgPlace *place) {
    char z[32] = "", name[ESDG_ELEMENT_NAME_SIZE];
    if (mesh->dimension == 3)
        snprintf(z, sizeof z, ", %.6g", place->position[2]);
    EsdgPlaceText described;
    snprintf(described.text, sizeof described.text, "%s, a %s at (%.6g, %.6g%s)",
             esdg_element_name(mesh, place->source_id, place->source_zone, name), esdg_shapes[place->shape].name,
             place->position[0], place->position[1], z);
    return described;
}

EsdgStatus esdg_flow_refuse_element(const EsdgFlow *flow, int64_t element, const char *cause) {
    const EsdgPlace place = esdg_flow_place(flow, element);
    return esdg_fail(ESDG_BAD_INPUT, "%s: %s", esdg_describe_place(flow->domain->mesh, &place).text, cause);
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

static EsdgStatus sample_initial(EsdgFlow *flow, int64_t element) {
    EsdgShapeTools *tools = esdg_flow_load_map(flow, element);
    const EsdgSeat seat = esdg_flow_seat(flow, element);
    esdg_map_sample_positions(&tools->map, &tools->metric.nodes);
    for (int node = 0; node < tools->operators.reference.node_count; node++) {
        double primitive[ESDG_VARIABLES], conserved[ESDG_VARIABLES];
        esdg_field_evaluate(flow->problem->initial, tools->metric.nodes.x[node], 0, primitive);
        esdg_gas_conserved(&flow->problem->gas, primitive, conserved);
        if (!isfinite(conserved[4]))
            return esdg_flow_refuse_element(flow, element, "[initial] is not a finite number there");
        if (!(primitive[0] > 0 && primitive[4] > 0))
            return esdg_flow_refuse_element(flow, element,
                                            primitive[0] > 0 ? "[initial] p is not positive there"
                                                             : "[initial] rho is not positive there");
        esdg_seat_store(seat, ESDG_VARIABLES, conserved, flow->values + node * ESDG_VARIABLES * seat.lanes);
    }
    return ESDG_OK;
}

EsdgStatus esdg_flow_set_initial(EsdgFlow *flow) {
    EsdgStatus status = ESDG_OK;
    for (const EsdgBatch *batch = flow->batches; batch < flow->batches + flow->batch_count && !status; batch++) {
        for (int lane = 0; lane < batch->count && !status; lane++)
            status = sample_initial(flow, batch->elements[lane]);
        if (!status)
            flow->kernels->project_values(&flow->context, batch, flow->values, batch->state);
    }
    return esdg_agree(flow->domain->comm, status);
}

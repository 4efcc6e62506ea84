// Between the slots of a trace array and vectors of [face node][component], with four or five components.
#pragma once

#include "kernels/kernels.h"
#include "kernels/simd.h"

typedef struct {
    int32_t slots[LANES];
} OwnSlots;

INLINE OwnSlots own_slots(const EsdgBatch *batch, int face) {
    OwnSlots own;
    for (int lane = 0; lane < LANES; lane++)
        own.slots[lane] = batch->first_slot + face * LANES + lane;
    return own;
}

// With `orientations`, each lane's nodes are put in the order of the reading side; NULL takes them as they lie.
void esdg_read_slots(const EsdgContext *context, double *traces, int components, const int32_t *slots,
                     const int8_t *orientations, vec *values) PER_ISA(esdg_read_slots);
// Half of what the neighbours' viscous fluxes bring in, times the face's weights.
void esdg_read_viscous_halves(const EsdgContext *context, const EsdgBatchFace *link, const double *weights, vec *values)
    PER_ISA(esdg_read_viscous_halves);
void esdg_write_slots(const EsdgContext *context, double *traces, int components, const int32_t *slots,
                      const vec *values) PER_ISA(esdg_write_slots);

INLINE void write_given_fluxes(const EsdgContext *context, const EsdgFaceBatch *faces, const vec *fluxes) {
    int32_t slots[LANES];
    for (int lane = 0; lane < LANES; lane++)
        slots[lane] = faces->ghost[lane] - context->first_ghost;
    esdg_write_slots(context, context->given_fluxes, ESDG_VARIABLES, slots, fluxes);
}

#include "kernels/slots.h"

#include <stddef.h>

INLINE void read_node(int components, double *const at[LANES], vec *values) {
    load_four(at, values);
    if (components == 5) {
        vec last = {0};
        for (int lane = 0; lane < LANES; lane++)
            last[lane] = at[lane][4];
        values[4] = last;
    }
}

INLINE void copy_block(bool is_write, double *const starts[LANES], ptrdiff_t first, vec *values) {
    double *at[LANES];
    for (int lane = 0; lane < LANES; lane++)
        at[lane] = starts[lane] + first;
    if (is_write)
        store_block(values + first, at);
    else
        load_four(at, values + first);
}

// The whole slot, in blocks of `width` numbers; the last block may overlap the one before it.
INLINE void copy_in_order(bool is_write, int width, ptrdiff_t size, double *traces, const int32_t *slots, vec *values) {
    double *starts[LANES];
    for (int lane = 0; lane < LANES; lane++)
        starts[lane] = traces + slots[lane] * size;
    for (ptrdiff_t first = 0; first < size - width; first += width)
        copy_block(is_write, starts, first, values);
    copy_block(is_write, starts, size - width, values);
}

// Every orientation is a walk with one step along a row and another between rows. An edge is a single row.
// A factor of 0 stands for no weights.
INLINE void read_oriented(int components, int n, int count, double *traces, const int32_t *slots,
                          const int8_t *orientations, double factor, const double *weights, vec *values) {
    ptrdiff_t start[LANES], along[LANES], between[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        const int code = count == n ? 2 * orientations[lane] : orientations[lane];
        const ptrdiff_t a_step = (ptrdiff_t)(code & 4 ? 1 : n) * components,
                        b_step = (ptrdiff_t)(code & 4 ? n : 1) * components;
        start[lane] =
            (ptrdiff_t)slots[lane] * count * components + (n - 1) * ((code & 1 ? a_step : 0) + (code & 2 ? b_step : 0));
        between[lane] = code & 1 ? -a_step : a_step;
        along[lane] = code & 2 ? -b_step : b_step;
    }
    for (int row = 0; row * n < count; row++) {
        double *at[LANES];
        for (int lane = 0; lane < LANES; lane++)
            at[lane] = traces + start[lane] + row * between[lane];
        for (int b = 1;; b++) {
            vec node[ESDG_VARIABLES];
            read_node(components, at, node);
            const double weight = factor != 0 ? factor * *weights++ : 1;
            for (int c = 0; c < components; c++)
                *values++ = weight * node[c];
            if (b == n)
                break;
            for (int lane = 0; lane < LANES; lane++)
                at[lane] += along[lane];
        }
    }
}

void esdg_read_slots(const EsdgContext *context, double *traces, int components, const int32_t *slots,
                     const int8_t *orientations, vec *values) {
    const int n = context->n, count = context->face_node_count;
    if (!orientations)
        copy_in_order(false, 4, count * components, traces, slots, values);
    else if (components == 5)
        read_oriented(5, n, count, traces, slots, orientations, 0, NULL, values);
    else
        read_oriented(4, n, count, traces, slots, orientations, 0, NULL, values);
}

void esdg_read_viscous_halves(const EsdgContext *context, const EsdgBatchFace *link, const double *weights,
                              vec *values) {
    read_oriented(ESDG_VISCOUS_VARIABLES, context->n, context->face_node_count, context->viscous_traces, link->other,
                  link->orientation, -0.5, weights, values);
}

void esdg_write_slots(const EsdgContext *context, double *traces, int components, const int32_t *slots,
                      const vec *values) {
    copy_in_order(true, LANES, context->face_node_count * components, traces, slots, (vec *)values);
}

// The features that look at whole breaths or at several epochs. Each takes memory and time only if
// the model lists it.
#ifndef SLW_RESP_SHAPES_H
#define SLW_RESP_SHAPES_H

#include "frontend/front_end.h"
#include "resp/amplitude.h"
#include "resp/regularity.h"
#include "resp/scaling.h"

enum { SLW_RATE_RADIUS = 2, SLW_LONG_RATE_RADIUS = 4 };

// A part is NULL if the model has no use for it.
typedef struct {
    void *scratch;
    slw_amplitude_t *amplitude;
    slw_regularity_t *regularity;
    slw_scaling_t *scaling;
    int16_t rates_q8[2 * SLW_LONG_RATE_RADIUS + 1];
} slw_shapes_t;

void slw_shapes_plan(const slw_model_t *model, uint32_t decimation, slw_plan_t *plan);
void slw_shapes_init(slw_shapes_t *shapes, const slw_model_t *model, uint32_t decimation,
                     void *scratch, slw_arena_t *arena);

// Takes what it needs of the next epoch. A good one's breaths are first found in the scratch, with
// slw_cycles_find; the frame is NULL for any other. Returns the work done: 0 once it has all.
uint32_t slw_shapes_add(slw_shapes_t *shapes, slw_cycles_t *frame, slw_rows_t *rows,
                        uint32_t epoch);

// The epoch's strongest rate, or 0 if it has none.
void slw_shapes_add_rate(slw_shapes_t *shapes, int32_t rate_q8, slw_rows_t *rows, uint32_t epoch);

// Returns the work done. It is 0 once for each epoch, when all that it completes has been written.
uint32_t slw_shapes_work(slw_shapes_t *shapes, slw_rows_t *rows, uint32_t budget);

#endif

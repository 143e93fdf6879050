// Activity counts, as a sensor reports them or from a raw accelerometer, summed by epoch.
#ifndef SLW_ACTIVITY_FRONT_END_H
#define SLW_ACTIVITY_FRONT_END_H

#include "frontend/front_end.h"

typedef struct slw_activity slw_activity_t;

void slw_activity_plan(const slw_source_t *source, slw_plan_t *plan);
slw_front_progress_t *slw_activity_open(const slw_source_t *source, slw_rows_t *rows,
                                        uint32_t *saturations, slw_arena_t *arena);
size_t slw_activity_push(slw_activity_t *activity, const int32_t *samples, size_t count);
uint32_t slw_activity_epochs(const slw_activity_t *activity);
uint32_t slw_activity_work(slw_activity_t *activity, uint32_t budget);

// Only for timed counts; as slw_trend_clock_ms and slw_trend_read.
uint32_t *slw_activity_clock_ms(slw_activity_t *activity);
bool slw_activity_read(slw_activity_t *activity, const int32_t *counts);

#endif

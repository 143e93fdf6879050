// Heart rate or SpO2 as a sensor reports it, brought to one value a second.
#ifndef SLW_TREND_FRONT_END_H
#define SLW_TREND_FRONT_END_H

#include "frontend/front_end.h"

typedef struct slw_trend slw_trend_t;

void slw_trend_plan(const slw_source_t *source, slw_plan_t *plan);
slw_front_progress_t *slw_trend_open(const slw_source_t *source, slw_rows_t *rows,
                                     uint32_t *saturations, slw_arena_t *arena);
size_t slw_trend_push(slw_trend_t *trend, const int32_t *samples, size_t count);
uint32_t slw_trend_epochs(const slw_trend_t *trend);
uint32_t slw_trend_work(slw_trend_t *trend, uint32_t budget);

// Only for timed readings. The clock is the time before which none is to come; never set it back.
uint32_t *slw_trend_clock_ms(slw_trend_t *trend);

// Catches up with the clock, and then takes the reading unless it is NULL. False without room.
bool slw_trend_read(slw_trend_t *trend, const int32_t *value);
uint32_t slw_trend_interval_ms(const slw_trend_t *trend);

#endif

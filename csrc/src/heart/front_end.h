// The heart: variability from its beats and, unless a sensor reports it, its rate.
#ifndef SLW_HEART_FRONT_END_H
#define SLW_HEART_FRONT_END_H

#include "frontend/front_end.h"

typedef struct slw_heart slw_heart_t;

void slw_heart_plan(const slw_source_t *source, slw_plan_t *plan);
slw_front_progress_t *slw_heart_open(const slw_source_t *source, slw_rows_t *rows,
                                     uint32_t *saturations, slw_arena_t *arena);
size_t slw_heart_push(slw_heart_t *heart, const int32_t *samples, size_t count);
uint32_t slw_heart_epochs(const slw_heart_t *heart);
uint32_t slw_heart_work(slw_heart_t *heart, uint32_t budget);

#endif

// Breathing: filtered into 15-s blocks by push, and worked through an epoch at a time.
#ifndef SLW_RESP_FRONT_END_H
#define SLW_RESP_FRONT_END_H

#include "frontend/front_end.h"

typedef struct slw_resp slw_resp_t;

void slw_resp_plan(const slw_source_t *source, slw_plan_t *plan);
slw_front_progress_t *slw_resp_open(const slw_source_t *source, slw_rows_t *rows,
                                    uint32_t *saturations, slw_arena_t *arena);
size_t slw_resp_push(slw_resp_t *resp, const int32_t *samples, size_t count);
uint32_t slw_resp_epochs(const slw_resp_t *resp);
uint32_t slw_resp_work(slw_resp_t *resp, uint32_t budget);

#endif

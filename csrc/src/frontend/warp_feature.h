// A search as a feature: log2 of the root of the least cost over its path length, in the unit of
// the signal. For a feature that the model does not list, every call does nothing.
#ifndef SLW_FRONTEND_WARP_FEATURE_H
#define SLW_FRONTEND_WARP_FEATURE_H

#include "frontend/front_end.h"
#include "warp/search.h"

typedef struct {
    slw_feature_t feature;
    slw_search_t *search;
    int32_t *log_units_q12; // a ring over the epochs whose match is not yet final
    uint32_t next_unit;
} slw_warp_feature_t;

void slw_warp_feature_plan(const slw_model_t *model, slw_feature_t feature,
                           const slw_search_shape_t *shape, const slw_kernel_t *kernel,
                           slw_plan_t *plan);
void slw_warp_feature_init(slw_warp_feature_t *warp, const slw_model_t *model,
                           slw_feature_t feature, const slw_search_shape_t *shape,
                           const slw_kernel_t *kernel, void *scratch, slw_arena_t *arena);

// Adds the next epoch. Returns the template to fill in, or NULL if there is none.
int8_t *slw_warp_feature_add(slw_warp_feature_t *warp, bool present, int32_t log_unit_q12);

// Returns the work done: 0 when the epoch has been searched.
uint32_t slw_warp_feature_work(slw_warp_feature_t *warp, uint32_t budget);

// Writes the one value that the last search made final.
void slw_warp_feature_write(const slw_warp_feature_t *warp, slw_rows_t *rows);

#endif

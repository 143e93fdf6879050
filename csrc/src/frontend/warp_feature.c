#include "frontend/warp_feature.h"

#include "base/fixed.h"

// A unit and a path length for each match that is not yet final.
static size_t pending_bytes(const slw_search_shape_t *shape) {
    return (sizeof(int32_t) + sizeof(uint16_t)) * (shape->lookahead + 1);
}

void slw_warp_feature_plan(const slw_model_t *model, slw_feature_t feature,
                           const slw_search_shape_t *shape, const slw_kernel_t *kernel,
                           slw_plan_t *plan) {
    if (slw_model_column(model, feature) >= 0) {
        slw_plan_keep(plan, slw_search_bytes(shape, kernel) + pending_bytes(shape));
        slw_plan_borrow(plan, slw_search_scratch_bytes(shape, kernel));
        slw_plan_wait(plan, shape->lookahead);
    }
}

void slw_warp_feature_init(slw_warp_feature_t *warp, const slw_model_t *model,
                           slw_feature_t feature, const slw_search_shape_t *shape,
                           const slw_kernel_t *kernel, void *scratch, slw_arena_t *arena) {
    warp->feature = feature;
    if (slw_model_column(model, feature) >= 0) {
        warp->search = slw_search_open(shape, kernel, scratch, arena);
        warp->log_units_q12 = slw_arena_take(arena, pending_bytes(shape));
        warp->search->steps = (uint16_t *)(warp->log_units_q12 + shape->lookahead + 1);
    }
}

int8_t *slw_warp_feature_add(slw_warp_feature_t *warp, bool present, int32_t log_unit_q12) {
    if (warp->search == NULL) {
        return NULL;
    }
    warp->log_units_q12[warp->next_unit] = log_unit_q12;
    warp->next_unit = warp->next_unit < warp->search->shape.lookahead ? warp->next_unit + 1 : 0;
    int8_t *series = slw_search_add(warp->search, present);
    return present ? series : NULL;
}

uint32_t slw_warp_feature_work(slw_warp_feature_t *warp, uint32_t budget) {
    return warp->search != NULL ? slw_search_work(warp->search, budget) : 0;
}

void slw_warp_feature_write(const slw_warp_feature_t *warp, slw_rows_t *rows) {
    if (warp->search == NULL) {
        return;
    }
    const uint32_t age = warp->search->shape.lookahead;
    const slw_match_t *match = slw_search_match(warp->search, age);
    if (match->cost != SLW_COST_INFINITE) {
        slw_rows_set_log(rows, warp->search->added - 1 - age, warp->feature,
                         slw_log2_q12(match->cost) / 2 -
                             slw_log2_q12(*slw_search_steps(warp->search, match)) +
                             warp->log_units_q12[warp->next_unit]);
    }
}

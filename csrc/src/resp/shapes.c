#include "resp/shapes.h"

#include "base/fixed.h"

enum { RATES = 2 * SLW_LONG_RATE_RADIUS + 1, LEAST_RATES = 3, QUARTER_Q8 = 64 };

static bool has(const slw_model_t *model, slw_feature_t feature) {
    return slw_model_column(model, feature) >= 0;
}

static bool has_correlation(const slw_model_t *model) {
    return slw_model_lists(model, SLW_FEATURE_RESP_CORRELATION, SLW_FEATURE_RESP_CORRELATION_SD);
}

static bool has_amplitude(const slw_model_t *model) {
    return slw_model_lists(model, SLW_FEATURE_RESP_PEAK_MEDIAN, SLW_FEATURE_RESP_FLOW_RATIO);
}

void slw_shapes_plan(const slw_model_t *model, uint32_t decimation, slw_plan_t *plan) {
    slw_plan_borrow(plan, sizeof(slw_cycles_t));
    if (has(model, SLW_FEATURE_RESP_RATE_SD)) {
        slw_plan_wait(plan, SLW_RATE_RADIUS);
    }
    if (has(model, SLW_FEATURE_RESP_RATE_SD9)) {
        slw_plan_wait(plan, SLW_LONG_RATE_RADIUS);
    }
    if (has_amplitude(model)) {
        slw_plan_keep(plan, sizeof(slw_amplitude_t));
        slw_plan_borrow(plan, slw_entropy_bytes(SLW_AMPLITUDE_CYCLES));
        slw_plan_wait(plan, SLW_AMPLITUDE_RADIUS);
    }
    if (has(model, SLW_FEATURE_RESP_SAMPEN)) {
        slw_plan_keep(plan, sizeof(slw_regularity_t));
        slw_plan_borrow(plan, slw_entropy_bytes(SLW_REGULARITY_VALUES));
        slw_plan_wait(plan, SLW_REGULARITY_RADIUS);
    }
    if (has(model, SLW_FEATURE_RESP_SCALING)) {
        slw_plan_keep(plan, slw_scaling_bytes(decimation));
        slw_plan_wait(plan, SLW_SCALING_LAG);
    }
}

void slw_shapes_init(slw_shapes_t *shapes, const slw_model_t *model, uint32_t decimation,
                     void *scratch, slw_arena_t *arena) {
    shapes->scratch = scratch;
    if (has_amplitude(model)) {
        shapes->amplitude = slw_arena_take(arena, sizeof(slw_amplitude_t));
    }
    if (has(model, SLW_FEATURE_RESP_SAMPEN)) {
        shapes->regularity = slw_arena_take(arena, sizeof(slw_regularity_t));
    }
    if (has(model, SLW_FEATURE_RESP_SCALING)) {
        shapes->scaling = slw_scaling_open(decimation, arena);
    }
}

uint32_t slw_shapes_add(slw_shapes_t *shapes, slw_cycles_t *frame, slw_rows_t *rows,
                        uint32_t epoch) {
    const uint32_t work = frame != NULL && has_correlation(rows->model)
                              ? slw_cycles_correlate(frame, rows, epoch)
                              : 0;
    if (work != 0) {
        return work;
    }
    if (shapes->amplitude != NULL) {
        slw_amplitude_add(shapes->amplitude, frame);
    }
    if (shapes->regularity != NULL) {
        slw_regularity_add(shapes->regularity, frame);
    }
    if (shapes->scaling != NULL) {
        slw_scaling_add(shapes->scaling, frame);
    }
    return 0;
}

// Steady breathing often stays within one bin of the spectrum, so a quarter is added to the SD.
void slw_shapes_add_rate(slw_shapes_t *shapes, int32_t rate_q8, slw_rows_t *rows, uint32_t epoch) {
    int32_t newest_first[RATES];
    for (uint32_t age = RATES; age-- > 0;) {
        shapes->rates_q8[age] = (int16_t)(age > 0 ? shapes->rates_q8[age - 1] : rate_q8);
        newest_first[age] = shapes->rates_q8[age];
    }
    slw_feature_t feature = SLW_FEATURE_RESP_RATE_SD;
    for (uint32_t radius = SLW_RATE_RADIUS; radius <= SLW_LONG_RATE_RADIUS; radius *= 2) {
        slw_summary_t summary;
        if (has(rows->model, feature) &&
            slw_recent_summarise(newest_first, 2 * radius + 1, &summary) >= LEAST_RATES) {
            slw_rows_set_log(rows, epoch - radius, feature,
                             slw_log2_q12(summary.sd + QUARTER_Q8) - 8 * SLW_LOG_ONE);
        }
        feature = SLW_FEATURE_RESP_RATE_SD9;
    }
}

uint32_t slw_shapes_work(slw_shapes_t *shapes, slw_rows_t *rows, uint32_t budget) {
    uint32_t work = 0;
    if (shapes->amplitude != NULL) {
        work = slw_amplitude_work(shapes->amplitude, rows, shapes->scratch, budget);
    }
    if (work == 0 && shapes->regularity != NULL) {
        work = slw_regularity_work(shapes->regularity, rows, shapes->scratch, budget);
    }
    if (work == 0 && shapes->scaling != NULL) {
        work = slw_scaling_work(shapes->scaling, rows, budget);
    }
    return work;
}

#include "trend/features.h"

#include "base/fixed.h"
#include "base/statistics.h"
#include "model/signals.h"
#include "sleepwarp/night.h"

enum { LAST = SLW_TREND_SAMPLES - 1, ONE_Q4 = 100 * 16, WORK_TREND_EPOCH = 400 };
enum { SURGE_SD_Q4 = 5 * ONE_Q4 / 2, LONGEST_CALM = 240 };

// In hundredths. An interval in milliseconds is over this, and so is SpO2 in tenths of a per cent.
enum { TREND_TOO_LARGE = 30000 };

// In hundredths. A template counts steps from the middle, and clips where int8 ends.
typedef struct {
    uint16_t least;
    uint16_t most;
    uint16_t middle;
    uint16_t step;
    uint16_t too_small; // at or under this, a value is in another unit
} scale_t;

static const scale_t *scale_of(slw_signal_t signal) {
    static const scale_t heart_rate = {2500, 22000, 9400, 50, 400};
    static const scale_t spo2 = {5000, 10000, 7500, 20, 100};
    return signal == SLW_SIGNAL_SPO2 ? &spo2 : &heart_rate;
}

// Both signals number their features alike. SpO2 has only the first three.
static slw_feature_t feature_of(slw_signal_t signal, slw_feature_t of_heart_rate) {
    return (slw_feature_t)((uint32_t)signal << 8 | ((uint32_t)of_heart_rate & 0xFFU));
}

static void read_shape(const slw_model_t *model, slw_search_shape_t *shape) {
    shape->length = SLW_TREND_SAMPLES;
    shape->band = slw_setting(model, SLW_SETTING_TREND_BAND);
    shape->window = slw_setting(model, SLW_SETTING_TREND_WINDOW);
    shape->lookahead = slw_setting(model, SLW_SETTING_TREND_LOOKAHEAD);
}

void slw_trend_features_plan(const slw_model_t *model, slw_signal_t signal, slw_plan_t *plan) {
    slw_search_shape_t shape;
    read_shape(model, &shape);
    slw_warp_feature_plan(model, feature_of(signal, SLW_FEATURE_HR_DTW), &shape, NULL, plan);
    if (slw_model_column(model, feature_of(signal, SLW_FEATURE_HR_SPREAD)) >= 0) {
        slw_plan_wait(plan, SLW_TREND_RADIUS);
    }
}

void slw_trend_features_init(slw_trend_features_t *trend, slw_signal_t signal, slw_rows_t *rows,
                             uint32_t *saturations, void *scratch, slw_arena_t *arena) {
    slw_search_shape_t shape;
    read_shape(rows->model, &shape);
    trend->signal = signal;
    trend->rows = rows;
    trend->clipped = &saturations[SLW_SATURATED_TEMPLATE];
    slw_warp_feature_init(&trend->dtw, rows->model, feature_of(signal, SLW_FEATURE_HR_DTW), &shape,
                          NULL, scratch, arena);
    if (trend->dtw.search != NULL) {
        trend->dtw.search->pair.absolute = true;
    }
}

static bool is_plausible(const scale_t *scale, uint32_t value) {
    return value >= scale->least && value <= scale->most;
}

// The last plausible value replaces the others.
static slw_quality_t bridge(const scale_t *scale, const slw_trend_epoch_t *samples, int32_t *out) {
    uint32_t present = 0;
    uint32_t plausible = 0;
    uint32_t in_wrong_unit = 0;
    int32_t held = 0;
    for (uint32_t i = SLW_TREND_SAMPLES; i-- > 0;) {
        const uint32_t value = samples->values[i];
        present += value != 0 ? 1U : 0U;
        in_wrong_unit += value - 1 < scale->too_small || value >= TREND_TOO_LARGE ? 1U : 0U;
        if (is_plausible(scale, samples->values[i])) {
            plausible++;
            held = samples->values[i];
        }
    }
    for (uint32_t i = 0; i < SLW_TREND_SAMPLES; i++) {
        held = is_plausible(scale, samples->values[i]) ? samples->values[i] : held;
        out[i] = held;
    }
    if (2 * plausible >= SLW_TREND_SAMPLES) {
        return SLW_QUALITY_GOOD;
    }
    if (2 * in_wrong_unit >= SLW_TREND_SAMPLES) {
        return SLW_QUALITY_WRONG_UNIT;
    }
    return 2 * present >= SLW_TREND_SAMPLES ? SLW_QUALITY_NOISE : SLW_QUALITY_GAP;
}

static int32_t median_of_three(const int32_t *values) {
    const int32_t high = slw_max(values[0], values[1]);
    return slw_max(slw_min(values[0], values[1]), slw_min(high, values[2]));
}

// A median of three takes out single spikes, and a binomial of five what is faster than 0.2 Hz.
SLW_NOINLINE static void smooth(int32_t *values) {
    int32_t medians[2 + SLW_TREND_SAMPLES + 2];
    for (uint32_t i = 0; i < sizeof medians / sizeof medians[0]; i++) {
        const uint32_t at = slw_umin(slw_umax(i, 2) - 2, LAST);
        medians[i] = at == 0 || at == LAST ? values[at] : median_of_three(values + at - 1);
    }
    for (uint32_t i = 0; i < SLW_TREND_SAMPLES; i++) {
        const int32_t *near = medians + i;
        values[i] = near[0] + 4 * near[1] + 6 * near[2] + 4 * near[3] + near[4];
    }
}

static void set_log(const slw_trend_features_t *trend, uint32_t epoch, slw_feature_t feature,
                    uint32_t value_q4) {
    slw_rows_set_log(trend->rows, epoch, feature_of(trend->signal, feature),
                     slw_log2_q12(value_q4) - slw_log2_q12(ONE_Q4));
}

// Held readings say nothing of how the signal moves within an epoch. Its change is that from one
// reading to the next, for as long as the later one is held.
static void write_sparse_change(const slw_trend_features_t *trend, uint32_t epoch,
                                const slw_epoch_pace_t *pace) {
    if (pace->change != SLW_NO_READING) {
        set_log(trend, epoch, SLW_FEATURE_HR_CHANGE, 16U * (uint32_t)pace->change + ONE_Q4 / 2);
    }
}

// Whole-number sensors often stand still, so a little is added to each size before its logarithm.
static void write_variation(slw_trend_features_t *trend, uint32_t epoch,
                            const slw_summary_t *summary) {
    const int32_t before_q4 = trend->means_q4[SLW_TREND_SPAN - 1];
    trend->calm_epochs = summary->sd > SURGE_SD_Q4 ? 0 : trend->calm_epochs;
    set_log(trend, epoch, SLW_FEATURE_HR_SD, summary->sd + ONE_Q4 / 4);
    set_log(trend, epoch, SLW_FEATURE_HR_CALM, (trend->calm_epochs + 1) * ONE_Q4);
    if (before_q4 != 0) {
        set_log(trend, epoch, SLW_FEATURE_HR_CHANGE,
                slw_abs(summary->mean - before_q4) + ONE_Q4 / 2);
    }
}

// How many of the recent epochs only repeat an earlier reading.
static uint32_t count_held_epochs(const slw_trend_features_t *trend) {
    uint32_t count = 0;
    for (uint32_t i = 0; SLW_HAS(READINGS) && i < SLW_TREND_SPAN; i++) {
        count += (uint32_t)trend->held_epochs >> i & 1U;
    }
    return count;
}

static void write_spread(slw_trend_features_t *trend, uint32_t epoch, int32_t mean_q4) {
    slw_summary_t summary;
    slw_recent_add(trend->means_q4, SLW_TREND_SPAN, mean_q4);
    if (slw_recent_summarise(trend->means_q4, SLW_TREND_SPAN, &summary) >=
        3 + count_held_epochs(trend)) {
        set_log(trend, epoch - SLW_TREND_RADIUS, SLW_FEATURE_HR_SPREAD, summary.sd + ONE_Q4 / 4);
    }
}

// A watch that has lost the pulse may repeat its last reading for good.
static bool is_stuck(slw_trend_features_t *trend, const slw_summary_t *summary) {
    const bool steady = summary != NULL && summary->range == 0 && trend->can_stick;
    const bool goes_on = steady && summary->mean == trend->steady_q4;
    trend->steady_epochs = (goes_on ? trend->steady_epochs : 0) + (steady ? 1U : 0U);
    trend->steady_q4 = steady ? summary->mean : 0;
    return trend->steady_epochs >= SLW_STUCK_EPOCHS;
}

// Beside enough fresh readings, one from minutes ago would look like a jump.
static void drop_held_seconds(slw_trend_epoch_t *samples, const slw_epoch_pace_t *pace) {
    for (uint32_t i = 0; i < SLW_TREND_SAMPLES; i++) {
        samples->values[i] = (pace->held >> i & 1U) != 0 ? 0 : samples->values[i];
    }
}

uint32_t slw_trend_features_add(slw_trend_features_t *trend, uint32_t epoch,
                                slw_trend_epoch_t *samples, const slw_epoch_pace_t *pace) {
    const bool is_timed = SLW_HAS(READINGS) && pace != NULL;
    const bool is_sparse = is_timed && slw_pace_is_sparse(pace);
    const bool shows_variation = !(is_sparse && trend->knows_pace);
    if (is_timed && trend->knows_pace && !is_sparse && samples != NULL) {
        drop_held_seconds(samples, pace);
    }
    const scale_t *scale = scale_of(trend->signal);
    int32_t values[SLW_TREND_SAMPLES];
    slw_summary_t summary;
    slw_quality_t quality = samples != NULL ? bridge(scale, samples, values) : SLW_QUALITY_GAP;
    if (quality == SLW_QUALITY_GOOD) {
        if (slw_rows_have_evidence(trend->rows)) {
            uint32_t *evidence = slw_rows_evidence(trend->rows, epoch);
            slw_evidence_add_interval(evidence, trend->signal,
                                      is_timed ? slw_pace_interval_ms(pace) : 0);
            if (trend->signal == SLW_SIGNAL_HEART_RATE) {
                slw_evidence_add_rate(evidence, values);
            }
        }
        smooth(values);
        slw_summarise(values, NULL, SLW_TREND_SAMPLES, &summary);
    }
    // Equal readings far apart are no sign of a stuck sensor.
    if (is_stuck(trend, quality == SLW_QUALITY_GOOD && !is_sparse ? &summary : NULL)) {
        quality = SLW_QUALITY_FLAT;
    }
    // The root of a sum of sizes has half the logarithm of their unit.
    int8_t *series =
        slw_warp_feature_add(&trend->dtw, quality == SLW_QUALITY_GOOD && shows_variation,
                             (slw_log2_q12(scale->step) - slw_log2_q12(100)) / 2);
    slw_rows_set_quality(trend->rows, epoch, trend->signal, quality,
                         trend->steady_epochs == SLW_STUCK_EPOCHS ? SLW_STUCK_EPOCHS : 0);
    trend->calm_epochs = slw_umin(trend->calm_epochs + 1, LONGEST_CALM);
    if (quality == SLW_QUALITY_GOOD) {
        slw_rows_set(trend->rows, epoch, feature_of(trend->signal, SLW_FEATURE_HR_MEAN),
                     slw_div_round(summary.mean * 128, ONE_Q4));
        slw_rows_set_log(trend->rows, epoch, feature_of(trend->signal, SLW_FEATURE_HR_INTERVAL),
                         is_timed ? slw_log2_q12(slw_pace_interval_ms(pace)) - slw_log2_q12(1000)
                                  : 0);
        if (shows_variation) {
            write_variation(trend, epoch, &summary);
        } else {
            write_sparse_change(trend, epoch, pace);
        }
        for (uint32_t i = 0; series != NULL && i < SLW_TREND_SAMPLES; i++) {
            const int32_t steps = slw_div_round(values[i] - 16 * scale->middle, 16U * scale->step);
            series[i] = (int8_t)slw_saturate(steps, INT8_MAX, trend->clipped);
        }
    }
    if (is_timed) {
        const bool only_held = quality == SLW_QUALITY_GOOD && !shows_variation && pace->joined == 0;
        trend->held_epochs = (uint16_t)(trend->held_epochs << 1 | (only_held ? 1 : 0));
    }
    write_spread(trend, epoch, quality == SLW_QUALITY_GOOD ? summary.mean : 0);
    return WORK_TREND_EPOCH;
}

uint32_t slw_trend_features_work(slw_trend_features_t *trend, uint32_t budget) {
    const uint32_t work = slw_warp_feature_work(&trend->dtw, budget);
    if (work == 0) {
        slw_warp_feature_write(&trend->dtw, trend->rows);
    }
    return work;
}

#include "heart/variability.h"

#include "base/statistics.h"

enum { LEAST_INTERVALS = 64, LOG_Q4_Q12 = 4 * SLW_LOG_ONE, WORK_PER_INTERVAL = 6 };
enum { DIFFERENCES, RATES, LENGTHS, FLUCTUATION, ENTROPY, RESAMPLING, SPECTRUM, DONE };

void slw_variability_start(slw_variability_t *variability, const slw_intervals_t *intervals,
                           slw_rows_t *rows, uint32_t epoch) {
    variability->intervals = intervals;
    variability->rows = rows;
    variability->epoch = epoch;
    variability->count = slw_intervals_within(intervals, 2 * SLW_VARIABILITY_RADIUS + 1);
    const bool wanted = slw_rows_is_good(rows, epoch, SLW_SIGNAL_BEATS);
    variability->stage = wanted && variability->count >= LEAST_INTERVALS ? DIFFERENCES : DONE;
}

static void set(const slw_variability_t *variability, slw_feature_t feature, int32_t value) {
    slw_rows_set(variability->rows, variability->epoch, feature, value);
}

// The time's resolution, 1 ms, is the least.
static void set_log_ms(const slw_variability_t *variability, slw_feature_t feature,
                       int32_t log_ms_q12) {
    slw_rows_set_log(variability->rows, variability->epoch, feature, slw_max(log_ms_q12, 0));
}

static bool is_listed(const slw_variability_t *variability, slw_feature_t first,
                      slw_feature_t last) {
    return slw_model_lists(variability->rows->model, first, last);
}

// Only between intervals that share a beat.
static void measure_differences(slw_variability_t *variability) {
    slw_interval_t pair[2];
    uint32_t count = 0;
    uint32_t large = 0;
    uint32_t squares = 0; // 900 times 1,700 squared fits
    for (uint32_t i = 0; i < variability->count; i++) {
        const slw_interval_t *later = &pair[i & 1U];
        const slw_interval_t *earlier = &pair[~i & 1U];
        slw_intervals_get(variability->intervals, i, &pair[i & 1U]);
        if (i > 0 && later->end_ms - later->length_ms == earlier->end_ms) {
            const int32_t difference = later->length_ms - earlier->length_ms;
            large += slw_abs(difference) > 50 ? 1U : 0U;
            squares += (uint32_t)(difference * difference);
            variability->values[count++] = 16 * difference;
        }
    }
    if (count >= LEAST_INTERVALS / 2) {
        slw_spread_t spread;
        slw_measure_spread(variability->values, NULL, count, &spread);
        set(variability, SLW_FEATURE_HRV_PNN50, slw_div_round(large * 100 * 256, count));
        set_log_ms(variability, SLW_FEATURE_HRV_RMSSD,
                   (slw_log2_q12(squares) - slw_log2_q12(count)) / 2);
        set_log_ms(variability, SLW_FEATURE_HRV_SDSD, spread.log_sd_q12 - LOG_Q4_Q12);
    }
}

// Leaves the lengths in values, as Q4.
static void measure_rates(slw_variability_t *variability) {
    uint32_t sum_q7 = 0;
    for (uint32_t i = 0; i < variability->count; i++) {
        slw_interval_t interval;
        slw_intervals_get(variability->intervals, i, &interval);
        variability->values[i] = 16 * interval.length_ms;
        sum_q7 += (slw_udiv(60000 << 8, (uint32_t)interval.length_ms) + 1) >> 1;
    }
    set(variability, SLW_FEATURE_HRV_RATE, slw_div_round(sum_q7, variability->count));
}

static void measure_lengths(slw_variability_t *variability) {
    const uint32_t first = slw_intervals_within(variability->intervals, SLW_VARIABILITY_RADIUS);
    const uint32_t end = slw_intervals_within(variability->intervals, SLW_VARIABILITY_RADIUS + 1);
    slw_spread_t all;
    slw_spread_t own;
    slw_measure_spread(variability->values, NULL, variability->count, &all);
    slw_measure_spread(variability->values + first, NULL, end - first, &own);
    set(variability, SLW_FEATURE_HRV_MEAN, all.mean);
    set(variability, SLW_FEATURE_HRV_DETRENDED, own.mean - all.mean);
    set_log_ms(variability, SLW_FEATURE_HRV_SDNN, all.log_sd_q12 - LOG_Q4_Q12);
    set_log_ms(variability, SLW_FEATURE_HRV_RANGE, slw_log2_q12((uint32_t)all.range) - LOG_Q4_Q12);
    variability->fluctuation.scales_done = 0;
}

static bool measure_fluctuation(slw_variability_t *variability) {
    if (is_listed(variability, SLW_FEATURE_HRV_DFA, SLW_FEATURE_HRV_DFA_LONG)) {
        if (!slw_fluctuation_advance(&variability->fluctuation, variability->values,
                                     variability->count)) {
            return false;
        }
        slw_fluctuation_write(&variability->fluctuation, variability->rows, variability->epoch);
    }
    slw_entropy_start(&variability->entropy, variability->values, variability->count);
    return true;
}

static uint32_t measure_entropy(slw_variability_t *variability, uint32_t budget) {
    const bool wanted = is_listed(variability, SLW_FEATURE_HRV_SAMPEN, SLW_FEATURE_HRV_SAMPEN);
    const uint32_t work = wanted ? slw_entropy_work(&variability->entropy, budget) : 0;
    if (work == 0) {
        slw_rows_set_entropy(variability->rows, variability->epoch, SLW_FEATURE_HRV_SAMPEN,
                             &variability->entropy);
        const bool spectral = is_listed(variability, SLW_FEATURE_HRV_VLF, SLW_FEATURE_HRV_HF_RATE);
        variability->stage = spectral ? RESAMPLING : DONE;
    }
    return work + 1;
}

uint32_t slw_variability_work(slw_variability_t *variability, uint32_t budget) {
    uint32_t work = WORK_PER_INTERVAL * variability->count;
    bool stage_is_done = true;
    switch (variability->stage) {
    case DIFFERENCES:
        measure_differences(variability);
        break;
    case RATES:
        measure_rates(variability);
        break;
    case LENGTHS:
        measure_lengths(variability);
        break;
    case FLUCTUATION:
        stage_is_done = measure_fluctuation(variability);
        break;
    case ENTROPY:
        return measure_entropy(variability, budget);
    case RESAMPLING:
        slw_heart_spectrum_start(&variability->spectrum, variability->intervals, variability->count,
                                 variability->values);
        work = WORK_PER_INTERVAL * SLW_HEART_FRAME;
        break;
    case SPECTRUM:
        stage_is_done = slw_heart_spectrum_advance(&variability->spectrum, variability->values);
        if (stage_is_done) {
            slw_heart_spectrum_write(&variability->spectrum, variability->rows, variability->epoch);
        }
        work = SLW_HEART_FRAME / 2;
        break;
    default:
        return 0;
    }
    variability->stage += stage_is_done ? 1U : 0U;
    return work;
}

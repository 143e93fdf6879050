#include "heart/variability.h"

enum { LEAST_INTERVALS = 64, LOG_Q4_Q12 = 4 * SLW_LOG_ONE, WORK_PER_INTERVAL = 12 };
enum { DIFFERENCES, LENGTHS, FLUCTUATION, ENTROPY, RESAMPLING, HEART_SPECTRUM, VARIABILITY_DONE };

typedef char frame_holds_the_entropys_links
    [SLW_ENTROPY_CHAINS + SLW_VARIABILITY_INTERVALS <= 2 * SLW_HEART_FRAME ? 1 : -1];

// Of milliseconds. 900 times 2,000 squared fits.
typedef struct {
    uint32_t count;
    int32_t sum;
    uint32_t squares;
} moments_t;

void slw_variability_start(slw_variability_t *variability, const slw_intervals_t *intervals,
                           slw_rows_t *rows, uint32_t epoch) {
    variability->intervals = intervals;
    variability->rows = rows;
    variability->epoch = epoch;
    variability->count = slw_intervals_within(intervals, 2 * SLW_VARIABILITY_RADIUS + 1);
    const bool wanted = slw_rows_is_good(rows, epoch, SLW_SIGNAL_BEATS);
    variability->stage =
        wanted && variability->count >= LEAST_INTERVALS ? DIFFERENCES : VARIABILITY_DONE;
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

static void add(moments_t *moments, int32_t value_ms) {
    moments->count++;
    moments->sum += value_ms;
    moments->squares += (uint32_t)(value_ms * value_ms);
}

static int32_t mean_q4(const moments_t *moments) {
    return slw_div_round(16 * moments->sum, moments->count);
}

// Sets the SD about the rounded mean as a feature, and returns it.
static uint32_t set_sd_q4(const slw_variability_t *variability, slw_feature_t feature,
                          const moments_t *moments) {
    const int32_t mean = mean_q4(moments);
    const uint64_t squares_q8 =
        ((uint64_t)moments->squares << 8) +
        (uint64_t)slw_mul(mean, (int32_t)moments->count * mean - 32 * moments->sum);
    set_log_ms(variability, feature,
               (slw_log2_q12(squares_q8) - slw_log2_q12(moments->count)) / 2 - LOG_Q4_Q12);
    return slw_sqrt(slw_udiv64(squares_q8, moments->count));
}

// Only between intervals that share a beat.
static void measure_differences(const slw_variability_t *variability) {
    const slw_interval_t *kept = variability->intervals->kept;
    moments_t differences;
    differences.count = differences.squares = 0;
    differences.sum = 0;
    uint32_t large = 0;
    for (uint32_t i = 1; i < variability->count; i++) {
        if (slw_end_ms(kept[i]) - slw_length_ms(kept[i]) == slw_end_ms(kept[i - 1])) {
            const int32_t difference = slw_length_ms(kept[i]) - slw_length_ms(kept[i - 1]);
            large += slw_abs(difference) > 50 ? 1U : 0U;
            add(&differences, difference);
        }
    }
    const uint32_t count = differences.count;
    if (count >= LEAST_INTERVALS / 2) {
        set(variability, SLW_FEATURE_HRV_PNN50, slw_div_round(large * 100 * 256, count));
        set_log_ms(variability, SLW_FEATURE_HRV_RMSSD,
                   (slw_log2_q12(differences.squares) - slw_log2_q12(count)) / 2);
        (void)set_sd_q4(variability, SLW_FEATURE_HRV_SDSD, &differences);
    }
}

static void measure_lengths(slw_variability_t *variability) {
    const slw_interval_t *kept = variability->intervals->kept;
    moments_t all;
    all.count = all.squares = 0;
    all.sum = 0;
    uint32_t own_count = 0; // of the middle epoch
    int32_t own_ms = 0;
    uint32_t rates_q7 = 0;
    int32_t shortest_ms = SLW_LONGEST_INTERVAL_MS;
    int32_t longest_ms = 0;
    for (uint32_t i = 0; i < variability->count; i++) {
        const int32_t length_ms = slw_length_ms(kept[i]);
        add(&all, length_ms);
        if ((uint32_t)(slw_end_ms(kept[i]) - SLW_VARIABILITY_RADIUS * SLW_EPOCH_MS) <
            SLW_EPOCH_MS) {
            own_count++;
            own_ms += length_ms;
        }
        rates_q7 += (slw_udiv(60000 << 8, (uint32_t)length_ms) + 1) >> 1;
        shortest_ms = slw_min(shortest_ms, length_ms);
        longest_ms = slw_max(longest_ms, length_ms);
    }
    const int32_t mean = mean_q4(&all);
    set(variability, SLW_FEATURE_HRV_RATE, slw_div_round(rates_q7, all.count));
    set(variability, SLW_FEATURE_HRV_MEAN, mean);
    set(variability, SLW_FEATURE_HRV_DETRENDED, slw_div_round(16 * own_ms, own_count) - mean);
    set_log_ms(variability, SLW_FEATURE_HRV_RANGE,
               slw_log2_q12((uint32_t)(longest_ms - shortest_ms)));
    variability->sd_q4 = set_sd_q4(variability, SLW_FEATURE_HRV_SDNN, &all);
    variability->state.fluctuation.scales_done = 0;
}

static bool measure_fluctuation(slw_variability_t *variability) {
    const slw_interval_t *kept = variability->intervals->kept;
    slw_fluctuation_t *fluctuation = &variability->state.fluctuation;
    if (is_listed(variability, SLW_FEATURE_HRV_DFA, SLW_FEATURE_HRV_DFA_LONG)) {
        if (!slw_fluctuation_advance(fluctuation, kept, variability->count)) {
            return false;
        }
        slw_fluctuation_write(fluctuation, variability->rows, variability->epoch);
    }
    slw_entropy_start_packed(&variability->state.entropy, kept, variability->count, SLW_LENGTH_MASK,
                             slw_udiv(variability->sd_q4, 5 * 16), variability->frame);
    return true;
}

static uint32_t measure_entropy(slw_variability_t *variability, uint32_t budget) {
    const bool wanted = is_listed(variability, SLW_FEATURE_HRV_SAMPEN, SLW_FEATURE_HRV_SAMPEN);
    const uint32_t work = wanted ? slw_entropy_work(&variability->state.entropy, budget) : 0;
    if (work == 0) {
        slw_rows_set_entropy(variability->rows, variability->epoch, SLW_FEATURE_HRV_SAMPEN,
                             &variability->state.entropy);
        const bool spectral = is_listed(variability, SLW_FEATURE_HRV_VLF, SLW_FEATURE_HRV_HF_RATE);
        variability->stage = spectral ? RESAMPLING : VARIABILITY_DONE;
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
    case LENGTHS:
        measure_lengths(variability);
        break;
    case FLUCTUATION:
        stage_is_done = measure_fluctuation(variability);
        break;
    case ENTROPY:
        return measure_entropy(variability, budget);
    case RESAMPLING:
        slw_heart_spectrum_start(&variability->state.spectrum, variability->intervals->kept,
                                 variability->count, variability->frame);
        work = 8 * SLW_HEART_FRAME;
        break;
    case HEART_SPECTRUM:
        stage_is_done =
            slw_heart_spectrum_advance(&variability->state.spectrum, variability->frame);
        if (stage_is_done) {
            slw_heart_spectrum_write(&variability->state.spectrum, variability->rows,
                                     variability->epoch);
        }
        work = SLW_HEART_FRAME / 4;
        break;
    default:
        return 0;
    }
    variability->stage += stage_is_done ? 1U : 0U;
    return work;
}

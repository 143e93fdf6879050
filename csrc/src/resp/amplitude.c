#include "resp/amplitude.h"

#include "base/fixed.h"

enum { LEAST_CYCLES = 8, LOG_COUNT_Q12 = 5 * SLW_LOG_ONE, WORK_PER_CYCLE = 10 };

// After MIDLINE, a stage is named by the feature that it writes.
enum {
    MIDLINE = SLW_FEATURE_RESP_PEAK_MEDIAN - 1,
    DONE = SLW_FEATURE_RESP_FLOW_RATIO // which the stage before it writes too
};

// By trapezoids, as Q6: twice each sample between the ends, and those once.
static uint64_t area_q6(const slw_cycles_t *frame, uint32_t first, uint32_t last, uint32_t trough) {
    const int32_t floor_q5 = slw_frame_sample(frame->blocks, trough);
    uint64_t area = 0;
    for (uint32_t i = first; i <= last; i++) {
        const uint32_t height = (uint32_t)slw_max(slw_frame_sample(frame->blocks, i) - floor_q5, 0);
        area += i == first || i == last ? height : 2 * height;
    }
    return area;
}

static void put_logs(int16_t *logs_q9, uint64_t area, uint32_t samples) {
    const int32_t log_q12 = slw_log2_q12(area) - LOG_COUNT_Q12 - SLW_LOG_ONE;
    logs_q9[0] = (int16_t)slw_shift_round(log_q12 - slw_log2_q12(10), 3);
    logs_q9[SLW_FEATURE_RESP_FLOW - SLW_FEATURE_RESP_VOLUME] =
        (int16_t)slw_shift_round(log_q12 - slw_log2_q12(samples), 3);
}

// Each half of a breath stands on its own trough, so that a drifting baseline adds nothing.
static void measure_breath(const slw_cycles_t *frame, const slw_cycle_t *cycle,
                           slw_breath_size_t *size) {
    const uint64_t inward = area_q6(frame, cycle->start, cycle->peak, cycle->start);
    const uint64_t outward = area_q6(frame, cycle->peak, cycle->end, cycle->end);
    size->peak_q5 = slw_frame_sample(frame->blocks, cycle->peak);
    size->trough_q5 = slw_frame_sample(frame->blocks, cycle->start);
    put_logs(&size->logs_q9[0], inward + outward, (uint32_t)(cycle->end - cycle->start));
    put_logs(&size->logs_q9[1], inward, (uint32_t)(cycle->peak - cycle->start));
    put_logs(&size->logs_q9[2], outward, (uint32_t)(cycle->end - cycle->peak));
}

void slw_amplitude_add(slw_amplitude_t *amplitude, const slw_cycles_t *frame) {
    const uint32_t slot = slw_umod(amplitude->added++, SLW_AMPLITUDE_EPOCHS);
    uint32_t count = 0;
    for (uint32_t i = 0; frame != NULL && i < frame->count && count < SLW_CYCLES_AN_EPOCH; i++) {
        if (slw_is_in_epoch(frame->cycles[i].peak)) {
            measure_breath(frame, &frame->cycles[i], &amplitude->sizes[slot][count++]);
        }
    }
    amplitude->counts[slot] = (uint8_t)count;
    amplitude->stage = MIDLINE;
}

static int32_t value_for(const slw_breath_size_t *size, uint32_t stage) {
    switch (stage) {
    case MIDLINE:
        return (size->peak_q5 + size->trough_q5) / 2;
    case SLW_FEATURE_RESP_PEAK_MEDIAN:
    case SLW_FEATURE_RESP_PEAK_SAMPEN:
        return size->peak_q5;
    case SLW_FEATURE_RESP_TROUGH_MEDIAN:
    case SLW_FEATURE_RESP_TROUGH_SAMPEN:
        return size->trough_q5;
    case SLW_FEATURE_RESP_SWING:
        return size->peak_q5 - size->trough_q5;
    default:
        return size->logs_q9[stage - SLW_FEATURE_RESP_VOLUME];
    }
}

// In order of time.
static uint32_t collect(slw_amplitude_t *amplitude) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < SLW_AMPLITUDE_EPOCHS; i++) {
        const uint32_t slot = slw_umod(amplitude->added + i, SLW_AMPLITUDE_EPOCHS);
        for (uint32_t j = 0; j < amplitude->counts[slot]; j++) {
            amplitude->values[count++] = value_for(&amplitude->sizes[slot][j], amplitude->stage);
        }
    }
    return count;
}

// How far the median lies from the midline, in interquartile ranges: 1/16 to 256.
static int32_t standardised_q12(const slw_amplitude_t *amplitude, uint32_t count) {
    const int32_t *sorted = amplitude->values;
    const int32_t log_q12 = slw_log2_q12(slw_abs(sorted[count / 2] - amplitude->midline_q5)) -
                            slw_log2_q12((uint32_t)(sorted[3 * count / 4] - sorted[count / 4]));
    return log_q12 > 8 * SLW_LOG_ONE ? 8 * SLW_LOG_ONE : slw_max(log_q12, -4 * SLW_LOG_ONE);
}

static void write_median(slw_amplitude_t *amplitude, uint32_t count, slw_rows_t *rows,
                         uint32_t epoch) {
    const slw_feature_t feature = (slw_feature_t)amplitude->stage;
    slw_sort(amplitude->values, count);
    const int32_t median = amplitude->values[count / 2];
    if (amplitude->stage == MIDLINE) {
        amplitude->midline_q5 = median;
    } else if (feature < SLW_FEATURE_RESP_SWING) {
        slw_rows_set_log(rows, epoch, feature, standardised_q12(amplitude, count));
    } else if (feature == SLW_FEATURE_RESP_SWING) {
        slw_rows_set_log(rows, epoch, feature, slw_log2_q12((uint32_t)median) - LOG_COUNT_Q12);
    } else {
        slw_rows_set(rows, epoch, feature, 2 * median);
    }
    if (feature == SLW_FEATURE_RESP_FLOW_IN) {
        amplitude->inward_flow_q9 = median;
    } else if (feature == SLW_FEATURE_RESP_FLOW_OUT) {
        slw_rows_set(rows, epoch, SLW_FEATURE_RESP_FLOW_RATIO,
                     2 * (amplitude->inward_flow_q9 - median));
    }
}

uint32_t slw_amplitude_work(slw_amplitude_t *amplitude, slw_rows_t *rows, void *scratch,
                            uint32_t budget) {
    const uint32_t epoch = amplitude->added - 1 - SLW_AMPLITUDE_RADIUS;
    const slw_feature_t feature = (slw_feature_t)amplitude->stage;
    if (amplitude->stage == DONE || !slw_rows_is_good(rows, epoch, SLW_SIGNAL_RESP)) {
        return 0;
    }
    const uint32_t work = slw_entropy_work(&amplitude->entropy, budget);
    if (work != 0) {
        if (amplitude->entropy.done == amplitude->entropy.runs) {
            slw_rows_set_entropy(rows, epoch, feature, &amplitude->entropy);
            amplitude->stage++;
        }
        return work;
    }
    const uint32_t count = collect(amplitude);
    if (count < LEAST_CYCLES) {
        amplitude->stage = DONE;
    } else if (feature == SLW_FEATURE_RESP_PEAK_SAMPEN ||
               feature == SLW_FEATURE_RESP_TROUGH_SAMPEN) {
        slw_entropy_start(&amplitude->entropy, amplitude->values, count, scratch);
    } else {
        write_median(amplitude, count, rows, epoch);
        amplitude->stage++;
    }
    return WORK_PER_CYCLE * count + 1;
}

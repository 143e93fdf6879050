#include "heart/spectrum.h"

// Bin k lies at k / 256 Hz. These are the first bins at or above 0.04, 0.15 and 0.4 Hz.
enum { BIN_LOW = 11, BIN_HIGH = 39, BIN_END = 103, PER_MINUTE_Q8_PER_BIN = 60 };
enum { HALF = SLW_HEART_FRAME / 2, STEP_MS = 500, CENTRE_MS = 135000 };

// The half after the centre comes first, and then the one before it, backwards, ready to fold.
static uint32_t place_of(uint32_t sample) {
    return sample >= HALF ? sample - HALF : SLW_HEART_FRAME - sample;
}

// Before the first interval and after the last there is nothing, which is written as 0.
static int32_t resample_q4(const slw_intervals_t *intervals, uint32_t count, int32_t *frame) {
    slw_interval_t pair[2];
    uint32_t next = 0;
    int32_t sum_q4 = 0;
    uint32_t present = 0;
    slw_intervals_get(intervals, 0, &pair[0]);
    for (uint32_t sample = 1; sample < SLW_HEART_FRAME; sample++) {
        const int32_t at_ms = CENTRE_MS + ((int32_t)sample - HALF) * STEP_MS;
        while (pair[next & 1U].end_ms <= at_ms && next + 1 < count) {
            next++;
            slw_intervals_get(intervals, next, &pair[next & 1U]);
        }
        const slw_interval_t *later = &pair[next & 1U];
        const slw_interval_t *earlier = &pair[~next & 1U];
        int32_t value_q4 = 0;
        if (next > 0 && at_ms <= later->end_ms) {
            value_q4 = 16 * earlier->length_ms +
                       slw_div_round(slw_mul(16 * (later->length_ms - earlier->length_ms),
                                             at_ms - earlier->end_ms),
                                     (uint32_t)(later->end_ms - earlier->end_ms));
            sum_q4 += value_q4;
            present++;
        }
        frame[place_of(sample)] = value_q4;
    }
    frame[HALF] = 0;
    return slw_div_round(sum_q4, slw_umax(present, 1));
}

static int32_t windowed_q19(int32_t value_q4, int32_t mean_q4, uint32_t distance) {
    return value_q4 != 0 ? (value_q4 - mean_q4) * (slw_cosine_q14[distance] + (1 << 14)) : 0;
}

void slw_heart_spectrum_start(slw_heart_spectrum_t *spectrum, const slw_intervals_t *intervals,
                              uint32_t count, int32_t *frame) {
    const int32_t mean_q4 = resample_q4(intervals, count, frame);
    uint64_t total = 0;
    for (uint32_t k = 0; k < HALF; k++) {
        const int32_t after = windowed_q19(frame[k], mean_q4, k);
        const int32_t before = windowed_q19(frame[HALF + k], mean_q4, k);
        frame[k] = after + before;
        frame[HALF + k] = after - before;
        total += slw_abs(after) + slw_abs(before);
    }
    const uint32_t shift = slw_excess_bits(total, 16);
    const int32_t half = (1 << shift) >> 1;
    for (uint32_t k = 0; k < SLW_HEART_FRAME; k++) {
        frame[k] = (frame[k] + half) >> shift;
    }
    spectrum->bin = 1;
    spectrum->peak_power = 0;
    spectrum->peak_bin = BIN_HIGH;
}

bool slw_heart_spectrum_advance(slw_heart_spectrum_t *spectrum, const int32_t *frame) {
    const uint32_t bin = spectrum->bin++;
    const uint32_t power = slw_folded_power(frame, frame + HALF, HALF, bin);
    uint64_t *band = &spectrum->bands[(bin >= BIN_LOW ? 1 : 0) + (bin >= BIN_HIGH ? 1 : 0)];
    *band = (bin == 1 || bin == BIN_LOW || bin == BIN_HIGH ? 0 : *band) + power;
    if (bin >= BIN_HIGH && power > spectrum->peak_power) {
        spectrum->peak_power = power;
        spectrum->peak_bin = bin;
    }
    return spectrum->bin == BIN_END;
}

void slw_heart_spectrum_write(const slw_heart_spectrum_t *spectrum, slw_rows_t *rows,
                              uint32_t epoch) {
    const uint64_t total = spectrum->bands[0] + spectrum->bands[1] + spectrum->bands[2];
    if (total == 0) {
        return;
    }
    const int32_t low_q12 = slw_log_share_q12(spectrum->bands[1], total);
    const int32_t high_q12 = slw_log_share_q12(spectrum->bands[2], total);
    slw_rows_set_log(rows, epoch, SLW_FEATURE_HRV_VLF,
                     slw_log_share_q12(spectrum->bands[0], total));
    slw_rows_set_log(rows, epoch, SLW_FEATURE_HRV_LF, low_q12);
    slw_rows_set_log(rows, epoch, SLW_FEATURE_HRV_HF, high_q12);
    slw_rows_set_log(rows, epoch, SLW_FEATURE_HRV_LF_HF, low_q12 - high_q12);
    slw_rows_set_log(rows, epoch, SLW_FEATURE_HRV_HF_PEAK,
                     slw_log_share_q12(spectrum->peak_power, total));
    slw_rows_set(rows, epoch, SLW_FEATURE_HRV_HF_RATE,
                 (int32_t)spectrum->peak_bin * PER_MINUTE_Q8_PER_BIN);
}

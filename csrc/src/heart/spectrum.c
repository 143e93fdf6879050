#include "heart/spectrum.h"

// Bin k lies at k / 256 Hz. These are the first bins at or above 0.04, 0.15 and 0.4 Hz.
enum { BIN_LOW = 11, BIN_HIGH = 39, BIN_END = 103, HEART_PER_MINUTE_Q8_PER_BIN = 60 };
enum { HALF = SLW_HEART_FRAME / 2, STEP_MS = 500, CENTRE_MS = 135000 };

// The half after the centre comes first, and then the one before it, backwards, ready to fold.
static uint32_t folded_place(uint32_t sample) {
    return sample >= HALF ? sample - HALF : SLW_HEART_FRAME - sample;
}

// Before the first interval and after the last there is nothing, which is written as 0.
static int32_t resample_q4(const slw_interval_t *intervals, uint32_t count, int32_t *frame) {
    uint32_t next = 0;
    int32_t sum_q4 = 0;
    uint32_t present = 0;
    for (uint32_t sample = 1; sample < SLW_HEART_FRAME; sample++) {
        const int32_t at_ms = CENTRE_MS + ((int32_t)sample - HALF) * STEP_MS;
        while (slw_end_ms(intervals[next]) <= at_ms && next + 1 < count) {
            next++;
        }
        const slw_interval_t later = intervals[next];
        int32_t value_q4 = 0;
        if (next > 0 && at_ms <= slw_end_ms(later)) {
            const slw_interval_t earlier = intervals[next - 1];
            value_q4 = 16 * slw_length_ms(earlier) +
                       slw_div_round(slw_mul(16 * (slw_length_ms(later) - slw_length_ms(earlier)),
                                             at_ms - slw_end_ms(earlier)),
                                     (uint32_t)(slw_end_ms(later) - slw_end_ms(earlier)));
            sum_q4 += value_q4;
            present++;
        }
        frame[folded_place(sample)] = value_q4;
    }
    frame[HALF] = 0;
    return slw_div_round(sum_q4, slw_umax(present, 1));
}

SLW_NOINLINE static int32_t windowed_q19(int32_t value_q4, int32_t mean_q4, uint32_t distance) {
    const int32_t cosine_q14 = distance < SLW_QUARTER ? slw_quarter_turn_q14[distance]
                                                      : -slw_quarter_turn_q14[HALF - distance];
    return value_q4 != 0 ? (value_q4 - mean_q4) * (cosine_q14 + (1 << 14)) : 0;
}

// The cosine's table is exactly symmetric, so a sum over 0 to span can be folded about its middle
// with no change of a bit. The upper half then serves the odd multiples of HALF / span, and the
// lower half folds again for the rest. That leaves a third of the products.
static void fold_by_bin(int32_t *even, int32_t *odd) {
    odd[0] = 0; // it has no weight in any bin, so it can serve as even[HALF]
    for (uint32_t span = HALF; span > 2; span /= 2) {
        for (uint32_t low = 0, high = span; low < high; low++, high--) {
            const int32_t sum = even[high] + even[low];
            even[high] -= even[low];
            even[low] = sum;
            if (low > 0) {
                const int32_t difference = odd[low] - odd[high];
                odd[high] += odd[low];
                odd[low] = difference;
            }
        }
    }
}

// Mirrored in the upper half of the span, a sample's cosine and sine trade places.
static uint32_t power_in(const int32_t *even, const int32_t *odd, uint32_t bin) {
    uint32_t span = HALF;
    uint32_t multiple = bin;
    for (; (multiple & 1U) == 0; multiple >>= 1) {
        span /= 2;
    }
    int32_t real[2] = {0, 0};
    int32_t imaginary[2] = {0, 0};
    uint32_t low = span / 2;
    for (uint32_t high = span, angle = low * bin; low <= high; low++, high--, angle += bin) {
        int32_t cosine;
        int32_t sine;
        slw_turn(angle, &cosine, &sine);
        real[0] += even[low] * cosine;
        imaginary[0] += odd[low] * sine;
        if (low < high) {
            real[1] += even[high] * sine;
            imaginary[1] += odd[high % HALF] * cosine;
        }
    }
    const int32_t sign = (multiple & 2U) == 0 ? -1 : 1;
    return slw_power_of(real[0] + sign * real[1], imaginary[0] + sign * imaginary[1]);
}

void slw_heart_spectrum_start(slw_heart_spectrum_t *spectrum, const slw_interval_t *intervals,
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
    fold_by_bin(frame, frame + HALF);
    spectrum->bin = 1;
    spectrum->peak_power = 0;
    spectrum->peak_bin = BIN_HIGH;
}

bool slw_heart_spectrum_advance(slw_heart_spectrum_t *spectrum, const int32_t *frame) {
    const uint32_t bin = spectrum->bin++;
    const uint32_t power = power_in(frame, frame + HALF, bin);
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
                 (int32_t)spectrum->peak_bin * HEART_PER_MINUTE_Q8_PER_BIN);
}

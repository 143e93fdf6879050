#include "resp/spectrum.h"

#include "base/cosine.h"

enum { STRIDE = 4, CENTRE = 2 * SLW_BLOCK_SAMPLES, FRAME_SAMPLES = 2 * CENTRE };

// (1 + cos(pi k / 75)) / 2, whose second half mirrors the first.
static int32_t hann_q15(uint32_t k) {
    static const uint16_t first_half[] = {
        32768, 32754, 32711, 32639, 32539, 32410, 32253, 32069, 31857, 31617, 31352, 31059, 30741,
        30398, 30031, 29639, 29224, 28787, 28327, 27847, 27347, 26828, 26290, 25735, 25163, 24576,
        23975, 23360, 22733, 22095, 21447, 20790, 20125, 19454, 18777, 18097, 17413, 16727};
    return 2 * k < SLW_HALF_FRAME ? first_half[k] : 32768 - first_half[SLW_HALF_FRAME - k];
}

// Sample i of the frame less mean_q5, or 0 where its block is missing.
static int32_t centred(const slw_block_t *const *frame, uint32_t i, int32_t mean_q5) {
    for (; i >= SLW_BLOCK_SAMPLES; i -= SLW_BLOCK_SAMPLES) {
        frame++;
    }
    return *frame != NULL ? (*frame)->samples_q5[i] - mean_q5 : 0;
}

static int32_t frame_mean_q5(const slw_block_t *const *frame) {
    const uint32_t start = frame[0] != NULL ? 0 : SLW_BLOCK_SAMPLES + 2; // on the stride
    const uint32_t end = frame[3] != NULL ? FRAME_SAMPLES : FRAME_SAMPLES - SLW_BLOCK_SAMPLES;
    int64_t sum = 0;
    uint32_t count = 0;
    for (uint32_t i = start; i < end; i += STRIDE, count++) {
        sum += centred(frame, i, 0);
    }
    return slw_div_round(sum, count);
}

void slw_spectrum_start(slw_spectrum_t *spectrum, const slw_block_t *const *frame,
                        uint32_t bin_step) {
    const int32_t mean_q5 = frame_mean_q5(frame);
    uint64_t total = 0;
    for (uint32_t k = 0; k < SLW_HALF_FRAME; k++) {
        const int32_t after = centred(frame, CENTRE + k * STRIDE, mean_q5);
        const int32_t before = k > 0 ? centred(frame, CENTRE - k * STRIDE, mean_q5) : 0;
        spectrum->even[k] = after + before;
        spectrum->odd[k] = after - before;
        total += (uint64_t)slw_mul((int32_t)(slw_abs(after) + slw_abs(before)), hann_q15(k));
    }
    // With the windowed samples' sizes summing to 2^16 at most, no Q14 sum of them overflows.
    const uint32_t shift = slw_excess_bits(total, 16);
    for (uint32_t k = 0; k < SLW_HALF_FRAME; k++) {
        const int32_t window_q15 = hann_q15(k);
        spectrum->even[k] = (int32_t)slw_shift_round(slw_mul(spectrum->even[k], window_q15), shift);
        spectrum->odd[k] = (int32_t)slw_shift_round(slw_mul(spectrum->odd[k], window_q15), shift);
    }
    spectrum->bin_step = bin_step;
    spectrum->bins = slw_udiv(SLW_SPECTRUM_BINS, bin_step);
    spectrum->bins_done = 0;
}

bool slw_spectrum_advance(slw_spectrum_t *spectrum) {
    const uint32_t bin = spectrum->bins_done * spectrum->bin_step;
    spectrum->power[spectrum->bins_done++] =
        slw_folded_power(spectrum->even, spectrum->odd, SLW_HALF_FRAME, bin);
    return spectrum->bins_done == spectrum->bins;
}

void slw_spectrum_template(const slw_spectrum_t *spectrum, int8_t *out) {
    uint32_t highest = 1;
    for (uint32_t i = 0; i < spectrum->bins; i++) {
        highest = slw_umax(highest, spectrum->power[i]);
    }
    const uint32_t shift = slw_excess_bits(highest, 23); // so that times 255 fits
    highest >>= shift;
    for (uint32_t i = 0; i < spectrum->bins; i++) {
        const uint32_t level =
            slw_udiv((spectrum->power[i] >> shift) * 255 + (highest >> 1), highest);
        out[i] = (int8_t)((int32_t)level - 128);
    }
}

// Bin k lies at k * 10 / 2048 Hz. These are the first bins at or above the named frequencies.
enum {
    BIN_10_MILLIHERTZ = 3,
    BIN_50_MILLIHERTZ = 11,
    BIN_100_MILLIHERTZ = 21,
    BIN_150_MILLIHERTZ = 31,
    BIN_500_MILLIHERTZ = 103,
    PEAK_HALF_WIDTH = 6,       // the Hann window's main lobe
    PER_MINUTE_Q8_PER_BIN = 75 // 60 * 256 * 10 / 2048
};

SLW_NOINLINE static uint64_t power_between(const slw_spectrum_t *spectrum, uint32_t first_bin,
                                           uint32_t end_bin) {
    uint64_t sum = 0;
    for (uint32_t i = 0, bin = 0; i < spectrum->bins && bin < end_bin; i++) {
        sum += bin >= first_bin ? spectrum->power[i] : 0U;
        bin += spectrum->bin_step;
    }
    return sum;
}

static int32_t log_share_q12(const slw_spectrum_t *spectrum, uint32_t first_bin, uint32_t end_bin,
                             uint64_t total) {
    return slw_log_share_q12(power_between(spectrum, first_bin, end_bin), total);
}

static uint32_t peak_bin(const slw_spectrum_t *spectrum) {
    uint32_t peak = slw_udiv(BIN_100_MILLIHERTZ + spectrum->bin_step - 1, spectrum->bin_step);
    for (uint32_t i = peak + 1; i < spectrum->bins; i++) {
        peak = spectrum->power[i] > spectrum->power[peak] ? i : peak;
    }
    return peak * spectrum->bin_step;
}

// -sum(p log p) for p = power / total is log(total) - sum(power log power) / total.
static int32_t entropy_q12(const slw_spectrum_t *spectrum, uint64_t total) {
    int64_t sum = 0;
    for (uint32_t i = 0; i < spectrum->bins; i++) {
        sum += slw_mul((int32_t)spectrum->power[i], slw_log2_q12(spectrum->power[i]));
    }
    const uint32_t shift = slw_excess_bits(total, 30);
    return slw_log2_q12(total) - slw_div_round(slw_shift_round(sum, shift),
                                               (uint32_t)slw_shift_round((int64_t)total, shift));
}

int32_t slw_spectrum_write_features(const slw_spectrum_t *spectrum, slw_rows_t *rows,
                                    uint32_t epoch) {
    const uint64_t total = power_between(spectrum, 0, SLW_SPECTRUM_BINS);
    if (total == 0) {
        return 0;
    }
    const uint32_t peak = peak_bin(spectrum);
    const int32_t rate_q8 = (int32_t)peak * PER_MINUTE_Q8_PER_BIN;
    const int32_t low_q12 = log_share_q12(spectrum, BIN_50_MILLIHERTZ, BIN_150_MILLIHERTZ, total);
    const int32_t high_q12 = log_share_q12(spectrum, BIN_150_MILLIHERTZ, BIN_500_MILLIHERTZ, total);
    slw_rows_set(rows, epoch, SLW_FEATURE_RESP_PEAK_RATE, rate_q8);
    slw_rows_set_log(
        rows, epoch, SLW_FEATURE_RESP_PEAK_SHARE,
        log_share_q12(spectrum, peak - PEAK_HALF_WIDTH, peak + PEAK_HALF_WIDTH + 1, total));
    slw_rows_set_log(rows, epoch, SLW_FEATURE_RESP_VLF_SHARE,
                     log_share_q12(spectrum, BIN_10_MILLIHERTZ, BIN_50_MILLIHERTZ, total));
    slw_rows_set_log(rows, epoch, SLW_FEATURE_RESP_LF_SHARE, low_q12);
    slw_rows_set_log(rows, epoch, SLW_FEATURE_RESP_HF_SHARE, high_q12);
    slw_rows_set_log(rows, epoch, SLW_FEATURE_RESP_LF_HF, low_q12 - high_q12);
    slw_rows_set_log(rows, epoch, SLW_FEATURE_RESP_ENTROPY, entropy_q12(spectrum, total));
    return rate_q8;
}

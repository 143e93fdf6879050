#include "resp/gain.h"

#include "base/fixed.h"

// The typical mean deviation becomes 2^4 steps, which leaves room for breaths five times as deep.
enum { STEP_BITS = 4, STEPS = 1 << STEP_BITS };

void slw_gain_update(slw_gain_t *gain, const slw_summary_t *epoch) {
    const int32_t deviation_q5 = slw_running_median(gain->deviations_q5, SLW_MEDIAN_MAX_COUNT,
                                                    &gain->deviations_seen, epoch->mean_deviation);
    const int32_t centre_q5 = slw_running_median(gain->centres_q5, SLW_MEDIAN_MAX_COUNT,
                                                 &gain->centres_seen, epoch->mean);
    if (deviation_q5 >= 2 * gain->deviation_q5 || 2 * deviation_q5 <= gain->deviation_q5 ||
        slw_abs(centre_q5 - gain->centre_q5) > (uint32_t)(2 * gain->deviation_q5)) {
        gain->deviation_q5 = deviation_q5;
        gain->centre_q5 = centre_q5;
    }
}

void slw_gain_apply(const slw_gain_t *gain, const slw_block_t *first, const slw_block_t *second,
                    uint32_t decimation, int8_t *out, uint32_t *clipped) {
    // Dropping bits that cannot show in int8 keeps the division within 32 bits.
    const uint32_t shift = slw_excess_bits((uint32_t)gain->deviation_q5, 20);
    const uint32_t deviation = (uint32_t)gain->deviation_q5 >> shift;
    for (uint32_t i = 0; i < 2 * SLW_BLOCK_SAMPLES; i += decimation) {
        const int32_t offset_q5 =
            (i < SLW_BLOCK_SAMPLES ? first->samples_q5[i]
                                   : second->samples_q5[i - SLW_BLOCK_SAMPLES]) -
            gain->centre_q5;
        const uint32_t size = slw_umin(slw_abs(offset_q5) >> shift, 8 * deviation);
        const int32_t steps = (int32_t)slw_udiv(size * STEPS + (deviation >> 1), deviation);
        *out++ = (int8_t)slw_saturate(offset_q5 < 0 ? -steps : steps, INT8_MAX, clipped);
    }
}

int32_t slw_gain_log_step_q12(const slw_gain_t *gain) {
    return slw_log2_q12((uint32_t)gain->deviation_q5) - (5 + STEP_BITS) * SLW_LOG_ONE;
}

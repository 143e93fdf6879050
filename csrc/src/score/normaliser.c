#include "score/normaliser.h"

#include "base/fixed.h"
#include "model/scoring_settings.h"

void slw_normaliser_observe(slw_normaliser_t *normaliser, int32_t value) {
    if (value != SLW_MISSING) {
        const int32_t square = value * value;
        normaliser->count++;
        normaliser->sum += value;
        normaliser->sum_of_squares += square;
    }
}

bool slw_normaliser_measure(slw_normaliser_t *normaliser) {
    const uint32_t count = normaliser->count;
    if (count == 0) {
        return false;
    }
    // Squares are taken about the rounded mean, which keeps every product within 32 by 32 bits.
    const int32_t mean = slw_div_round(normaliser->sum, count);
    const int32_t rest = (int32_t)(normaliser->sum - slw_mul(mean, (int32_t)count));
    const int64_t squares =
        normaliser->sum_of_squares - slw_mul(mean * mean, (int32_t)count) - slw_mul(2 * mean, rest);
    const int32_t fraction_q4 = slw_div_round(slw_mul(rest, 16), count);
    const int32_t excess_q8 = fraction_q4 * fraction_q4;
    const int64_t variance_q8 = (int64_t)slw_udiv64((uint64_t)squares << 8, count) - excess_q8;
    normaliser->mean_q4 = mean * 16 + fraction_q4;
    normaliser->sd_q4 = variance_q8 > 0 ? slw_sqrt((uint64_t)variance_q8) : 0;
    return true;
}

void slw_normaliser_scope(slw_normaliser_t *normaliser, const uint8_t *channel) {
    const int32_t mean_q4 = slw_get_i32(channel + 2);
    const uint32_t sd_q4 = slw_get_u32(channel + 6);
    if (channel[1] == SLW_NORMALISE_COHORT) {
        normaliser->mean_q4 = mean_q4;
        normaliser->sd_q4 = sd_q4;
    } else if (channel[1] == SLW_NORMALISE_HALFWAY) {
        normaliser->mean_q4 = (normaliser->mean_q4 + mean_q4) / 2;
        normaliser->sd_q4 = (normaliser->sd_q4 + sd_q4 + 1) / 2;
    } else {
        normaliser->sd_q4 = slw_umax(normaliser->sd_q4, sd_q4);
    }
}

int16_t slw_normaliser_z_q12(const slw_normaliser_t *normaliser, int32_t value, uint32_t clip_q12) {
    if (value == SLW_MISSING) {
        return SLW_MISSING;
    }
    const int32_t offset_q4 = value * 16 - normaliser->mean_q4;
    const uint64_t scaled = ((uint64_t)slw_abs(offset_q4) << 12) + (normaliser->sd_q4 >> 1);
    const int32_t size_q12 =
        (int32_t)slw_umin((uint32_t)slw_udiv64(scaled, normaliser->sd_q4), clip_q12);
    return (int16_t)(offset_q4 < 0 ? -size_q12 : size_q12);
}

int32_t slw_channel_value(const slw_model_t *model, uint32_t channel, const slw_row_t *row,
                          uint32_t usable) {
    const uint32_t column = slw_channel(model, channel)[0];
    const uint32_t signal = slw_feature_signal(slw_model_feature(model, column));
    return (usable >> signal & 1U) != 0 ? row->values[column] : SLW_MISSING;
}

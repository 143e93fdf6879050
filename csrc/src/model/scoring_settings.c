#include "model/scoring_settings.h"

#include "base/fixed.h"
#include "model/settings.h"

enum { MAX_CHANNELS = 255, MAX_WEIGHT_BITS = 30, FEATURE_LIMIT_Q4 = 32767 * 16 };
enum { FALLBACK_HEADER_BYTES = 4 }; // u8 role, u8 signals, u16 gain of the priors
enum { UNIT_GAIN_Q12 = 4096 };

uint32_t slw_channel_count(const slw_model_t *model) {
    // The header is shorter than a channel, so the division drops it.
    return slw_udiv(slw_section_size(model, SLW_SECTION_CHANNELS), SLW_CHANNEL_BYTES);
}

const uint8_t *slw_channel(const slw_model_t *model, uint32_t index) {
    return slw_section(model, SLW_SECTION_CHANNELS) + SLW_CHANNELS_HEADER_BYTES +
           (size_t)index * SLW_CHANNEL_BYTES;
}

uint32_t slw_smoothed_count(const slw_model_t *model) {
    return slw_section_size(model, SLW_SECTION_SMOOTHED) / SLW_SMOOTHED_BYTES;
}

bool slw_smoothed_is_spline(const slw_model_t *model, const uint8_t *smoothed) {
    return smoothed[1] == UINT8_MAX && slw_setting(model, SLW_SETTING_KNOT_SPACING) > 0;
}

static uint32_t smoother_bytes(const uint8_t *smoother) {
    return 1U + 2U * (smoother[0] + 1U);
}

const uint8_t *slw_smoother(const slw_model_t *model, uint32_t index) {
    const uint8_t *smoother = slw_section(model, SLW_SECTION_SMOOTHERS);
    for (; index > 0; index--) {
        smoother += smoother_bytes(smoother);
    }
    return smoother;
}

int32_t slw_smoother_shift(const slw_model_t *model, uint32_t index) {
    if (index >= slw_section_size(model, SLW_SECTION_SHIFTS)) {
        return 0;
    }
    return (int8_t)slw_section(model, SLW_SECTION_SHIFTS)[index];
}

uint32_t slw_widest_radius(const slw_model_t *model) {
    const uint8_t *smoothers = slw_section(model, SLW_SECTION_SMOOTHERS);
    const uint32_t size = slw_section_size(model, SLW_SECTION_SMOOTHERS);
    uint32_t radius = 0;
    for (uint32_t at = 0, index = 0; at < size; at += smoother_bytes(smoothers + at), index++) {
        radius = slw_umax(radius, smoothers[at] + slw_abs(slw_smoother_shift(model, index)));
    }
    return radius;
}

static uint32_t class_bytes(const slw_model_t *model) {
    return SLW_CLASS_HEADER_BYTES + 2 * slw_smoothed_count(model);
}

static uint32_t weights_bytes(const slw_model_t *model) {
    return SLW_WEIGHTS_HEADER_BYTES + slw_model_class_count(model) * class_bytes(model);
}

bool slw_find_weights(const slw_model_t *model, slw_role_t role, uint32_t usable,
                      slw_weights_t *weights) {
    const uint32_t size = slw_section_size(model, SLW_SECTION_FALLBACKS);
    bool found = role == SLW_ROLE_FINAL;
    weights->table = slw_section(model, SLW_SECTION_WEIGHTS);
    weights->prior_gain_q12 = UNIT_GAIN_Q12;
    if (found && usable == slw_model_signals(model)) {
        return true;
    }
    for (uint32_t at = 0; at < size; at += FALLBACK_HEADER_BYTES + weights_bytes(model)) {
        const uint8_t *fallback = slw_section(model, SLW_SECTION_FALLBACKS) + at;
        const bool fits = (fallback[1] & ~usable) == 0;
        if (fallback[0] == (uint32_t)role && (fits || !found)) {
            weights->table = fallback + FALLBACK_HEADER_BYTES;
            weights->prior_gain_q12 = (int32_t)slw_get_u16(fallback + 2);
            found = true;
            if (fits) {
                break;
            }
        }
    }
    return found;
}

uint32_t slw_prior_knot_count(const slw_model_t *model) {
    // As with channels, the header is shorter than a knot.
    return slw_udiv(slw_section_size(model, SLW_SECTION_PRIORS), 2 * slw_model_class_count(model));
}

static bool classes_are_valid(const slw_model_t *model) {
    const uint32_t count = slw_model_class_count(model);
    const uint8_t *stages = slw_section(model, SLW_SECTION_CLASSES);
    uint32_t seen = 1U << SLW_STAGE_UNSCORED;
    for (uint32_t i = 0; i < count; i++) {
        if (stages[i] > SLW_STAGE_OTHER || (seen >> stages[i] & 1U) != 0) {
            return false;
        }
        seen |= 1U << stages[i];
    }
    return count >= 2 && count <= SLW_MAX_CLASSES;
}

static bool channels_are_valid(const slw_model_t *model) {
    const uint32_t count = slw_channel_count(model);
    if (count == 0 || count > MAX_CHANNELS ||
        slw_section_size(model, SLW_SECTION_CHANNELS) !=
            SLW_CHANNELS_HEADER_BYTES + count * SLW_CHANNEL_BYTES) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        const uint8_t *channel = slw_channel(model, i);
        const uint32_t sd_q4 = slw_get_u32(channel + 6);
        if (channel[0] >= slw_model_feature_count(model) || channel[1] > SLW_NORMALISE_ANY_GAIN ||
            slw_abs(slw_get_i32(channel + 2)) > FEATURE_LIMIT_Q4 || sd_q4 == 0 ||
            sd_q4 > FEATURE_LIMIT_Q4) {
            return false;
        }
    }
    return slw_get_i16(slw_section(model, SLW_SECTION_CHANNELS) + 2) > 0;
}

// Returns 0 if any is invalid.
static uint32_t count_smoothers(const slw_model_t *model) {
    const uint8_t *smoothers = slw_section(model, SLW_SECTION_SMOOTHERS);
    const uint32_t size = slw_section_size(model, SLW_SECTION_SMOOTHERS);
    uint32_t count = 0;
    for (uint32_t at = 0; at < size; at += smoother_bytes(smoothers + at), count++) {
        if (smoother_bytes(smoothers + at) > size - at) {
            return 0;
        }
        uint32_t total = slw_get_u16(smoothers + at + 1);
        for (size_t distance = 1; distance <= smoothers[at]; distance++) {
            total += 2 * slw_get_u16(smoothers + at + 1 + 2 * distance);
        }
        if (total > UINT16_MAX) { // the weighted sum of int16 values must fit int32
            return 0;
        }
    }
    return count;
}

static bool smoothed_are_valid(const slw_model_t *model) {
    const uint32_t count = slw_smoothed_count(model);
    const uint32_t smoothers = count_smoothers(model);
    const uint8_t *smoothed = slw_section(model, SLW_SECTION_SMOOTHED);
    for (uint32_t i = 0; i < count; i++, smoothed += SLW_SMOOTHED_BYTES) {
        if (smoothed[0] >= slw_channel_count(model) ||
            (smoothed[1] >= smoothers && !slw_smoothed_is_spline(model, smoothed))) {
            return false;
        }
    }
    return smoothers >= 1 && count >= 1 && count <= SLW_MAX_SMOOTHED &&
           slw_section_size(model, SLW_SECTION_SMOOTHED) == count * SLW_SMOOTHED_BYTES;
}

static bool bits_are_valid(const uint8_t *weights) {
    return *weights >= SLW_MIN_WEIGHT_BITS && *weights <= MAX_WEIGHT_BITS;
}

bool slw_may_score_live(const slw_model_t *model) {
    return slw_setting(model, SLW_SETTING_DELAY) == 0 &&
           slw_setting(model, SLW_SETTING_KNOT_SPACING) == 0;
}

static bool weights_are_valid(const slw_model_t *model) {
    const uint32_t size = slw_section_size(model, SLW_SECTION_FALLBACKS);
    const uint32_t fallback_bytes = FALLBACK_HEADER_BYTES + weights_bytes(model);
    const bool may_be_live = slw_may_score_live(model);
    for (uint32_t at = 0; at < size; at += fallback_bytes) {
        const uint8_t *fallback = slw_section(model, SLW_SECTION_FALLBACKS) + at;
        if (size - at < fallback_bytes ||
            fallback[0] > (may_be_live ? SLW_ROLE_FORECAST : SLW_ROLE_FINAL) ||
            !bits_are_valid(fallback + FALLBACK_HEADER_BYTES)) {
            return false;
        }
    }
    return slw_section_size(model, SLW_SECTION_WEIGHTS) == weights_bytes(model) &&
           bits_are_valid(slw_section(model, SLW_SECTION_WEIGHTS));
}

static bool priors_are_valid(const slw_model_t *model) {
    const uint32_t knots = slw_prior_knot_count(model);
    return knots >= 1 &&
           slw_section_size(model, SLW_SECTION_PRIORS) ==
               SLW_PRIORS_HEADER_BYTES + knots * 2 * slw_model_class_count(model) &&
           slw_get_u16(slw_section(model, SLW_SECTION_PRIORS)) >= 1;
}

bool slw_classifier_inputs_are_valid(const slw_model_t *model) {
    return classes_are_valid(model) && channels_are_valid(model) && smoothed_are_valid(model);
}

bool slw_discriminant_is_valid(const slw_model_t *model) {
    return weights_are_valid(model) && priors_are_valid(model);
}

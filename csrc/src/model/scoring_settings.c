#include "model/scoring_settings.h"

#include "base/fixed.h"
#include "model/settings.h"

enum { MAX_CHANNELS = 255, MAX_WEIGHT_BITS = 30, FEATURE_LIMIT_Q4 = 32767 * 16 };

uint32_t slw_channel_count(const slw_model_t *model) {
    // The header is shorter than a channel, so the division drops it.
    return slw_udiv(slw_section_size(model, SLW_SECTION_CHANNELS), SLW_CHANNEL_BYTES);
}

const uint8_t *slw_channel(const slw_model_t *model, uint32_t index) {
    return slw_section(model, SLW_SECTION_CHANNELS) + SLW_CHANNELS_HEADER_BYTES +
           (size_t)index * SLW_CHANNEL_BYTES;
}

uint32_t slw_term_count(const slw_model_t *model) {
    return slw_section_size(model, SLW_SECTION_TERMS) / SLW_TERM_BYTES;
}

bool slw_term_is_spline(const slw_model_t *model, const uint8_t *term) {
    return term[1] == UINT8_MAX && slw_setting(model, SLW_SETTING_KNOT_SPACING) > 0;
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

uint32_t slw_widest_radius(const slw_model_t *model) {
    const uint8_t *smoothers = slw_section(model, SLW_SECTION_SMOOTHERS);
    const uint32_t size = slw_section_size(model, SLW_SECTION_SMOOTHERS);
    uint32_t radius = 0;
    for (uint32_t at = 0; at < size; at += smoother_bytes(smoothers + at)) {
        radius = slw_umax(radius, smoothers[at]);
    }
    return radius;
}

static uint32_t class_bytes(const slw_model_t *model) {
    return SLW_CLASS_HEADER_BYTES + 2 * slw_term_count(model);
}

const uint8_t *slw_class_weights(const slw_model_t *model, uint32_t index) {
    return slw_section(model, SLW_SECTION_WEIGHTS) + SLW_WEIGHTS_HEADER_BYTES +
           (size_t)index * class_bytes(model);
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
        const uint32_t spread_q4 = slw_get_u32(channel + 6);
        if (channel[0] >= slw_model_feature_count(model) || channel[1] > SLW_NORMALISE_COHORT ||
            slw_abs(slw_get_i32(channel + 2)) > FEATURE_LIMIT_Q4 || spread_q4 == 0 ||
            spread_q4 > FEATURE_LIMIT_Q4) {
            return false;
        }
    }
    return slw_get_i16(slw_section(model, SLW_SECTION_CHANNELS) + 2) > 0;
}

// Returns 0 if any is unsound.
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

static bool terms_are_valid(const slw_model_t *model) {
    const uint32_t count = slw_term_count(model);
    const uint32_t smoothers = count_smoothers(model);
    const uint8_t *term = slw_section(model, SLW_SECTION_TERMS);
    for (uint32_t i = 0; i < count; i++, term += SLW_TERM_BYTES) {
        if (term[0] >= slw_channel_count(model) ||
            (term[1] >= smoothers && !slw_term_is_spline(model, term))) {
            return false;
        }
    }
    return smoothers >= 1 && count >= 1 && count <= SLW_MAX_TERMS &&
           slw_section_size(model, SLW_SECTION_TERMS) == count * SLW_TERM_BYTES;
}

static bool weights_are_valid(const slw_model_t *model) {
    const uint8_t *bits = slw_section(model, SLW_SECTION_WEIGHTS);
    return slw_section_size(model, SLW_SECTION_WEIGHTS) ==
               SLW_WEIGHTS_HEADER_BYTES + slw_model_class_count(model) * class_bytes(model) &&
           *bits >= SLW_MIN_WEIGHT_BITS && *bits <= MAX_WEIGHT_BITS;
}

static bool priors_are_valid(const slw_model_t *model) {
    const uint32_t knots = slw_prior_knot_count(model);
    return knots >= 1 &&
           slw_section_size(model, SLW_SECTION_PRIORS) ==
               SLW_PRIORS_HEADER_BYTES + knots * 2 * slw_model_class_count(model) &&
           slw_get_u16(slw_section(model, SLW_SECTION_PRIORS)) >= 1;
}

bool slw_scoring_settings_are_valid(const slw_model_t *model) {
    bool any = false;
    for (uint32_t tag = SLW_SECTION_CLASSES; tag <= SLW_SECTION_PRIORS; tag++) {
        any = any || slw_has_section(model, (slw_section_t)tag);
    }
    return !any || (classes_are_valid(model) && channels_are_valid(model) &&
                    terms_are_valid(model) && weights_are_valid(model) && priors_are_valid(model));
}

#include "model/resp_settings.h"

#include "base/fixed.h"
#include "model/settings.h"
#include "warp/search.h"

enum { FIXED_BYTES = 18, BIQUAD_BYTES = 8, MAX_STRIDE = 4, UNIT_FEEDBACK_Q29 = 1 << 29 };

static void read_resp_shape(const uint8_t *at, uint32_t length, slw_search_shape_t *shape) {
    shape->length = length;
    shape->band = slw_get_u16(at);
    shape->window = slw_get_u16(at + 2);
    shape->lookahead = slw_get_u16(at + 4);
}

void slw_resp_settings_read(const slw_model_t *model, slw_resp_settings_t *settings) {
    const uint8_t *at = slw_section(model, SLW_SECTION_RESP);
    settings->filter_delay = at[0];
    settings->biquads = at[1];
    settings->hysteresis_q8 = slw_get_u16(at + 2);
    settings->decimation = at[4];
    settings->bin_step = at[5];
    read_resp_shape(at + 6, slw_udiv(SLW_EPOCH_SAMPLES, at[4]), &settings->dtw);
    read_resp_shape(at + 12, slw_udiv(SLW_SPECTRUM_BINS, at[5]), &settings->dfw);
    settings->feedback = at + FIXED_BYTES;
}

static bool is_stable(const uint8_t *biquad) {
    const int32_t a2 = slw_get_i32(biquad + 4);
    return slw_abs(a2) < UNIT_FEEDBACK_Q29 &&
           slw_abs(slw_get_i32(biquad)) < (uint32_t)(UNIT_FEEDBACK_Q29 + a2);
}

static bool shape_is_valid(const slw_search_shape_t *shape) {
    return slw_search_shape_is_valid(shape) && shape->window <= SLW_MAX_SEARCH_EPOCHS;
}

bool slw_resp_settings_are_valid(const slw_model_t *model) {
    const uint32_t size = slw_section_size(model, SLW_SECTION_RESP);
    const uint8_t *at = slw_section(model, SLW_SECTION_RESP);
    if (!slw_model_uses(model, SLW_SIGNAL_RESP)) {
        return true;
    }
    if (size < FIXED_BYTES || at[4] < 1 || at[4] > MAX_STRIDE || at[5] < 1 || at[5] > MAX_STRIDE) {
        return false;
    }
    slw_resp_settings_t settings;
    slw_resp_settings_read(model, &settings);
    if (settings.biquads > SLW_MAX_BIQUADS ||
        size != FIXED_BYTES + settings.biquads * BIQUAD_BYTES) {
        return false;
    }
    for (size_t i = 0; i < settings.biquads; i++) {
        if (!is_stable(settings.feedback + i * BIQUAD_BYTES)) {
            return false;
        }
    }
    return settings.filter_delay <= SLW_MAX_FILTER_DELAY && settings.hysteresis_q8 <= 2 * 256 &&
           shape_is_valid(&settings.dtw) && shape_is_valid(&settings.dfw);
}

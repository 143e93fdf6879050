#include "model/settings.h"

enum { PAIR_BYTES = 4 };

uint32_t slw_setting(const slw_model_t *model, slw_setting_t key) {
    const uint8_t *pairs = slw_section(model, SLW_SECTION_SETTINGS);
    for (uint32_t at = 0; at < slw_section_size(model, SLW_SECTION_SETTINGS); at += PAIR_BYTES) {
        if (slw_get_u16(pairs + at) == (uint32_t)key) {
            return slw_get_u16(pairs + at + 2);
        }
    }
    return 0;
}

static bool trend_search_is_valid(const slw_model_t *model) {
    const uint32_t window = slw_setting(model, SLW_SETTING_TREND_WINDOW);
    const bool searches = slw_model_column(model, SLW_FEATURE_HR_DTW) >= 0 ||
                          slw_model_column(model, SLW_FEATURE_SPO2_DTW) >= 0;
    return (window > 0 || !searches) && slw_setting(model, SLW_SETTING_TREND_LOOKAHEAD) <= window;
}

slw_status_t slw_settings_check(const slw_model_t *model) {
    static const uint16_t highest[SLW_SETTING_END] = {UINT8_MAX,
                                                      UINT8_MAX,
                                                      SLW_TREND_SAMPLES - 1,
                                                      SLW_MAX_SEARCH_EPOCHS,
                                                      SLW_MAX_SEARCH_EPOCHS,
                                                      1,
                                                      SLW_MAX_LIVE_LOOKAHEAD,
                                                      600};
    const uint8_t *pairs = slw_section(model, SLW_SECTION_SETTINGS);
    const uint32_t size = slw_section_size(model, SLW_SECTION_SETTINGS);
    if (size % PAIR_BYTES != 0) {
        return SLW_ERR_MALFORMED;
    }
    uint32_t seen = 0;
    for (uint32_t at = 0; at < size; at += PAIR_BYTES) {
        const uint32_t key = slw_get_u16(pairs + at);
        if (key >= SLW_SETTING_END) {
            return SLW_ERR_VERSION;
        }
        if ((seen >> key & 1U) != 0 || slw_get_u16(pairs + at + 2) > highest[key]) {
            return SLW_ERR_MALFORMED;
        }
        seen |= 1U << key;
    }
    return trend_search_is_valid(model) ? SLW_OK : SLW_ERR_MALFORMED;
}

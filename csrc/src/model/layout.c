#include "model/layout.h"

uint32_t slw_section_size(const slw_model_t *model, slw_section_t section) {
    return slw_has_section(model, section) ? slw_get_u16(slw_section(model, section) - 2) : 0;
}

uint32_t slw_model_feature_count(const slw_model_t *model) {
    return slw_section_size(model, SLW_SECTION_FEATURES) >> 1;
}

uint32_t slw_model_feature(const slw_model_t *model, uint32_t column) {
    if (column >= slw_model_feature_count(model)) {
        return 0;
    }
    return slw_get_u16(slw_section(model, SLW_SECTION_FEATURES) + (size_t)2 * column);
}

int32_t slw_first_column(const slw_model_t *model, uint32_t first, uint32_t last) {
    const uint32_t count = slw_model_feature_count(model);
    const uint8_t *id = slw_section(model, SLW_SECTION_FEATURES);
    for (uint32_t column = 0; column < count; column++, id += 2) {
        if (slw_get_u16(id) - first <= last - first) {
            return (int32_t)column;
        }
    }
    return -1;
}

int32_t slw_model_column(const slw_model_t *model, slw_feature_t feature) {
    return slw_first_column(model, feature, feature);
}

bool slw_model_lists(const slw_model_t *model, uint32_t first, uint32_t last) {
    return slw_first_column(model, first, last) >= 0;
}

uint32_t slw_model_signals(const slw_model_t *model) {
    uint32_t signals = 0;
    for (uint32_t column = 0; column < slw_model_feature_count(model); column++) {
        signals |= 1U << slw_feature_signal(slw_model_feature(model, column));
    }
    return signals;
}

bool slw_model_uses(const slw_model_t *model, slw_signal_t signal) {
    return (slw_model_signals(model) >> signal & 1U) != 0;
}

uint32_t slw_model_class_count(const slw_model_t *model) {
    return slw_section_size(model, SLW_SECTION_CLASSES);
}

slw_stage_t slw_model_class(const slw_model_t *model, uint32_t index) {
    if (index >= slw_model_class_count(model)) {
        return SLW_STAGE_UNSCORED;
    }
    return (slw_stage_t)slw_section(model, SLW_SECTION_CLASSES)[index];
}

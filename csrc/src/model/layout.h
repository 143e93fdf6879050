// Where things are in a blob. Readers may trust a loaded model: slw_model_load checked it all.
#ifndef SLW_MODEL_LAYOUT_H
#define SLW_MODEL_LAYOUT_H

#include "base/bytes.h"
#include "model/features.h"

typedef enum {
    SLW_SECTION_FEATURES = 1,
    SLW_SECTION_RESP = 2,
    SLW_SECTION_CLASSES = 3,
    SLW_SECTION_CHANNELS = 4,
    SLW_SECTION_SMOOTHERS = 5,
    SLW_SECTION_SMOOTHED = 6,
    SLW_SECTION_WEIGHTS = 7,
    SLW_SECTION_PRIORS = 8,
    SLW_SECTION_SETTINGS = 9,
    SLW_SECTION_SHIFTS = 10,
    SLW_SECTION_FALLBACKS = 11,
    SLW_SECTION_NETWORK = 12,
    SLW_SECTION_TRANSITIONS = 13,
    SLW_SECTION_END = 14
} slw_section_t;

static inline bool slw_has_section(const slw_model_t *model, slw_section_t section) {
    return model->sections[section] != NULL;
}

// NULL if the blob lacks it.
static inline const uint8_t *slw_section(const slw_model_t *model, slw_section_t section) {
    return model->sections[section];
}

uint32_t slw_section_size(const slw_model_t *model, slw_section_t section);

// The first column that holds a feature with an id from first to last, or -1.
int32_t slw_first_column(const slw_model_t *model, uint32_t first, uint32_t last);

// The column that holds a feature, or -1.
int32_t slw_model_column(const slw_model_t *model, slw_feature_t feature);

// Whether it has any feature with an id from first to last.
bool slw_model_lists(const slw_model_t *model, uint32_t first, uint32_t last);

// A bit for each signal that it has a feature of.
uint32_t slw_model_signals(const slw_model_t *model);

bool slw_model_uses(const slw_model_t *model, slw_signal_t signal);

#endif

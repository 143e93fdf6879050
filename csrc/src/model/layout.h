// Where things are in a blob. Readers may trust a loaded model: slw_model_load checked it all.
#ifndef SLW_MODEL_LAYOUT_H
#define SLW_MODEL_LAYOUT_H

#include "base/bytes.h"
#include "sleepwarp/model.h"

typedef enum {
    SLW_SECTION_FEATURES = 1,
    SLW_SECTION_RESP = 2,
    SLW_SECTION_CLASSES = 3,
    SLW_SECTION_CHANNELS = 4,
    SLW_SECTION_SMOOTHERS = 5,
    SLW_SECTION_TERMS = 6,
    SLW_SECTION_WEIGHTS = 7,
    SLW_SECTION_PRIORS = 8,
    SLW_SECTION_END = 9
} slw_section_t;

// Stored blobs hold these numbers: add to the end, never renumber.
typedef enum {
    SLW_FEATURE_RESP_DTW = 1,
    SLW_FEATURE_RESP_DFW = 2,
    SLW_FEATURE_RESP_PEAK_RATE = 3,
    SLW_FEATURE_RESP_PEAK_SHARE = 4,
    SLW_FEATURE_RESP_VLF_SHARE = 5,
    SLW_FEATURE_RESP_LF_SHARE = 6,
    SLW_FEATURE_RESP_HF_SHARE = 7,
    SLW_FEATURE_RESP_ENTROPY = 8,
    SLW_FEATURE_RESP_RATE = 9,
    SLW_FEATURE_RESP_LENGTH_CV = 10,
    SLW_FEATURE_RESP_DEPTH = 11,
    SLW_FEATURE_RESP_DEPTH_CV = 12,
    SLW_FEATURE_RESP_SD = 13,
    SLW_FEATURE_RESP_CREST = 14,
    SLW_FEATURE_END = 15
} slw_feature_t;

static inline bool slw_has_section(const slw_model_t *model, slw_section_t section) {
    return model->section_at[section] != 0;
}

static inline const uint8_t *slw_section(const slw_model_t *model, slw_section_t section) {
    return model->blob + model->section_at[section];
}

static inline uint32_t slw_section_size(const slw_model_t *model, slw_section_t section) {
    return slw_has_section(model, section) ? slw_get_u16(slw_section(model, section) - 2) : 0;
}

// The column that holds a feature, or -1.
int32_t slw_model_column(const slw_model_t *model, slw_feature_t feature);

#endif

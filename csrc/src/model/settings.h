// The blob's single settings, as pairs of a key and a value. One that is absent is 0.
#ifndef SLW_MODEL_SETTINGS_H
#define SLW_MODEL_SETTINGS_H

#include "model/layout.h"

// Stored blobs hold these numbers.
typedef enum {
    SLW_SETTING_DELAY = 0,        // an epoch is scored from the features so many epochs earlier
    SLW_SETTING_KNOT_SPACING = 1, // of the spline, in epochs
    SLW_SETTING_TREND_BAND = 2,   // the Sakoe-Chiba band for heart rate and SpO2
    SLW_SETTING_TREND_WINDOW = 3,
    SLW_SETTING_TREND_LOOKAHEAD = 4,
    SLW_SETTING_RESP_CLIPPING = 5,     // 1 if clipped breathing is flagged
    SLW_SETTING_LIVE_LOOKAHEAD = 6,    // rows that live scoring waits for
    SLW_SETTING_SLOWEST_READING_S = 7, // the longest time between readings that the model holds at
    SLW_SETTING_END = 8
} slw_setting_t;

enum { SLW_TREND_SAMPLES = 30, SLW_MAX_SEARCH_EPOCHS = 2880, SLW_MAX_LIVE_LOOKAHEAD = 8 };

slw_status_t slw_settings_check(const slw_model_t *model);
uint32_t slw_setting(const slw_model_t *model, slw_setting_t key);

#endif

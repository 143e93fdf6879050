// The blob's settings for the breathing front end.
#ifndef SLW_MODEL_RESP_SETTINGS_H
#define SLW_MODEL_RESP_SETTINGS_H

#include "model/layout.h"
#include "sleepwarp/warp.h"

enum {
    SLW_EPOCH_SAMPLES = 300, // at the front end's 10 Hz
    SLW_SPECTRUM_BINS = 144, // of a 2,048-point transform at 10 Hz: up to 0.7 Hz
    SLW_MAX_BIQUADS = 6,
    SLW_MAX_FILTER_DELAY = 30
};

typedef struct {
    uint32_t filter_delay; // in samples; taken off, so that epochs keep their true times
    uint32_t biquads;
    const uint8_t *feedback; // for each biquad a1 and a2, as Q29 int32
    uint32_t hysteresis_q8;  // as a share of the signal's mean deviation
    uint32_t decimation;     // DTW takes every so-manyth sample
    uint32_t bin_step;       // the spectrum takes every so-manyth bin
    slw_search_shape_t dtw;
    slw_search_shape_t dfw;
} slw_resp_settings_t;

bool slw_resp_settings_are_valid(const slw_model_t *model);
void slw_resp_settings_read(const slw_model_t *model, slw_resp_settings_t *settings);

#endif

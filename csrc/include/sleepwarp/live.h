// Live scoring: a stage from each row as it comes, which nothing later changes.
//
// If step keeps up, an epoch's stage is out 4 min 17 s after its end at the latest. Features are
// normalised by the night so far, starting from the wearer's last night or else from the cohort's.
#ifndef SLEEPWARP_LIVE_H
#define SLEEPWARP_LIVE_H

#include "sleepwarp/scorer.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    SLW_FORECAST_EPOCHS = 19, // from a staged epoch to the one five minutes after its stage is out
    SLW_NO_FORECAST = 65535,
    SLW_LIVE_RESULT_MAX_BYTES = 55,
    SLW_BASELINE_MAX_BYTES = 650
};

typedef struct slw_live slw_live_t;

typedef struct {
    slw_result_t now;
    uint16_t
        deep_ahead_q15; // the chance of deep sleep SLW_FORECAST_EPOCHS later, or SLW_NO_FORECAST
} slw_live_result_t;

// 0 for a model that was not trained to score live.
size_t slw_live_bytes(const slw_model_t *model);

// The baseline is what slw_live_baseline wrote after an earlier night, with any model, or NULL. It
// is not kept. A damaged one gives SLW_ERR_CHECKSUM. The arena is not the night's.
slw_status_t slw_live_open(const slw_model_t *model, const uint8_t *baseline, size_t baseline_bytes,
                           void *arena, size_t arena_bytes, slw_live_t **live);

// Takes the rows in order, and NULL after the last. Returns SLW_ERR_ORDER for any other row, or
// while a result is waiting.
slw_status_t slw_live_feed(slw_live_t *live, const slw_row_t *row);

// Hands out results in order, one for every row. False when none is waiting.
bool slw_live_take(slw_live_t *live, slw_live_result_t *result);

// Writes the wearer's mean and SD of each feature, at most SLW_BASELINE_MAX_BYTES, and returns the
// length.
size_t slw_live_baseline(const slw_live_t *live, uint8_t *out);

// How many of the model's inputs started from the baseline that slw_live_open was given. 0 if
// there was none, or if it holds only features that this model does not use.
uint32_t slw_live_baseline_features(const slw_live_t *live);

// How many scores hit the limits of their format, those of the forecast included.
uint32_t slw_live_saturations(const slw_live_t *live);

// Serialises a result in at most SLW_LIVE_RESULT_MAX_BYTES, and returns the length.
size_t slw_live_result_encode(const slw_model_t *model, const slw_live_result_t *result,
                              uint8_t *out);

#ifdef __cplusplus
}
#endif

#endif

// The features of a slow signal, heart rate or SpO2, after Fu et al. (2015): outliers are dropped,
// the rest is smoothed, and an epoch has a mean, an SD and a least DTW distance.
#ifndef SLW_TREND_FEATURES_H
#define SLW_TREND_FEATURES_H

#include "frontend/warp_feature.h"
#include "model/settings.h"
#include "trend/pace.h"

enum { SLW_TREND_RADIUS = 4, SLW_TREND_SPAN = 2 * SLW_TREND_RADIUS + 1 };

// A value a second, in hundredths; 0 where there is none.
typedef struct {
    uint16_t values[SLW_TREND_SAMPLES];
} slw_trend_epoch_t;

typedef struct {
    slw_signal_t signal;
    slw_rows_t *rows;
    uint32_t *clipped;
    slw_warp_feature_t dtw;
    int32_t means_q4[SLW_TREND_SPAN];
    uint32_t calm_epochs;
    uint32_t steady_epochs; // of exactly one value
    int32_t steady_q4;
    bool can_stick;  // a heart rate that a sensor reports
    bool knows_pace; // the model lists hr_interval, so what held readings cannot show is missing
    uint16_t held_epochs; // a bit for each of the last that had a held value and no reading
} slw_trend_features_t;

void slw_trend_features_plan(const slw_model_t *model, slw_signal_t signal, slw_plan_t *plan);
void slw_trend_features_init(slw_trend_features_t *trend, slw_signal_t signal, slw_rows_t *rows,
                             uint32_t *saturations, void *scratch, slw_arena_t *arena);

// Adds the next epoch, which is NULL past the night's end. Only timed readings have a pace. Returns
// the work done.
uint32_t slw_trend_features_add(slw_trend_features_t *trend, uint32_t epoch,
                                slw_trend_epoch_t *samples, const slw_epoch_pace_t *pace);

// Returns the work done: 0 when the epoch has been searched and written.
uint32_t slw_trend_features_work(slw_trend_features_t *trend, uint32_t budget);

#endif

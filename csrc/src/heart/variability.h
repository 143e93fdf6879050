// Heart-rate variability over the nine epochs around one, a work unit at a time.
#ifndef SLW_HEART_VARIABILITY_H
#define SLW_HEART_VARIABILITY_H

#include "base/entropy.h"
#include "heart/fluctuation.h"
#include "heart/spectrum.h"

enum {
    SLW_VARIABILITY_RADIUS = 4,
    SLW_VARIABILITY_INTERVALS = (2 * SLW_VARIABILITY_RADIUS + 1) * SLW_INTERVALS_AN_EPOCH
};

// It lies in the scratch.
typedef struct {
    const slw_intervals_t *intervals;
    slw_rows_t *rows;
    uint32_t epoch;
    uint32_t count; // of the intervals in the window
    uint32_t stage;
    uint32_t sd_q4;
    union { // one stage's at a time
        slw_fluctuation_t fluctuation;
        slw_entropy_t entropy;
        slw_heart_spectrum_t spectrum;
    } state;
    int32_t frame[SLW_HEART_FRAME]; // the spectrum's, and before that the entropy's scratch
} slw_variability_t;

// The window is the oldest nine epochs of the intervals, and epoch is the middle one.
void slw_variability_start(slw_variability_t *variability, const slw_intervals_t *intervals,
                           slw_rows_t *rows, uint32_t epoch);

// Returns the work done: 0 once every feature has been written.
uint32_t slw_variability_work(slw_variability_t *variability, uint32_t budget);

#endif

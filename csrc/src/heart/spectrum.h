// The spectrum of the intervals, joined by straight lines at 2 Hz, in a 256-s Hann frame.
#ifndef SLW_HEART_SPECTRUM_H
#define SLW_HEART_SPECTRUM_H

#include "base/cosine.h"
#include "frontend/rows.h"
#include "heart/intervals.h"

enum { SLW_HEART_FRAME = SLW_TURN };

typedef struct {
    uint32_t bin;
    uint64_t bands[3];   // very low, low and high
    uint32_t peak_power; // in the high band
    uint32_t peak_bin;
} slw_heart_spectrum_t;

// Fills frame, which has SLW_HEART_FRAME places, from the first count intervals.
void slw_heart_spectrum_start(slw_heart_spectrum_t *spectrum, const slw_interval_t *intervals,
                              uint32_t count, int32_t *frame);

// Computes the next bin. True if that was the last.
bool slw_heart_spectrum_advance(slw_heart_spectrum_t *spectrum, const int32_t *frame);

void slw_heart_spectrum_write(const slw_heart_spectrum_t *spectrum, slw_rows_t *rows,
                              uint32_t epoch);

#endif

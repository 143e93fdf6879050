// Filters a pulse wave at 25 Hz into its slope, free of baseline wander and of steps, and keeps the
// last ten seconds of it. The rest of the detector reads only these slopes.
#ifndef SLW_PPG_SLOPES_H
#define SLW_PPG_SLOPES_H

#include "base/fixed.h"

enum {
    SLW_PPG_RATE_HZ = 25,
    SLW_PPG_STEP_MS = 40,
    SLW_PPG_SLOPES = 256,     // a power of two
    SLW_PPG_CHANGES = 32,     // a power of two
    SLW_PPG_SLOPE_DELAY = 16, // samples that the slopes lag the input by
    SLW_PPG_EDGE_DELAY = 3    // samples until an edge is recognised
};

// Zero it to start.
typedef struct {
    uint32_t count;                      // of samples so far
    int32_t drift_q2;                    // the sum of the last second's changes
    uint32_t steepest_q2;                // recent change over two samples, fading
    int32_t changes_q2[SLW_PPG_CHANGES]; // from one sample to the next
    int32_t slopes[SLW_PPG_SLOPES];
} slw_ppg_slopes_t;

// The slope between that sample and the one before, in sixteenths of a count a sample. It is within
// plus or minus 2^28.
static inline int32_t slw_ppg_slope(const slw_ppg_slopes_t *slopes, uint32_t sample) {
    return slopes->slopes[sample & (SLW_PPG_SLOPES - 1U)];
}

// Takes the change since the last sample, unless it is unknown. Returns
// true if the wave had a square edge SLW_PPG_EDGE_DELAY samples ago, as a switched lamp makes.
bool slw_ppg_slopes_add(slw_ppg_slopes_t *slopes, int32_t change_q2, bool is_known);

#endif

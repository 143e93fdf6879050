// ActiGraph's activity counts from one axis of acceleration (Neishabouri et al., 2022).
#ifndef SLW_ACTIVITY_COUNTS_H
#define SLW_ACTIVITY_COUNTS_H

#include "base/resampler.h"

// Zero it to start, and then call slw_counter_init.
typedef struct {
    slw_resampler_t resampler;
    uint32_t upsampling; // 1 or 3 at ActiGraph's own rates; 0 at others, which take the resampler
    uint32_t downsampling;
    uint32_t phase;
    int32_t upsampled_q8[2]; // the last input and output of their low-pass
    bool started;
    int32_t inputs[2];
    int32_t bends[6]; // the inputs' second differences
    int32_t outputs_q16[7];
    uint32_t third; // of the tenth of a second in progress
    uint32_t trimmed;
    uint32_t counts; // the caller takes them
} slw_counter_t;

enum { SLW_MAX_ACCEL_MG = 32000 };

void slw_counter_init(slw_counter_t *counter, uint32_t rate_mhz);

// Takes the next sample, in thousandths of g within SLW_MAX_ACCEL_MG.
void slw_counter_add(slw_counter_t *counter, int32_t accel_mg);

// Makes the next sample a new start, so that the step over a gap counts as no movement.
static inline void slw_counter_break(slw_counter_t *counter) {
    counter->started = false;
    counter->upsampled_q8[0] = 0;
    counter->upsampled_q8[1] = 0;
}

#endif

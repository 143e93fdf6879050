// Brings a chip's samples from its own clock, which may be some per cent off, onto the board's.
//
// It interpolates, as a dropped or repeated sample would move a beat by a whole period. The samples
// of a chip that keeps time pass unchanged.
#ifndef PACER_H
#define PACER_H

#include "band/chip.h"
#include "sleepwarp/tracker.h"

typedef struct {
    const chip_t *chip;
    int32_t lead_ms;   // of the samples that the tracker has, over the board's clock
    int32_t phase_q16; // of the next sample to make, after the chip's latest
    int32_t latest[CHIP_MAX_AXES];
} pacer_t;

void pacer_open(pacer_t *pacer, const chip_t *chip);

// Pushes what the chip has sampled in this time.
void pacer_push(pacer_t *pacer, slw_tracker_t *tracker, const int32_t *values, int32_t count,
                uint32_t span_ms);

// Skips this time, and returns how many samples that was.
uint32_t pacer_skip(pacer_t *pacer, slw_tracker_t *tracker, uint32_t span_ms);

#endif

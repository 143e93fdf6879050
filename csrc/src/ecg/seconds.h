// Sums up each second of the input, and tells whether it was lost or clipped.
#ifndef SLW_ECG_SECONDS_H
#define SLW_ECG_SECONDS_H

#include "ecg/candidates.h"
#include "sleepwarp/row.h"

enum {
    SLW_SECOND_MS = 1000,
    SLW_SECONDS = 16,   // a power of two
    SLW_LEAST_RANGE = 6 // counts; less is flicker
};

typedef struct {
    uint32_t peak;     // height of its tallest candidate
    uint32_t size;     // of that candidate
    uint32_t floor;    // of the envelope
    uint32_t range;    // of the input
    uint32_t level;    // height of a typical beat nearby; 0 if it can hold no beat
    uint32_t strength; // size of a typical beat nearby
    int16_t evidence;  // above 0 for ECG
    uint8_t lost;      // samples, at 100 Hz
    uint8_t first_lost;
    uint8_t last_lost;
    uint8_t quality; // an slw_quality_t
    bool dwells;     // on its highest or lowest value
    bool is_still;   // constant, or drifting one way
} slw_second_t;

// Of the input samples of one second. High is below low while there are none.
typedef struct {
    int32_t high;
    int32_t low;
    uint32_t at_high;
    uint32_t at_low;
} slw_extremes_t;

typedef struct {
    slw_extremes_t extremes;
    uint32_t dwell_samples; // more than this many at one extreme is dwelling on it
    int32_t previous_last;  // the last input sample of the second before
    uint32_t valley;        // of the quarter in progress
    uint32_t quarter_phase;
    uint64_t heights; // summed over the second in progress
    int32_t high_rail;
    int32_t low_rail;
    uint32_t repeats_left; // before the rails are forgotten
    uint32_t last_range;   // of a second that left a rail
    slw_second_t ring[SLW_SECONDS];
} slw_seconds_t;

static inline slw_second_t *slw_second(slw_seconds_t *seconds, uint32_t number) {
    return &seconds->ring[number & (SLW_SECONDS - 1U)];
}

// The state starts zeroed. The seconds before the first count as lost.
void slw_seconds_init(slw_seconds_t *seconds, uint32_t rate_mhz);

// Both are under 2^30.
static inline bool slw_are_alike(uint32_t a, uint32_t b) {
    return slw_abs((int32_t)a - (int32_t)b) < a / 4;
}

static inline void slw_extremes_add(slw_extremes_t *extremes, int32_t value) {
    if (value >= extremes->high) {
        extremes->at_high = value == extremes->high ? extremes->at_high + 1 : 1;
        extremes->high = value;
    }
    if (value <= extremes->low) {
        extremes->at_low = value == extremes->low ? extremes->at_low + 1 : 1;
        extremes->low = value;
    }
}

// The floor is the mean of the lowest height in each quarter of a second, which stays low at any
// heart rate. A fifth of the mean height is added, because a sine has deep valleys too.
static inline void slw_seconds_add_height(slw_seconds_t *seconds, uint32_t number,
                                          uint32_t height) {
    seconds->valley = seconds->quarter_phase == 0 ? height : slw_umin(seconds->valley, height);
    seconds->heights += height;
    if (++seconds->quarter_phase == SLW_ECG_RATE_HZ / 4) {
        seconds->quarter_phase = 0;
        slw_second(seconds, number)->floor += seconds->valley / 4;
    }
}

// Ends that second, whose last input sample is given, and opens the next.
void slw_seconds_close(slw_seconds_t *seconds, uint32_t number, int32_t last);

#endif

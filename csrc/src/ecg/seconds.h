// Sums up each second, and tells from the seconds around it whether it holds ECG.
#ifndef SLW_ECG_SECONDS_H
#define SLW_ECG_SECONDS_H

#include "ecg/candidates.h"
#include "sleepwarp/row.h"

enum {
    SLW_SECONDS = 16, // a power of two
    SLW_SECONDS_AHEAD = 5
};

typedef struct {
    uint32_t peak;  // height of its tallest candidate
    uint32_t size;  // of that candidate
    uint32_t floor; // mean of the envelope's lowest point in each quarter
    uint32_t range; // of the input
    uint32_t level; // height of a usual beat nearby; 0 if there is none
    uint32_t strength;
    int32_t evidence; // above 0 for ECG
    uint8_t lost;     // samples, at 100 Hz
    uint8_t first_lost;
    uint8_t last_lost;
    uint8_t quality; // an slw_quality_t
} slw_second_t;

// The input samples of one second.
typedef struct {
    uint32_t count;
    int32_t first;
    int32_t high;
    int32_t low;
    uint32_t at_high;
    uint32_t at_low;
} slw_extremes_t;

// Zero it to start.
typedef struct {
    slw_extremes_t extremes;
    int32_t high_rail;
    int32_t low_rail;
    uint32_t rails_left_s;
    int32_t belief; // what the seconds already judged say for ECG
    slw_second_t ring[SLW_SECONDS];
} slw_seconds_t;

static inline slw_second_t *slw_second(slw_seconds_t *seconds, uint32_t number) {
    return &seconds->ring[number & (SLW_SECONDS - 1U)];
}

static inline void slw_extremes_add(slw_extremes_t *extremes, int32_t value) {
    if (extremes->count++ == 0) {
        extremes->first = extremes->high = extremes->low = value;
        extremes->at_high = extremes->at_low = 0;
    }
    if (value >= extremes->high) {
        extremes->at_high = value == extremes->high ? extremes->at_high + 1 : 1;
        extremes->high = value;
    }
    if (value <= extremes->low) {
        extremes->at_low = value == extremes->low ? extremes->at_low + 1 : 1;
        extremes->low = value;
    }
}

// Call it when the input reaches the end of that second, with the last sample.
void slw_seconds_close(slw_seconds_t *seconds, uint32_t number, int32_t last);

// Settles the quality, level and strength of that second. Call it for each in turn, once the
// candidates of SLW_SECONDS_AHEAD more are in.
void slw_seconds_judge(slw_seconds_t *seconds, uint32_t number);

#endif

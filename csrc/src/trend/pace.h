// How an epoch of timed readings came about: which of its seconds lie between close readings, and
// which only repeat an earlier one.
#ifndef SLW_TREND_PACE_H
#define SLW_TREND_PACE_H

#include "readings/stretches.h"

typedef struct {
    uint32_t held;      // a bit for each second with a held value
    uint32_t joined;    // how many others have a value
    uint32_t joined_ms; // the sum of their intervals
    uint32_t held_ms;   // the interval of the last held second
    int32_t change;     // its distance from the value held before it, or SLW_NO_READING
} slw_epoch_pace_t;

// Adds an epoch's seconds in order. Index 0 starts anew.
void slw_pace_add(slw_epoch_pace_t *pace, uint32_t index, const slw_read_second_t *second);

// Whether it has too few close readings to show how the signal moves within it.
bool slw_pace_is_sparse(const slw_epoch_pace_t *pace);

// The time between its readings; at least a second.
uint32_t slw_pace_interval_ms(const slw_epoch_pace_t *pace);

#endif

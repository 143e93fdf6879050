// From timed counts to shares of epochs. Each count is spread evenly over its period.
#ifndef SLW_READINGS_PERIODS_H
#define SLW_READINGS_PERIODS_H

#include "sleepwarp/readings.h"

// Zero it to start.
typedef struct {
    uint32_t now_ms; // no reading is to come from before this
    uint32_t start_ms;
    uint32_t end_ms;
    uint32_t taken_ms; // the time until which parts have been taken
    int32_t counts;    // of the period, or SLW_NO_READING
    int32_t taken_counts;
    uint32_t closing_ms[2]; // for the caller: the last period's length in an even and an odd epoch
} slw_periods_t;

// Whether some more time is certain, whatever readings follow.
bool slw_periods_is_ready(const slw_periods_t *periods);

// Only when it is ready. Takes at most *length_ms, and sets that to what it took. Returns the
// counts in that time, which add up to their period's, or SLW_NO_READING.
int32_t slw_periods_take(slw_periods_t *periods, uint32_t *length_ms);

// Ends a period at now_ms. Take all that is ready first.
void slw_periods_add(slw_periods_t *periods, int32_t counts);

#endif

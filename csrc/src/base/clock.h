// Counts the time of a signal's samples exactly, whatever its rate.
#ifndef SLW_BASE_CLOCK_H
#define SLW_BASE_CLOCK_H

#include "base/fixed.h"

enum { SLW_EPOCH_MS = 30000, SLW_CLOCK_MAX_TICKS = 1 << 23 };

// Zero it and set the rate to start.
typedef struct {
    uint32_t rate_mhz;
    uint32_t seconds;
    uint32_t rest; // in thousandths of a tick
} slw_clock_t;

static inline void slw_clock_advance(slw_clock_t *clock, uint32_t ticks) {
    const uint64_t rest = clock->rest + (uint64_t)slw_mul((int32_t)ticks, 1000);
    const uint32_t seconds = (uint32_t)slw_udiv64(rest, clock->rate_mhz);
    clock->seconds += seconds;
    clock->rest = (uint32_t)rest - seconds * clock->rate_mhz;
}

static inline uint32_t slw_clock_ms(const slw_clock_t *clock) {
    return clock->seconds * 1000 + slw_udiv(clock->rest * 1000, clock->rate_mhz);
}

// A last epoch of 27 s or less does not count.
static inline uint32_t slw_epochs_in(uint32_t duration_ms) {
    return slw_udiv(duration_ms + 2999, SLW_EPOCH_MS);
}

#endif

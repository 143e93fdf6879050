// Brings any rate to a fixed one. An output is the mean of the input, held between samples, over
// its own period: that nulls each multiple of the output rate, which is exactly what would alias
// onto slow signals. Time is counted in ticks that divide both periods, so it never drifts: an
// input lasts as many ticks as the output rate has millihertz, and the other way round.
#ifndef SLW_BASE_RESAMPLER_H
#define SLW_BASE_RESAMPLER_H

#include "base/fixed.h"

typedef struct {
    uint32_t ticks_per_output;
    uint32_t weight_per_tick_q32;
    uint32_t ticks; // of the output in progress
    uint32_t absent_ticks;
    int32_t weight_q20;
    int64_t sum_q20;
} slw_resampler_t;

static inline void slw_resampler_init(slw_resampler_t *resampler, uint32_t rate_mhz) {
    resampler->ticks_per_output = rate_mhz;
    resampler->weight_per_tick_q32 = slw_udiv(UINT32_MAX, rate_mhz);
}

// Rewrites the output in progress as if the input had been value throughout.
static inline void slw_resampler_restart(slw_resampler_t *resampler, int32_t value) {
    resampler->sum_q20 = slw_mul(value, resampler->weight_q20);
}

// Holds value for as many of *ticks as the output in progress has room for. True if that fills it.
static inline bool slw_resampler_hold(slw_resampler_t *resampler, int32_t value, bool absent,
                                      uint32_t *ticks) {
    const uint32_t used = slw_umin(*ticks, resampler->ticks_per_output - resampler->ticks);
    *ticks -= used;
    resampler->ticks += used;
    resampler->absent_ticks += absent ? used : 0;
    const bool full = resampler->ticks == resampler->ticks_per_output;
    // Weights are differences of a running total that ends on exactly one: a constant stays itself.
    const int32_t weight_q20 =
        full ? 1 << 20 : (int32_t)((resampler->ticks * resampler->weight_per_tick_q32) >> 12);
    resampler->sum_q20 += slw_mul(value, weight_q20 - resampler->weight_q20);
    resampler->weight_q20 = weight_q20;
    return full;
}

// Returns the full output as Q5. It is absent if most of its time was.
static inline int32_t slw_resampler_take(slw_resampler_t *resampler, bool *absent) {
    const int32_t mean_q5 = (int32_t)(resampler->sum_q20 >> 15);
    *absent = 2 * resampler->absent_ticks > resampler->ticks_per_output;
    resampler->ticks = 0;
    resampler->absent_ticks = 0;
    resampler->weight_q20 = 0;
    resampler->sum_q20 = 0;
    return mean_q5;
}

#endif

// Brings any rate to a fixed one. An output is the mean of the input, held between samples, over
// its own period: that nulls each multiple of the output rate, which is exactly what would alias
// onto slow signals. Time is counted in ticks that divide both periods, so it never drifts: an
// input lasts as many ticks as the output rate has millihertz, and the other way round.
#ifndef SLW_BASE_RESAMPLER_H
#define SLW_BASE_RESAMPLER_H

#include "base/fixed.h"

typedef struct {
    int64_t excess_q20; // of the earlier inputs over this one, by their share of the output
    int32_t value;
    uint32_t ticks; // since the output in progress began
    uint32_t absent_ticks;
    uint32_t ticks_per_output;
    uint32_t weight_per_tick_q32;
} slw_resampler_t;

static inline void slw_resampler_init(slw_resampler_t *resampler, uint32_t rate_mhz) {
    resampler->ticks_per_output = rate_mhz;
    resampler->weight_per_tick_q32 = slw_udiv(UINT32_MAX, rate_mhz);
}

// Rewrites the output in progress as if the input had been value throughout.
static inline void slw_resampler_restart(slw_resampler_t *resampler, int32_t value) {
    resampler->excess_q20 = 0;
    resampler->value = value;
}

// Take every output that this fills before the next. Only changes are summed, so a constant stays
// exactly itself.
static inline void slw_resampler_put(slw_resampler_t *resampler, int32_t value, uint32_t ticks) {
    const int32_t share_q20 = (int32_t)((resampler->ticks * resampler->weight_per_tick_q32) >> 12);
    resampler->excess_q20 += slw_mul(resampler->value - value, share_q20);
    resampler->value = value;
    resampler->ticks += ticks;
}

// For a lost input, which the last real one replaces.
static inline void slw_resampler_skip(slw_resampler_t *resampler, uint32_t ticks) {
    resampler->ticks += ticks;
    resampler->absent_ticks += ticks;
}

static inline bool slw_resampler_is_full(const slw_resampler_t *resampler) {
    return resampler->ticks >= resampler->ticks_per_output;
}

// Returns the full output as Q5. It is absent if most of its time was. lost is of the last input.
static inline int32_t slw_resampler_take(slw_resampler_t *resampler, bool lost, bool *absent) {
    const int32_t mean_q5 = (int32_t)(resampler->excess_q20 >> 15) + 32 * resampler->value;
    resampler->excess_q20 = 0;
    resampler->ticks -= resampler->ticks_per_output;
    const uint32_t carried = lost ? resampler->ticks : 0;
    *absent = 2 * (resampler->absent_ticks - carried) > resampler->ticks_per_output;
    resampler->absent_ticks = carried;
    return mean_q5;
}

#endif

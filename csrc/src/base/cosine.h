// The cosine table, and a Fourier transform from it that takes one bin at a time.
#ifndef SLW_BASE_COSINE_H
#define SLW_BASE_COSINE_H

#include "base/fixed.h"

enum { SLW_TURN = 512, SLW_QUARTER = SLW_TURN / 4 };

extern const int16_t slw_quarter_turn_q14[SLW_QUARTER + 1]; // cos(2 pi k / 512), rounded to nearest

static inline void slw_turn(uint32_t angle, int32_t *cosine_q14, int32_t *sine_q14) {
    const int32_t sign = 1 - (int32_t)(angle / SLW_QUARTER & 2U);
    const int32_t along = sign * slw_quarter_turn_q14[angle % SLW_QUARTER];
    const int32_t across = sign * slw_quarter_turn_q14[SLW_QUARTER - angle % SLW_QUARTER];
    *cosine_q14 = (angle & SLW_QUARTER) == 0 ? along : -across;
    *sine_q14 = (angle & SLW_QUARTER) == 0 ? across : along;
}

uint32_t slw_power_of(int32_t real_q14, int32_t imaginary_q14);

// The power in one bin of a frame that is folded about its centre: even holds the sums of the
// samples at each distance, odd their differences. The sizes of either sum to 2^16 or so at most.
uint32_t slw_folded_power(const int32_t *even, const int32_t *odd, uint32_t count, uint32_t bin);

// A frequency band's share of the power, as a logarithm that stops where rounding is all there is.
int32_t slw_log_share_q12(uint64_t power, uint64_t total);

#endif

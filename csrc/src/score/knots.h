// A function of the time of night, as the blob stores it: i16 values at evenly spaced knots.
#ifndef SLW_SCORE_KNOTS_H
#define SLW_SCORE_KNOTS_H

#include "base/bytes.h"
#include "base/fixed.h"

// A straight line between knots, and level after the last. It has 6 more fraction bits than they.
static inline int32_t slw_between_knots(const uint8_t *first, size_t knot_bytes, uint32_t knots,
                                        uint32_t spacing, uint32_t epoch) {
    const uint32_t knot = slw_umin(slw_udiv(epoch, spacing), knots - 1);
    const uint8_t *at = first + knot * knot_bytes;
    const int32_t before = slw_get_i16(at) * 64;
    if (knot == knots - 1) {
        return before;
    }
    const int32_t rise = slw_get_i16(at + knot_bytes) * 64 - before;
    return before + slw_div_round(slw_mul(rise, (int32_t)(epoch - knot * spacing)), spacing);
}

#endif

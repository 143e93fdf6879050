// Two rows of the warp at once, in the 16-bit halves of a word, where Arm's DSP instructions exist.
// The high half runs a row below and a column behind, so neither waits for the other. Costs
// saturate, which is exact under a limit that is less than SLW_LANE_DEAD.
#ifndef SLW_WARP_LANES_H
#define SLW_WARP_LANES_H

#include "sleepwarp/status.h"

// gcc has had these intrinsics since version 10.
#if defined(__ARM_FEATURE_SIMD32) && (defined(__clang__) || __GNUC__ >= 10) && !defined(SLW_NO_DSP)
#define SLW_HAS_LANES
#endif

#define SLW_LANE_DEAD 0xFFFFU

typedef struct {
    uint32_t left;
    uint32_t diagonal;
    uint32_t square;       // what the high half adds next
    const int8_t *samples; // of both rows
    const int8_t *other;   // the next column's sample
    uint32_t *cell;        // and its cost in the row above
} slw_lanes_t;

#ifdef SLW_HAS_LANES
// Goes on for one column or more, and writes the lower row one place behind what it reads.
void slw_lanes_advance(slw_lanes_t *lanes, const uint32_t *stop);
#endif

#endif

// A least-squares cubic spline through one channel, with evenly spaced knots, in constant memory.
//
// Its normal equations are banded, so eliminating forwards needs only the span in hand. Solving
// backwards starts SLW_SPLINE_REACH spans ahead and not at the night's end: what lies further on
// has all but died away. Small penalties on the coefficients' steps and sizes carry it over gaps.
#ifndef SLW_SCORE_SPLINE_H
#define SLW_SCORE_SPLINE_H

#include "sleepwarp/row.h"

enum { SLW_SPLINE_ORDER = 4, SLW_SPLINE_REACH = 16 };

// One coefficient in terms of the three after it.
typedef struct {
    int32_t alone_q16;
    int32_t factors_q24[SLW_SPLINE_ORDER - 1];
} slw_spline_step_t;

// Zero it to start.
typedef struct {
    int32_t matrix_q23[SLW_SPLINE_ORDER][SLW_SPLINE_ORDER]; // its upper half
    int32_t sums_q19[SLW_SPLINE_ORDER];
    int32_t coefficients_q16[SLW_SPLINE_ORDER];
    slw_spline_step_t steps[SLW_SPLINE_REACH];
} slw_spline_t;

// The four B-splines at an epoch.
void slw_spline_basis(uint32_t epoch, uint32_t spacing, int32_t *basis_q15);

// Adds an epoch of the span in hand. SLW_MISSING adds nothing.
void slw_spline_add(slw_spline_t *spline, const int32_t *basis_q15, int32_t z_q12);

// Ends the span of this number, and finds the coefficients of the one SLW_SPLINE_REACH - 1 before.
void slw_spline_end_span(slw_spline_t *spline, uint32_t span, uint32_t spacing);

// In that earlier span.
int32_t slw_spline_value_q12(const slw_spline_t *spline, const int32_t *basis_q15);

#endif

// Detrended fluctuation analysis (Peng et al., 1995), one box size at a time.
#ifndef SLW_HEART_FLUCTUATION_H
#define SLW_HEART_FLUCTUATION_H

#include "frontend/rows.h"
#include "heart/intervals.h"

enum { SLW_FLUCTUATION_SCALES = 9 };

typedef struct {
    uint32_t scales_done; // zero it to start
    int32_t logs_q12[SLW_FLUCTUATION_SCALES];
} slw_fluctuation_t;

// Of 64 intervals or more. True if that was the last size.
bool slw_fluctuation_advance(slw_fluctuation_t *fluctuation, const slw_interval_t *intervals,
                             uint32_t count);

void slw_fluctuation_write(const slw_fluctuation_t *fluctuation, slw_rows_t *rows, uint32_t epoch);

#endif

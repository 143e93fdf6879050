// The Python package's loops over a night. Each call into C gives up Python's lock and waits to get
// it back, so a call an epoch would keep threads from working side by side. Firmware needs none of
// it.
#ifndef SLW_BINDINGS_LOOPS_H
#define SLW_BINDINGS_LOOPS_H

#include "sleepwarp.h"

typedef struct {
    slw_signal_t signal;
    const int32_t *samples; // NULL for lost ones
    size_t count;
} slw_piece_t;

// Pushes pieces of different signals by turns, shortening them, and returns how many rows came of
// it. Stops when one is used up, the rows are full, or the night takes and gives nothing more.
uint32_t slw_loop_night(slw_night_t *night, slw_piece_t *pieces, uint32_t piece_count,
                        slw_row_t *rows, uint32_t room);

// Writes SLW_MAX_SIGNALS qualities a row, as the final or the live scorer judges them.
void slw_loop_qualities(const slw_row_t *rows, uint32_t count, bool live, uint8_t *qualities);

// Both give a result for each row, from a scorer that has just been opened.
slw_status_t slw_loop_scorer(slw_scorer_t *scorer, const slw_row_t *rows, uint32_t count,
                             slw_result_t *results);
slw_status_t slw_loop_live(slw_live_t *live, const slw_row_t *rows, uint32_t count,
                           slw_live_result_t *results);

void slw_loop_assessor(slw_assessor_t *assessor, const slw_row_t *rows, uint32_t count);

// The table of signals, for the package to check its mirror against. Signals count from 0.
typedef struct {
    const char *name;
    slw_signal_t yields; // itself, unless it is a raw input
    uint32_t min_rate_mhz;
    uint32_t max_rate_mhz;
    const char *logged_as; // "samples", "intervals", "beats" or "counts"
    const char *unit;
    uint32_t steps_per_unit;
} slw_signal_info_t;

// NULL past the last signal.
const slw_signal_info_t *slw_signal_info(uint32_t signal);

#endif

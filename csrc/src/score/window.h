// A sliding window of rows, and the smoothed features at the epoch being scored or before it.
#ifndef SLW_SCORE_WINDOW_H
#define SLW_SCORE_WINDOW_H

#include "base/arena.h"
#include "sleepwarp/row.h"

typedef struct {
    const slw_model_t *model;
    uint16_t future; // rows after the one being scored
    uint16_t span;
    uint16_t channels;
    uint16_t newest;
    int16_t *values; // a ring of span rows
    uint8_t *usable; // for each, a bit for each signal; 0 leaves it unscored
} slw_window_t;

size_t slw_window_bytes(const slw_model_t *model, uint32_t future);
void slw_window_init(slw_window_t *window, const slw_model_t *model, uint32_t future,
                     slw_arena_t *arena);

// Slides on by one epoch, and returns its channels, all missing, for the caller to fill in.
int16_t *slw_window_slide(slw_window_t *window, uint32_t usable);

// Of the epoch being scored.
uint32_t slw_window_usable(const slw_window_t *window);

// Each smoothed feature is the weighted mean of the values that are there, delay epochs before the
// one being scored; with none it is SLW_MISSING. So are those that are splines.
void slw_window_smooth(const slw_window_t *window, uint32_t delay, int16_t *smoothed);

#endif

// A sliding window of normalised rows, and the smoothed terms at its centre or before it.
#ifndef SLW_SCORE_WINDOW_H
#define SLW_SCORE_WINDOW_H

#include "base/arena.h"
#include "sleepwarp/row.h"

typedef struct {
    const slw_model_t *model;
    uint32_t radius;
    uint32_t span; // 2 * radius + 1, and the delay
    uint32_t channels;
    uint32_t newest;
    int16_t *z_q12; // a ring of span rows
    bool *scorable;
} slw_window_t;

size_t slw_window_bytes(const slw_model_t *model);
void slw_window_init(slw_window_t *window, const slw_model_t *model, slw_arena_t *arena);

// Slides on by one epoch, and returns its channels, all missing, for the caller to fill in.
int16_t *slw_window_slide(slw_window_t *window, bool scorable);

bool slw_window_centre_is_scorable(const slw_window_t *window);

// A term is the weighted mean of the values that are there; with none it is 0, the average.
// It is taken delay epochs before the centre. Terms that are splines are left alone.
void slw_window_smooth(const slw_window_t *window, uint32_t delay, int16_t *terms_q12);

#endif

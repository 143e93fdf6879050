// The splines of all channels. They read the rows well ahead of the epoch being scored.
#ifndef SLW_SCORE_SPLINES_H
#define SLW_SCORE_SPLINES_H

#include "base/arena.h"
#include "sleepwarp/row.h"

typedef struct slw_spline slw_spline_t;

typedef struct {
    const slw_model_t *model;
    uint32_t spacing; // 0 if the model has no spline
    uint32_t channels;
    uint32_t added; // epochs
    uint32_t spans_ended;
    int16_t *next_q12; // the caller puts the next epoch's channels here
    slw_spline_t *of_channel;
} slw_splines_t;

size_t slw_splines_bytes(const slw_model_t *model);
void slw_splines_init(slw_splines_t *splines, const slw_model_t *model, slw_arena_t *arena);

// Whether more must be added, or ended, before there are values at this epoch.
bool slw_splines_are_behind(const slw_splines_t *splines, uint32_t epoch);

void slw_splines_add_next(slw_splines_t *splines);

// Past the last epoch: ends the current span as it is.
void slw_splines_end_span(slw_splines_t *splines);

// Writes the smoothed features that are splines, within the limit of the z-scores.
void slw_splines_smooth(const slw_splines_t *splines, uint32_t epoch, int16_t *smoothed_q12);

#endif

// An upstroke is a peak of the slope: its height, its time between samples and its shape.
#ifndef SLW_PPG_UPSTROKE_H
#define SLW_PPG_UPSTROKE_H

#include "ppg/slopes.h"

enum {
    SLW_SHAPE_SAMPLES = 16,
    SLW_SHAPE_BEFORE = 5, // of those, before the steepest point
    SLW_SHAPE_HEIGHT = 256,
    SLW_UPSTROKE_REACH_MS = 60, // how far its time may be from its sample
    SLW_LEAST_UPSTROKE = 24     // the height of a pulse of about five counts
};

// The slopes around the steepest point, scaled to SLW_SHAPE_HEIGHT.
typedef struct {
    int16_t values[SLW_SHAPE_SAMPLES];
} slw_pulse_shape_t;

// Polarity is 1 if the wave rises with each beat, and -1 if it falls.
static inline int32_t slw_upstroke_height(const slw_ppg_slopes_t *slopes, uint32_t sample,
                                          int32_t polarity) {
    return polarity * slw_ppg_slope(slopes, sample);
}

static inline bool slw_is_upstroke(const slw_ppg_slopes_t *slopes, uint32_t sample,
                                   int32_t polarity) {
    const int32_t height = slw_upstroke_height(slopes, sample, polarity);
    return height >= SLW_LEAST_UPSTROKE &&
           height > slw_upstroke_height(slopes, sample - 1, polarity) &&
           height >= slw_upstroke_height(slopes, sample + 1, polarity);
}

// Fills in the shape of the upstroke at that sample. Returns the middle of its steepest part, in
// milliseconds from the start of sample 0.
uint32_t slw_upstroke_measure(const slw_ppg_slopes_t *slopes, uint32_t sample, int32_t polarity,
                              slw_pulse_shape_t *shape);

// The squared correlation of their first so many samples, in per cent; 0 if it is negative.
int32_t slw_shape_similarity(const slw_pulse_shape_t *one, const slw_pulse_shape_t *other,
                             uint32_t samples);

#endif

// Filters ECG at 100 Hz into an envelope that is high where the signal bends sharply: at a QRS
// complex, and hardly at P and T waves or a wandering baseline. It works on slopes throughout, so
// the step across a gap can simply be left out.
#ifndef SLW_ECG_ENVELOPE_H
#define SLW_ECG_ENVELOPE_H

#include "base/fixed.h"

enum {
    SLW_ECG_RATE_HZ = 100,
    SLW_ECG_STEP_MS = 10,
    SLW_ECG_COUNT = 14,       // what one input count adds to a sum of slopes, rounded down
    SLW_ENVELOPE_SLOPES = 64, // a power of two
    SLW_ENVELOPE_WIDTH = 8,   // samples; a power of two
    SLW_ENVELOPE_DELAY = 5,   // samples behind the slopes
    SLW_SLOPE_DELAY_MS = 15
};

// Zero it to start.
typedef struct {
    uint32_t count; // of samples so far
    uint32_t height;
    uint32_t unbroken; // samples since the last absent one, as far as that matters
    int32_t previous_q6;
    int32_t changes_q2[3];
    uint32_t bends[SLW_ENVELOPE_WIDTH];
    int32_t slopes[SLW_ENVELOPE_SLOPES];
} slw_envelope_t;

// Within plus or minus 21 * 2^22, so that 24 of them sum within 32 bits.
static inline int32_t slw_envelope_slope(const slw_envelope_t *envelope, uint32_t number) {
    return envelope->slopes[number & (SLW_ENVELOPE_SLOPES - 1U)];
}

// The height stays under 3 * 2^28.
static inline void slw_envelope_add(slw_envelope_t *envelope, int32_t value_q6, bool absent) {
    const uint32_t now = envelope->count++;

    // Resampling spreads the step at the end of a gap over as many as three more samples.
    envelope->unbroken = absent ? 0 : slw_umin(envelope->unbroken + 1, 4);
    const int32_t change_q2 = envelope->unbroken == 4 ? (value_q6 - envelope->previous_q6) / 16 : 0;
    envelope->previous_q6 = value_q6;

    // Taps of 8, 21, 21 and 8 null 50 Hz, and 40 Hz, where 60 Hz lands. Changes are within 2^26 and
    // neighbours cancel, so the sum is within 21 times that.
    int32_t *changes_q2 = envelope->changes_q2;
    const int32_t slope =
        (8 * (change_q2 + changes_q2[2]) + 21 * (changes_q2[0] + changes_q2[1])) / 16;
    changes_q2[2] = changes_q2[1];
    changes_q2[1] = changes_q2[0];
    changes_q2[0] = change_q2;
    envelope->slopes[now & (SLW_ENVELOPE_SLOPES - 1U)] = slope;

    const uint32_t bend =
        slw_abs(slope + slw_envelope_slope(envelope, now - 1) -
                slw_envelope_slope(envelope, now - 2) - slw_envelope_slope(envelope, now - 3)) /
        SLW_ENVELOPE_WIDTH;
    uint32_t *oldest = &envelope->bends[now & (SLW_ENVELOPE_WIDTH - 1U)];
    envelope->height += bend - *oldest;
    *oldest = bend;
}

#endif

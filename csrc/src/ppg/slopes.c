#include "ppg/slopes.h"

enum {
    // How many times a jump exceeds the unevenness around it. No upstroke is as abrupt as a sure
    // step; some are as abrupt as a likely one, but not also twice as steep as those before them.
    SURE_STEP = 8,
    LIKELY_STEP = 3,
    SQUARE_EDGE = 32,
    LARGEST_CHANGE_Q2 = 1 << 25, // half the input's range; no sum or product below overflows
    STEEPEST_FADE = 64           // samples
};

static inline int32_t *change_at(slw_ppg_slopes_t *slopes, uint32_t sample) {
    return &slopes->changes_q2[sample & (SLW_PPG_CHANGES - 1U)];
}

// A change of gain or of the light shifts the level at once, which resampling spreads over two
// changes. Those are replaced by the changes beside them. Returns true at a square edge.
static inline bool remove_step(slw_ppg_slopes_t *slopes, uint32_t sample) {
    int32_t *first = change_at(slopes, sample - 1);
    int32_t *second = change_at(slopes, sample);
    const int32_t before = *change_at(slopes, sample - 2);
    const int32_t after = *change_at(slopes, sample + 1);
    const uint32_t jump = slw_abs(*first + *second - before - after);
    uint32_t unevenness = slw_abs(before - after);
    bool is_step = false;
    bool is_edge = false;
    if (jump > LIKELY_STEP * unevenness) { // few samples get this far
        const int32_t later = *change_at(slopes, sample + 2);
        unevenness += slw_abs(*change_at(slopes, sample - 3) - before) + slw_abs(after - later) +
                      slw_abs(later - *change_at(slopes, sample + 3));
        is_step = jump > SURE_STEP * unevenness ||
                  (jump > LIKELY_STEP * unevenness && jump / 2 > slopes->steepest_q2);
        // Edges that come close together hide each other from the test for a step.
        is_edge = !is_step && jump > SQUARE_EDGE * (slw_abs(before) + slw_abs(after));
    }
    if (is_step) {
        *first = before;
        *second = after;
    }
    slopes->steepest_q2 = slw_umax(slopes->steepest_q2 - slopes->steepest_q2 / STEEPEST_FADE,
                                   slw_abs(before + *first));
    return is_edge && jump > slopes->steepest_q2 / 2;
}

bool slw_ppg_slopes_add(slw_ppg_slopes_t *slopes, int32_t change_q2, bool is_known) {
    const uint32_t now = slopes->count++;
    // Fading out across a gap makes no edge.
    *change_at(slopes, now) =
        is_known ? slw_max(slw_min(change_q2, LARGEST_CHANGE_Q2), -LARGEST_CHANGE_Q2)
                 : *change_at(slopes, now - 1) / 2;
    const bool is_edge = remove_step(slopes, now - SLW_PPG_EDGE_DELAY);

    // Taps of 1, 2 and 1, less four times the mean change in the second around them.
    const uint32_t middle = now - SLW_PPG_SLOPE_DELAY;
    const int32_t drift_q2 = slopes->drift_q2 + *change_at(slopes, middle + SLW_PPG_RATE_HZ / 2) -
                             *change_at(slopes, middle - SLW_PPG_RATE_HZ / 2 - 1);
    slopes->drift_q2 = drift_q2;
    slopes->slopes[middle & (SLW_PPG_SLOPES - 1U)] =
        *change_at(slopes, middle - 1) + 2 * *change_at(slopes, middle) +
        *change_at(slopes, middle + 1) - (drift_q2 / 8 + drift_q2 / 32 + drift_q2 / 256);
    return is_edge;
}

#include "ppg/evidence.h"

enum {
    SLOPE_WINDOW = SLW_PPG_RATE_HZ + 2 * SLW_PPG_MARGIN,
    SLOPE_WINDOW_BITS = 8, // so that the sum of cubes fits 32 bits

    // Evidence starts above these, all in per cent.
    LEAST_SKEW = 16,
    LEAST_CREST = 290, // the upstroke over the mean size of the slopes; a sine has 157
    LEAST_REPETITION = 80,

    MOST_EVIDENCE = 12, // of one second, either way
    SURE_EVIDENCE = 8,
    EDGE_EVIDENCE = -6,
    LEAST_CLEAR_EVIDENCE = -8,
    MOST_BELIEF = 48, // of the seconds on one side
    PULSE_BEHIND = 4, // beliefs above which a second without a pulse is only disturbed
    PULSE_AHEAD = 42,
    MOST_KNOWN_SKEW = 100
};

typedef struct {
    uint32_t steepest;
    uint32_t shift; // that scaled the slopes for the sums
    uint32_t total; // of their sizes
    int32_t skew;   // in per cent: the sum of their cubes, over that of their sizes' cubes
    bool is_smooth; // neighbours correlate by over 0.4, which white noise and fast flicker do not
} slope_window_t;

static void measure_slopes(const slw_ppg_slopes_t *slopes, uint32_t first, slope_window_t *window) {
    uint32_t steepest = 0;
    for (uint32_t i = 0; i < SLOPE_WINDOW; i++) {
        steepest = slw_umax(steepest, slw_abs(slw_ppg_slope(slopes, first + i)));
    }
    const uint32_t shift = slw_excess_bits(steepest, SLOPE_WINDOW_BITS);
    uint32_t total = 0;
    uint32_t rising = 0;
    uint32_t cubes = 0;
    int32_t smoothness = 0;
    int32_t previous = 0;
    for (uint32_t i = 0; i < SLOPE_WINDOW; i++) {
        const int32_t slope = slw_ppg_slope(slopes, first + i) >> shift;
        const uint32_t size = slw_abs(slope);
        total += size;
        cubes += size * size * size;
        rising += slope > 0 ? size * size * size : 0;
        smoothness += slope * (5 * previous - 2 * slope);
        previous = slope;
    }
    window->steepest = steepest;
    window->shift = shift;
    window->total = total;
    window->skew = (int32_t)slw_udiv(rising, cubes / 200 + 1) - 100;
    window->is_smooth = smoothness > 0;
}

static int32_t limit_evidence(int32_t value, int32_t limit) {
    return slw_max(slw_min(value, limit), -limit);
}

static int32_t evidence_of(const slw_ppg_second_t *second) {
    return slw_min(second->repetition, second->asymmetry);
}

// Sets the second's height and shape, if it has an upstroke.
static void find_tallest(slw_ppg_second_t *second, const slw_ppg_slopes_t *slopes, uint32_t first) {
    uint32_t tallest = first;
    for (uint32_t sample = first; sample != first + SLW_PPG_RATE_HZ; sample++) {
        const int32_t height = slw_upstroke_height(slopes, sample, second->polarity);
        if (height > (int32_t)second->height && slw_is_upstroke(slopes, sample, second->polarity)) {
            second->height = (uint32_t)height;
            tallest = sample;
        }
    }
    if (second->height != 0) {
        (void)slw_upstroke_measure(slopes, tallest, second->polarity, &second->shape);
    }
}

// A slow pulse with a steep fall has little skew, but stands out from the rest between beats.
static int32_t weigh_asymmetry(const slw_ppg_second_t *second, const slope_window_t *window) {
    const int32_t crest = (int32_t)slw_udiv((second->height >> window->shift) * SLOPE_WINDOW * 100,
                                            window->total + 1);
    const int32_t asymmetry =
        slw_max(second->polarity * window->skew - LEAST_SKEW, (crest - LEAST_CREST) / 2);
    return second->has_edge ? slw_min(asymmetry, EDGE_EVIDENCE) : asymmetry;
}

// A shape that recurs speaks for the second before it too.
static void weigh_repetition(slw_ppg_evidence_t *evidence, uint32_t number) {
    slw_ppg_second_t *second = slw_ppg_second(evidence, number);
    for (uint32_t back = 1; back <= 2; back++) {
        slw_ppg_second_t *earlier = slw_ppg_second(evidence, number - back);
        if (earlier->height != 0 && earlier->polarity == second->polarity) {
            const int32_t similarity =
                slw_shape_similarity(&second->shape, &earlier->shape, SLW_SHAPE_SAMPLES);
            const int32_t repetition = limit_evidence(similarity - LEAST_REPETITION, MOST_EVIDENCE);
            second->repetition = (int8_t)slw_max(second->repetition, repetition);
            if (back == 1) {
                earlier->repetition = (int8_t)slw_max(earlier->repetition, repetition);
            }
        }
    }
}

void slw_ppg_weigh_second(slw_ppg_evidence_t *evidence, const slw_ppg_slopes_t *slopes,
                          uint32_t number) {
    const uint32_t first = number * SLW_PPG_RATE_HZ;
    slope_window_t window;
    measure_slopes(slopes, first - SLW_PPG_MARGIN, &window);
    slw_ppg_second_t *second = slw_ppg_second(evidence, number);
    second->is_flat = window.steepest < SLW_LEAST_UPSTROKE;
    evidence->recent_skew += (second->is_flat ? 0 : window.skew) - evidence->recent_skew / 4;
    second->polarity = evidence->recent_skew + evidence->known_skew >= 0 ? 1 : -1;
    second->repetition = second->asymmetry = -MOST_EVIDENCE;
    second->height = 0;
    if (window.is_smooth) {
        find_tallest(second, slopes, first);
    }
    if (second->height != 0) {
        second->asymmetry = (int8_t)limit_evidence(weigh_asymmetry(second, &window), MOST_EVIDENCE);
        weigh_repetition(evidence, number);
    }
    // Under 60 beats a minute, some seconds hold none. They say nothing either way.
    if (second->height < window.steepest / 2 && window.is_smooth &&
        evidence_of(slw_ppg_second(evidence, number - 1)) > 0) {
        second->repetition = second->asymmetry = 0;
    }
    evidence->known_skew = limit_evidence(
        evidence->known_skew + second->polarity * slw_max(evidence_of(second), 0), MOST_KNOWN_SKEW);
}

slw_pulse_state_t slw_ppg_judge_second(slw_ppg_evidence_t *evidence, uint32_t number,
                                       const slw_ppg_second_t **example) {
    int32_t ahead = 0;
    *example = NULL;
    for (uint32_t i = SLW_PPG_SECONDS_AHEAD; i > 0; i--) {
        const slw_ppg_second_t *later = slw_ppg_second(evidence, number + i);
        ahead = limit_evidence(ahead + evidence_of(later), MOST_BELIEF);
        *example = evidence_of(later) >= SURE_EVIDENCE ? later : *example;
    }
    const slw_ppg_second_t *second = slw_ppg_second(evidence, number);
    const int32_t own = evidence_of(second);
    const int32_t behind = evidence->belief;
    evidence->belief = limit_evidence(behind + own, MOST_BELIEF);
    *example = own >= SURE_EVIDENCE ? second : *example;
    if (own >= LEAST_CLEAR_EVIDENCE && behind + own + ahead > 0) {
        return SLW_PULSE_CLEAR;
    }
    return behind > PULSE_BEHIND || ahead > PULSE_AHEAD ? SLW_PULSE_DISTURBED : SLW_PULSE_ABSENT;
}

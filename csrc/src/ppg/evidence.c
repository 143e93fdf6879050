#include "ppg/evidence.h"

enum {
    SLOPE_WINDOW = SLW_PPG_RATE_HZ + 2 * SLW_PPG_MARGIN,
    SLOPE_WINDOW_BITS = 8, // so that the sum of cubes fits 32 bits

    // Evidence starts at these, all in per cent.
    LEAST_SLOPE_SKEW = 26,
    LEAST_JOINT_SKEW = 30,
    MOST_BEND_SKEW = 76,  // a rectified sine's cusps have 88
    MOST_LEVEL_SKEW = 88, // above this are flashes
    LEAST_REPETITION = 80,

    FLASH_FALL = -180, // a shape that falls this fast 80 ms after its upstroke is no pulse

    MOST_EVIDENCE = 12, // of one second, either way
    SURE_EVIDENCE = 8,
    LEAST_CLEAR_EVIDENCE = -8,
    MOST_BELIEF = 60, // of the seconds on one side
    MOST_DISBELIEF = 48,
    PULSE_BEHIND = -20, // beliefs above which a second without a pulse is only disturbed
    PULSE_AHEAD = 42,
    MOST_KNOWN_SKEW = 200
};

typedef struct {
    int32_t slopes[SLOPE_WINDOW]; // scaled
    uint32_t steepest;
    int32_t slope_skew; // positive if the wave rises faster than it falls
    int32_t level_skew; // positive if its peaks are narrower than its troughs
    bool is_smooth;     // neighbours correlate by over a third, unlike white noise or fast flicker
} slope_window_t;

// Scales the values to fit, and returns the sum of their cubes in per cent of that of their sizes'.
// Only the highest bit of largest matters.
static int32_t scale_and_skew(int32_t *values, uint32_t largest) {
    const uint32_t shift = slw_excess_bits(largest, SLOPE_WINDOW_BITS);
    uint32_t cubes = 0;
    uint32_t signed_cubes = 0;
    for (uint32_t i = 0; i < SLOPE_WINDOW; i++) {
        const int32_t value = values[i] >> shift;
        values[i] = value;
        cubes += (uint32_t)(value * value) * slw_abs(value);
        signed_cubes += (uint32_t)(value * value) * (uint32_t)value;
    }
    return (int32_t)(slw_udiv((cubes + signed_cubes) / 2, cubes / 256 + 1) * 200 / 256) - 100;
}

static void measure_slopes(const slw_ppg_slopes_t *slopes, uint32_t first, slope_window_t *window) {
    uint32_t largest = 0;
    for (uint32_t i = 0; i < SLOPE_WINDOW; i++) {
        window->slopes[i] = slw_ppg_slope(slopes, first + i);
        largest = slw_umax(largest, slw_abs(window->slopes[i]));
    }
    window->steepest = largest;
    window->slope_skew = scale_and_skew(window->slopes, largest);

    int32_t levels[SLOPE_WINDOW];
    int32_t smoothness = 0;
    int32_t previous = 0;
    int32_t level = 0;
    int32_t total = 0;
    for (uint32_t i = 0; i < SLOPE_WINDOW; i++) {
        const int32_t slope = window->slopes[i];
        smoothness += slope * (3 * previous - slope);
        previous = slope;
        level += slope;
        total += level;
        levels[i] = level * SLOPE_WINDOW;
    }
    largest = 0;
    for (uint32_t i = 0; i < SLOPE_WINDOW; i++) {
        levels[i] -= total;
        largest |= slw_abs(levels[i]);
    }
    window->level_skew = scale_and_skew(levels, largest);
    window->is_smooth = smoothness > 0;
}

// Positive if the wave's peaks are more pointed than its troughs. It overwrites the slopes.
static int32_t bend_skew(slope_window_t *window) {
    uint32_t largest = 0;
    for (uint32_t i = SLOPE_WINDOW - 1; i > 0; i--) {
        window->slopes[i] = window->slopes[i - 1] - window->slopes[i];
        largest |= slw_abs(window->slopes[i]);
    }
    window->slopes[0] = 0;
    return scale_and_skew(window->slopes, largest);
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

// A sine has neither skew. A sensor's high-pass filter trades a pulse's first for its second.
static int32_t weigh_asymmetry(const slw_ppg_second_t *second, slope_window_t *window) {
    if (second->has_edge || second->shape.values[SLW_SHAPE_BEFORE + 2] < FLASH_FALL) {
        return -MOST_EVIDENCE;
    }
    const int32_t of_slopes = second->polarity * window->slope_skew;
    const int32_t of_levels = second->polarity * window->level_skew;
    const int32_t by_rise = of_slopes - LEAST_SLOPE_SKEW;
    const int32_t by_peaks =
        slw_min(slw_max(of_slopes, 0) + of_levels - LEAST_JOINT_SKEW, MOST_LEVEL_SKEW - of_levels);
    if (by_rise >= slw_min(by_peaks, MOST_EVIDENCE)) {
        return by_rise;
    }
    const int32_t roundness = MOST_BEND_SKEW - second->polarity * bend_skew(window);
    return slw_max(by_rise, slw_min(by_peaks, roundness));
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
    const int32_t skew = window.slope_skew + window.level_skew + window.level_skew / 4;
    evidence->recent_skew += (second->is_flat ? 0 : skew) - evidence->recent_skew / 4;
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
        // Lost seconds say nothing against a pulse before them, as at the end of a recording.
        ahead += later->lost == (1U << SLW_PPG_RATE_HZ) - 1 ? 0 : evidence_of(later);
        *example = evidence_of(later) >= SURE_EVIDENCE ? later : *example;
    }
    const slw_ppg_second_t *second = slw_ppg_second(evidence, number);
    const int32_t own = evidence_of(second);
    const int32_t behind = evidence->belief;
    evidence->belief = slw_max(slw_min(behind + own, MOST_BELIEF), -MOST_DISBELIEF);
    *example = own >= SURE_EVIDENCE ? second : *example;
    if (own >= LEAST_CLEAR_EVIDENCE && behind + own + ahead > 0) {
        return SLW_PULSE_CLEAR;
    }
    const bool has_ended = own == -MOST_EVIDENCE && ahead <= -MOST_DISBELIEF;
    return (behind > PULSE_BEHIND && !has_ended) || ahead > PULSE_AHEAD ? SLW_PULSE_DISTURBED
                                                                        : SLW_PULSE_ABSENT;
}

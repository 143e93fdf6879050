#include "ppg/rhythm.h"

enum {
    PULSE_REFRACTORY = 7, // samples
    PULSE_FIRST_INTERVAL_MS = 800,
    PULSE_LONGEST_INTERVAL_MS = 2000,
    BEAT_SHAPE_SAMPLES = 12,  // they end before the next beat of a fast heart
    PULSE_REACH_DIVISOR = 72, // from an interval in milliseconds to 55 % of it in samples
    DUE_DIVISOR = 8,          // a beat is due within this part of the mean interval

    // Heights, as shares of a neighbour's or of the example's.
    DICROTIC_EIGHTHS = 3,
    RIPPLE_EIGHTHS = 5,
    TALL_QUARTERS = 7,
    SMALL_DIVISOR = 3,
    SMALLEST_DIVISOR = 10,

    // Per cent.
    DUE_SIMILARITY = 10,
    BEAT_SIMILARITY = 25,
    SMALL_SIMILARITY = 70,
    TALL_SIMILARITY = 88,
    DISTURBED_DUE_SIMILARITY = 25,
    DISTURBED_SIMILARITY = 80,
    UNREACHABLE_SIMILARITY = 101
};

void slw_ppg_rhythm_learn(slw_ppg_rhythm_t *rhythm, const slw_ppg_second_t *example) {
    rhythm->has_beat = rhythm->has_beat && example->polarity == rhythm->polarity;
    rhythm->polarity = example->polarity;
    rhythm->height = example->height;
    for (uint32_t i = 0; i < SLW_SHAPE_SAMPLES; i++) {
        // Volatile, or the compiler would call memcpy.
        ((volatile int16_t *)rhythm->shape.values)[i] = example->shape.values[i];
    }
}

// A beat is the tallest upstroke of its refractory time. Up to half an interval away, a far taller
// one makes it that beat's dicrotic wave, or a ripple before that beat.
static bool stands_out(const slw_ppg_rhythm_t *rhythm, const slw_ppg_slopes_t *slopes,
                       uint32_t sample) {
    const int32_t height = slw_upstroke_height(slopes, sample, rhythm->polarity);
    const uint32_t interval_ms =
        rhythm->interval_ms != 0 ? rhythm->interval_ms : PULSE_FIRST_INTERVAL_MS;
    const uint32_t reach = slw_umax(PULSE_REFRACTORY, slw_udiv(interval_ms, PULSE_REACH_DIVISOR));
    for (uint32_t i = 1; i <= reach; i++) {
        const int32_t before = slw_upstroke_height(slopes, sample - i, rhythm->polarity);
        const int32_t after = slw_upstroke_height(slopes, sample + i, rhythm->polarity);
        if (i <= PULSE_REFRACTORY
                ? before >= height || after > height
                : before / 8 * DICROTIC_EIGHTHS > height || after / 8 * RIPPLE_EIGHTHS > height) {
            return false;
        }
    }
    return true;
}

static bool is_due(const slw_ppg_rhythm_t *rhythm, uint32_t at_ms) {
    const uint32_t off_ms = slw_abs((int32_t)(at_ms - rhythm->last_ms - rhythm->interval_ms));
    return rhythm->has_beat && off_ms < rhythm->interval_ms / DUE_DIVISOR;
}

// How closely an upstroke must resemble the example, in per cent.
static int32_t similarity_needed(uint32_t height, uint32_t example, bool is_clear, bool due) {
    if (height / TALL_QUARTERS > example / 4) { // most often movement
        return is_clear || due ? TALL_SIMILARITY : UNREACHABLE_SIMILARITY;
    }
    if (due) {
        return is_clear ? DUE_SIMILARITY : DISTURBED_DUE_SIMILARITY;
    }
    if (height * SMALL_DIVISOR >= example) {
        return is_clear ? BEAT_SIMILARITY : DISTURBED_SIMILARITY;
    }
    return is_clear ? SMALL_SIMILARITY : UNREACHABLE_SIMILARITY;
}

bool slw_ppg_is_beat(const slw_ppg_rhythm_t *rhythm, const slw_ppg_slopes_t *slopes,
                     uint32_t sample, slw_pulse_state_t state, uint32_t *at_ms) {
    if (!slw_is_upstroke(slopes, sample, rhythm->polarity)) {
        return false;
    }
    const uint32_t height = (uint32_t)slw_upstroke_height(slopes, sample, rhythm->polarity);
    if (height < rhythm->height / SMALLEST_DIVISOR || !stands_out(rhythm, slopes, sample)) {
        return false;
    }
    slw_pulse_shape_t shape;
    *at_ms = slw_upstroke_measure(slopes, sample, rhythm->polarity, &shape);
    return slw_shape_similarity(&shape, &rhythm->shape, BEAT_SHAPE_SAMPLES) >=
           similarity_needed(height, rhythm->height, state == SLW_PULSE_CLEAR,
                             is_due(rhythm, *at_ms));
}

bool slw_ppg_rhythm_add(slw_ppg_rhythm_t *rhythm, uint32_t at_ms) {
    const uint32_t since_ms = at_ms - rhythm->last_ms;
    const uint32_t mean_ms = rhythm->interval_ms != 0 ? rhythm->interval_ms : since_ms;
    const bool is_near = rhythm->has_beat && since_ms <= PULSE_LONGEST_INTERVAL_MS;
    // Nearly two intervals hide a beat too weak to see, and a disturbance may hide or shift one.
    const bool follows =
        is_near && (rhythm->was_disturbed ? is_due(rhythm, at_ms) : 4 * since_ms < 7 * mean_ms);
    if (is_near) {
        rhythm->interval_ms = (3 * mean_ms + slw_umin(since_ms, mean_ms + mean_ms / 4)) / 4;
    }
    rhythm->has_beat = true;
    rhythm->was_disturbed = false;
    rhythm->last_ms = at_ms;
    return follows;
}

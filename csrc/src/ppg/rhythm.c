#include "ppg/rhythm.h"

enum {
    PULSE_SHORTEST_INTERVAL_MS = 280,
    PULSE_FIRST_INTERVAL_MS = 800,
    PULSE_LONGEST_INTERVAL_MS = 2000,
    PULSE_REACH_DIVISOR = 54, // from an interval in milliseconds to three quarters of it in samples
    DUE_SIXTEENTHS = 3,       // a beat is due within this part of the mean interval

    // Samples.
    PULSE_REFRACTORY = 5,
    DICROTIC_REACH = 10,     // a later upstroke may be a premature beat
    BEAT_SHAPE_SAMPLES = 12, // they end before the next beat of a fast heart

    // Heights, in 256ths of a neighbour's or of the upstroke's own.
    DICROTIC_MARGIN = 60,
    TALLEST_DICROTIC = 208,
    TALLEST_RIPPLE = 144,
    LEAST_RISE = 200,
    LEAST_DUE_RISE = 75,

    // Heights, as multiples and parts of the example's.
    TALL_MULTIPLE = 4,
    SMALL_DIVISOR = 5,
    SMALLEST_DIVISOR = 8,

    // Per cent.
    DUE_SIMILARITY = 10,
    BEAT_SIMILARITY = 15,
    SMALL_SIMILARITY = 56,
    TALL_SIMILARITY = 88,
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

// The share of a beat's height that an upstroke so many samples after it must have, to be more than
// its dicrotic wave. The example shows how tall this wearer's is.
static int32_t dicrotic_share(const slw_ppg_rhythm_t *rhythm, uint32_t samples) {
    const int16_t *values = &rhythm->shape.values[SLW_SHAPE_BEFORE + samples];
    const int32_t expected =
        slw_max(slw_max(values[-1], values[0]), samples < DICROTIC_REACH ? values[1] : 0);
    return slw_min(slw_max(expected, 0) + DICROTIC_MARGIN, TALLEST_DICROTIC);
}

static int32_t share_of(int32_t height, int32_t share) {
    return height / 32 * (share / 8);
}

// A beat is the tallest upstroke of its refractory time. Further away, a far taller one makes it
// that beat's dicrotic wave, or a ripple before that beat.
static bool stands_out(const slw_ppg_rhythm_t *rhythm, const slw_ppg_slopes_t *slopes,
                       uint32_t sample) {
    const int32_t height = slw_upstroke_height(slopes, sample, rhythm->polarity);
    const uint32_t interval_ms =
        rhythm->interval_ms != 0 ? rhythm->interval_ms : PULSE_FIRST_INTERVAL_MS;
    const uint32_t reach = slw_umax(DICROTIC_REACH, slw_udiv(interval_ms, PULSE_REACH_DIVISOR));
    for (uint32_t i = 1; i <= reach; i++) {
        const int32_t before = slw_upstroke_height(slopes, sample - i, rhythm->polarity);
        const int32_t after = slw_upstroke_height(slopes, sample + i, rhythm->polarity);
        if (i <= PULSE_REFRACTORY) {
            if (before >= height || after > height) {
                return false;
            }
        } else if (share_of(after, TALLEST_RIPPLE) > height ||
                   (i <= DICROTIC_REACH && share_of(before, dicrotic_share(rhythm, i)) > height)) {
            return false;
        }
    }
    return true;
}

// How far the wave rises in the 200 ms around the upstroke. A crest of flicker gains next to
// nothing, since 120 Hz aliases to 5 Hz and 60 Hz to 10.
static int32_t rise_of(const slw_pulse_shape_t *shape) {
    const int16_t *top = &shape->values[SLW_SHAPE_BEFORE];
    return top[-2] + top[-1] + top[0] + top[1] + top[2];
}

static bool is_due(const slw_ppg_rhythm_t *rhythm, uint32_t at_ms) {
    const uint32_t off_ms = slw_abs((int32_t)(at_ms - rhythm->last_ms - rhythm->interval_ms));
    return rhythm->has_beat && off_ms < rhythm->interval_ms * DUE_SIXTEENTHS / 16;
}

// How closely an upstroke must resemble the example, in per cent.
static int32_t similarity_needed(uint32_t height, uint32_t example, bool is_clear, bool due) {
    if (height / TALL_MULTIPLE > example) { // most often movement
        return is_clear || due ? TALL_SIMILARITY : UNREACHABLE_SIMILARITY;
    }
    if (due) {
        return DUE_SIMILARITY;
    }
    if (height * SMALL_DIVISOR >= example) {
        return is_clear ? BEAT_SIMILARITY : DISTURBED_SIMILARITY;
    }
    return is_clear ? SMALL_SIMILARITY : UNREACHABLE_SIMILARITY;
}

bool slw_ppg_is_beat(const slw_ppg_rhythm_t *rhythm, const slw_ppg_slopes_t *slopes,
                     uint32_t sample, slw_pulse_state_t state, uint32_t *at_ms) {
    const uint32_t height = (uint32_t)slw_upstroke_height(slopes, sample, rhythm->polarity);
    // With no beat before it to compare, a small upstroke may be a dicrotic wave.
    const uint32_t least =
        rhythm->has_beat ? rhythm->height / SMALLEST_DIVISOR : rhythm->height / 2;
    if (height < least || !stands_out(rhythm, slopes, sample)) {
        return false;
    }
    slw_pulse_shape_t shape;
    *at_ms = slw_upstroke_measure(slopes, sample, rhythm->polarity, &shape);
    const bool due = is_due(rhythm, *at_ms);
    return slw_abs((int32_t)(*at_ms - rhythm->last_ms)) >= PULSE_SHORTEST_INTERVAL_MS &&
           rise_of(&shape) >= (due ? LEAST_DUE_RISE : LEAST_RISE) &&
           slw_shape_similarity(&shape, &rhythm->shape, BEAT_SHAPE_SAMPLES) >=
               similarity_needed(height, rhythm->height, state == SLW_PULSE_CLEAR, due);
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

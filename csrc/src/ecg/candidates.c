#include "ecg/candidates.h"

enum {
    REACH = 8,       // samples either side of the envelope's peak that belong to the complex
    FLANK = 4,       // a wave's height is taken above the signal this far either side
    STEP_RATIO = 16, // of the steepest slope one way to the steepest the other
    BALANCED_RATIO = 3,
    FULL_LEAN = 15 // the lean stays odd, so that neither direction is favoured
};

typedef struct {
    int32_t height;
    uint32_t number; // of the slope that leads up to it
} wave_t;

typedef struct {
    wave_t up;
    wave_t down;
    int32_t rise; // the steepest slope each way
    int32_t fall;
    int32_t top;
    int32_t bottom;
} shape_t;

// The change in a wave's height from the sample before this one.
static int32_t wave_slope(const slw_envelope_t *envelope, uint32_t number) {
    return 2 * slw_envelope_slope(envelope, number) - slw_envelope_slope(envelope, number - FLANK) -
           slw_envelope_slope(envelope, number + FLANK);
}

static void measure(const slw_envelope_t *envelope, uint32_t first, shape_t *shape) {
    int32_t level = 0;
    int32_t height = 0;
    for (uint32_t i = 0; i < FLANK; i++) {
        height +=
            slw_envelope_slope(envelope, first - 1 - i) - slw_envelope_slope(envelope, first + i);
    }
    shape->up.height = shape->down.height = 0;
    shape->up.number = shape->down.number = first + REACH;
    shape->rise = shape->fall = shape->top = shape->bottom = 0;
    for (uint32_t number = first; number != first + 2 * REACH + 1; number++) {
        const int32_t slope = slw_envelope_slope(envelope, number);
        height += wave_slope(envelope, number);
        if (height > shape->up.height) {
            shape->up.height = height;
            shape->up.number = number;
        }
        if (-height > shape->down.height) {
            shape->down.height = -height;
            shape->down.number = number;
        }
        level += slope;
        shape->rise = slw_max(shape->rise, slope);
        shape->fall = slw_max(shape->fall, -slope);
        shape->top = slw_max(shape->top, level);
        shape->bottom = slw_max(shape->bottom, -level);
    }
}

// Where R and S are of a size, taking the larger would hop between them and roughen the intervals.
// So recent complexes vote on a direction, and only a wave twice as tall overrules it.
static bool points_up(slw_candidates_t *candidates, const shape_t *shape, uint32_t height) {
    const int32_t up = shape->up.height;
    const int32_t down = shape->down.height;
    // A much taller complex shows that the vote so far was on noise.
    if (height / 4 > candidates->lean_height) {
        candidates->lean = up > down ? 1 : -1;
    }
    candidates->lean_height -= candidates->lean_height / 16;
    if (height > candidates->lean_height / 2) {
        candidates->lean_height = slw_umax(candidates->lean_height, height);
        if (up - up / 4 > down && candidates->lean < FULL_LEAN) {
            candidates->lean += 2;
        } else if (down - down / 4 > up && candidates->lean > -FULL_LEAN) {
            candidates->lean -= 2;
        }
    }
    return candidates->lean > 0 ? up >= down / 2 : up / 2 > down;
}

// The top is where the slope, taken as straight between two samples, passes through zero.
static uint32_t time_of_top_ms(const slw_envelope_t *envelope, uint32_t number) {
    const uint32_t before = slw_abs(wave_slope(envelope, number));
    const uint32_t both = before + slw_abs(wave_slope(envelope, number + 1));
    return number * SLW_ECG_STEP_MS +
           (uint32_t)slw_div_round(slw_mul((int32_t)before, SLW_ECG_STEP_MS), both + 1);
}

const slw_candidate_t *slw_candidates_add(slw_candidates_t *candidates,
                                          const slw_envelope_t *envelope) {
    const uint32_t height = candidates->peak_height;
    candidates->peak_height = 0;
    if (height < SLW_LEAST_HEIGHT) {
        return NULL;
    }
    shape_t shape;
    measure(envelope, envelope->count - 1 - SLW_REFRACTORY_SAMPLES - SLW_ENVELOPE_DELAY - REACH,
            &shape);

    const uint32_t steeper = (uint32_t)slw_max(shape.rise, shape.fall);
    const uint32_t gentler = (uint32_t)(shape.rise + shape.fall) - steeper;
    if (gentler * STEP_RATIO < steeper) {
        return NULL;
    }
    const wave_t *wave = points_up(candidates, &shape, height) ? &shape.up : &shape.down;
    slw_candidate_t *candidate = slw_candidate(candidates, candidates->added++);
    candidate->at_ms = time_of_top_ms(envelope, wave->number) - candidates->delay_ms;
    candidate->height = height;
    candidate->size = slw_udiv((uint32_t)(shape.top + shape.bottom), SLW_ECG_COUNT);
    candidate->is_balanced = gentler * BALANCED_RATIO >= steeper;
    return candidate;
}

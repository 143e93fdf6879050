#include "ecg/rhythm.h"

enum {
    REFRACTORY_MS = 200,
    T_WAVE_MS = 360,
    P_WAVE_MS = 300,
    LONGEST_INTERVAL_MS = 2500,
    FIRST_INTERVAL_MS = 1000,
    // In sixteenths of the level.
    SURE = 8,
    EXTRA = 8,
    LEAST = 3,
    ARTEFACT = 128,
    NOISY = 8,
    WEAK_FLOOR = 4,
    ROOM = 22,
    EARLY = 8,
    SHADOW = 8,
    EXTRA_NOISY = 14
};

// The time from the candidate just taken to the next one of at least that height.
static uint32_t wait_ms(slw_candidates_t *candidates, uint32_t from_ms, uint32_t height) {
    for (uint32_t number = candidates->taken; number != candidates->added; number++) {
        const slw_candidate_t *next = slw_candidate(candidates, number);
        if (next->height >= height) {
            return next->at_ms - from_ms;
        }
    }
    return INT32_MAX;
}

// A bad stretch reaches into the second beside it, and begins or ends with a step.
static bool stands_clear(const slw_candidate_t *candidate, const slw_second_t *second,
                         const slw_second_t *beside) {
    if (beside->quality == SLW_QUALITY_GOOD || beside->quality == SLW_QUALITY_GAP) {
        return true;
    }
    return candidate->is_balanced && candidate->size > 2 * beside->range &&
           candidate->height > second->level / 2 && candidate->height < 2 * second->level;
}

bool slw_rhythm_is_beat(const slw_rhythm_t *rhythm, slw_candidates_t *candidates,
                        slw_seconds_t *seconds, uint32_t number) {
    const slw_candidate_t *candidate = slw_candidate(candidates, candidates->taken - 1);
    const slw_second_t *second = slw_second(seconds, number);
    const uint32_t height = candidate->height;
    if (second->level == 0) {
        return false;
    }
    const uint32_t share = slw_udiv(16 * height, second->level);
    const uint32_t since_ms = candidate->at_ms - rhythm->last_ms;
    if (share < LEAST || share >= ARTEFACT ||
        !stands_clear(candidate, second, slw_second(seconds, number - 1)) ||
        !stands_clear(candidate, second, slw_second(seconds, number + 1))) {
        return false;
    }
    if (rhythm->last_height != 0 &&
        (since_ms < REFRACTORY_MS ||
         (since_ms < T_WAVE_MS && height < rhythm->last_height / 16 * SHADOW))) {
        return false;
    }
    if (share < SURE && wait_ms(candidates, candidate->at_ms, 2 * height) < P_WAVE_MS) {
        return false;
    }
    const uint32_t interval_ms = rhythm->interval_ms != 0 ? rhythm->interval_ms : FIRST_INTERVAL_MS;
    const uint32_t rival = slw_umin(height, second->level / 4 * 3);
    const uint32_t span_ms = since_ms + wait_ms(candidates, candidate->at_ms, rival);
    if (span_ms < interval_ms * ROOM / 16) {
        return share >= (height < second->floor * NOISY ? EXTRA_NOISY : EXTRA);
    }
    return share >= SURE || (rhythm->is_unbroken && since_ms > interval_ms * EARLY / 16 &&
                             height > second->floor * WEAK_FLOOR);
}

void slw_rhythm_add(slw_rhythm_t *rhythm, const slw_candidate_t *beat) {
    const uint32_t since_ms = beat->at_ms - rhythm->last_ms;
    if (rhythm->is_unbroken && since_ms < LONGEST_INTERVAL_MS) {
        rhythm->interval_ms =
            rhythm->interval_ms == 0 ? since_ms : (7 * rhythm->interval_ms + since_ms) / 8;
    }
    rhythm->is_unbroken = true;
    rhythm->last_ms = beat->at_ms;
    rhythm->last_height = beat->height;
}

bool slw_rhythm_goes_on(const slw_rhythm_t *rhythm, slw_candidates_t *candidates, uint32_t level) {
    return level != 0 && wait_ms(candidates, rhythm->last_ms, level / 2) < LONGEST_INTERVAL_MS;
}

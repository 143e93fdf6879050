#include "ecg/rhythm.h"

enum {
    REFRACTORY_MS = 200,
    T_WAVE_MS = 360,
    P_WAVE_MS = 300,
    LONGEST_INTERVAL_MS = 2500,
    FIRST_INTERVAL_MS = 1000,
    ARTEFACT = 8, // times the level
    CLEAR = 5,    // times the floor
    VISIBLE = 4
};

// The time until the next candidate in the queue that has at least that height.
static uint32_t wait_ms(slw_candidates_t *candidates, uint32_t from_ms, uint32_t height) {
    for (uint32_t number = candidates->taken; number != candidates->added; number++) {
        const slw_candidate_t *next = slw_candidate(candidates, number);
        if (next->height >= height) {
            return next->at_ms - from_ms;
        }
    }
    return INT32_MAX;
}

// A bad stretch reaches into the second beside it, and begins or ends with a step. There a beat
// must look typical and dwarf the stretch. A pause is measured further in, clear of the last T
// wave.
static bool stands_clear(const slw_candidate_t *candidate, slw_seconds_t *seconds, uint32_t number,
                         uint32_t side) {
    const uint32_t level = slw_second(seconds, number)->level;
    const slw_second_t *beside = slw_second(seconds, number + side);
    if (beside->quality == SLW_QUALITY_GOOD || beside->quality == SLW_QUALITY_GAP) {
        return true;
    }
    uint32_t range = beside->range;
    if (beside->peak < level / 4) {
        range = slw_umin(range, slw_second(seconds, number + 2 * side)->range);
    }
    return candidate->is_balanced && candidate->size > 2 * range && candidate->height > level / 2 &&
           candidate->height < 2 * level;
}

// T and P waves lie close to a complex at least twice their height.
static bool is_lesser_wave(const slw_rhythm_t *rhythm, slw_candidates_t *candidates,
                           const slw_candidate_t *candidate, uint32_t level) {
    const uint32_t height = candidate->height;
    const uint32_t shadow_ms = height < rhythm->last_height / 2 ? T_WAVE_MS : REFRACTORY_MS;
    return (rhythm->last_height != 0 && candidate->at_ms - rhythm->last_ms < shadow_ms) ||
           (height < level / 2 && wait_ms(candidates, candidate->at_ms, 2 * height) < P_WAVE_MS);
}

// Where the rhythm is whole without it, a candidate must be tall. Where a beat would be missing a
// low one will do, which is search-back without the going back.
static bool fits(const slw_rhythm_t *rhythm, slw_candidates_t *candidates,
                 const slw_candidate_t *candidate, const slw_second_t *second) {
    const uint32_t height = candidate->height;
    const uint32_t level = second->level;
    const uint32_t interval_ms = rhythm->interval_ms != 0 ? rhythm->interval_ms : FIRST_INTERVAL_MS;
    const uint32_t since_ms = candidate->at_ms - rhythm->last_ms;
    const uint32_t until_ms =
        wait_ms(candidates, candidate->at_ms, slw_umin(height, level - level / 4));
    if (since_ms + until_ms < interval_ms + interval_ms / 4) {
        return height >= (height < second->floor * CLEAR ? level : level / 2);
    }
    return height >= level / 2 || (rhythm->is_unbroken && since_ms > interval_ms * 3 / 8 &&
                                   height > second->floor * VISIBLE);
}

static bool is_beat(const slw_rhythm_t *rhythm, slw_candidates_t *candidates,
                    const slw_candidate_t *candidate, slw_seconds_t *seconds, uint32_t number) {
    const slw_second_t *second = slw_second(seconds, number);
    if (candidate->height * SLW_LEVEL_TO_LEAST < second->level ||
        candidate->height / ARTEFACT >= second->level) {
        return false;
    }
    return stands_clear(candidate, seconds, number, 0U - 1U) &&
           stands_clear(candidate, seconds, number, 1) &&
           !is_lesser_wave(rhythm, candidates, candidate, second->level) &&
           fits(rhythm, candidates, candidate, second);
}

const slw_candidate_t *slw_rhythm_next_beat(const slw_rhythm_t *rhythm,
                                            slw_candidates_t *candidates, slw_seconds_t *seconds,
                                            uint32_t number) {
    while (candidates->taken != candidates->added) {
        const slw_candidate_t *candidate = slw_candidate(candidates, candidates->taken);
        const uint32_t into_ms = candidate->at_ms - number * SLW_SECOND_MS;
        if (into_ms >= SLW_SECOND_MS && into_ms <= INT32_MAX) {
            break;
        }
        candidates->taken++;
        // The filters can place a candidate just before the first sample.
        if (into_ms < SLW_SECOND_MS && is_beat(rhythm, candidates, candidate, seconds, number)) {
            return candidate;
        }
    }
    return NULL;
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
    const uint32_t due_ms =
        rhythm->interval_ms != 0 ? rhythm->interval_ms * 3 / 2 : LONGEST_INTERVAL_MS;
    return level != 0 && wait_ms(candidates, rhythm->last_ms, level / 2) < due_ms;
}

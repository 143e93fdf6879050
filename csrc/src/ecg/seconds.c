#include "ecg/seconds.h"

#include "sleepwarp/night.h"

enum {
    DWELLS_PER_SECOND = 5,
    REPEATS = 4,
    ROUNDING_FLOOR = 5 // about the height of a one-count step
};

static void clear(slw_extremes_t *extremes) {
    extremes->high = -SLW_MAX_SAMPLE - 1;
    extremes->low = SLW_MAX_SAMPLE + 1;
}

void slw_seconds_init(slw_seconds_t *seconds, uint32_t rate_mhz) {
    clear(&seconds->extremes);
    seconds->dwell_samples = slw_udiv(rate_mhz, 1000 * DWELLS_PER_SECOND);
    for (uint32_t i = 1; i < SLW_SECONDS; i++) {
        seconds->ring[i].lost = SLW_ECG_RATE_HZ;
        seconds->ring[i].quality = SLW_QUALITY_GAP;
    }
}

// Dwelling on one limit proves nothing: clipped R waves do, and so may a clean baseline. Limits
// that one second shows to be rails are kept until the signal passes them, or makes the same
// lesser swing several times running, as ECG does.
static bool is_clipped(slw_seconds_t *seconds, slw_second_t *second) {
    const slw_extremes_t *extremes = &seconds->extremes;
    const bool dwells_high = extremes->at_high > seconds->dwell_samples;
    const bool dwells_low = extremes->at_low > seconds->dwell_samples;
    const bool moves = second->range >= SLW_LEAST_RANGE;
    second->dwells = dwells_high || dwells_low;
    if (dwells_high && dwells_low && moves) {
        seconds->high_rail = extremes->high;
        seconds->low_rail = extremes->low;
        seconds->repeats_left = REPEATS;
        return true;
    }
    if (extremes->high > seconds->high_rail || extremes->low < seconds->low_rail) {
        seconds->repeats_left = 0;
    }
    if (seconds->repeats_left == 0 || !((dwells_high && extremes->high == seconds->high_rail) ||
                                        (dwells_low && extremes->low == seconds->low_rail))) {
        return !moves && slw_abs(extremes->high) == SLW_MAX_SAMPLE;
    }
    if (moves) {
        const bool repeats = slw_are_alike(second->range, seconds->last_range) &&
                             second->range != (uint32_t)(seconds->high_rail - seconds->low_rail);
        seconds->repeats_left = repeats ? seconds->repeats_left - 1 : REPEATS;
        seconds->last_range = second->range;
    }
    return true;
}

void slw_seconds_close(slw_seconds_t *seconds, uint32_t number, int32_t last) {
    slw_extremes_t *extremes = &seconds->extremes;
    slw_second_t *second = slw_second(seconds, number);
    second->range = (uint32_t)slw_max(extremes->high - extremes->low, 0);
    second->is_still = second->range < slw_abs(last - seconds->previous_last) + SLW_LEAST_RANGE;
    second->dwells = false;
    second->quality = second->lost > SLW_ECG_RATE_HZ / 2 ? SLW_QUALITY_GAP
                      : is_clipped(seconds, second)      ? SLW_QUALITY_CLIPPED
                                                         : SLW_QUALITY_GOOD;
    second->floor += (uint32_t)(seconds->heights / 512) + ROUNDING_FLOOR;

    clear(extremes);
    seconds->previous_last = last;
    seconds->heights = 0;
    slw_second_t *next = slw_second(seconds, number + 1);
    next->peak = 0;
    next->floor = 0;
    next->lost = 0;
}

#include "ecg/seconds.h"

#include "sleepwarp/night.h"

enum {
    RAIL_MEMORY_S = 10,
    ROUNDING_FLOOR = 5 // about the height of a one-count step
};

// One limit alone proves nothing: clipped R waves dwell on one, and so may a clean baseline.
static bool is_clipped(slw_seconds_t *seconds, slw_second_t *second) {
    const slw_extremes_t *extremes = &seconds->extremes;
    const bool dwells_high = extremes->at_high > extremes->count * 3 / 16;
    const bool dwells_low = extremes->at_low > extremes->count * 3 / 16;
    second->dwells = dwells_high || dwells_low;
    if (dwells_high && dwells_low && second->range >= SLW_LEAST_RANGE) {
        seconds->high_rail = extremes->high;
        seconds->low_rail = extremes->low;
        seconds->rails_left_s = RAIL_MEMORY_S;
    }
    if (seconds->rails_left_s == 0 || extremes->high > seconds->high_rail ||
        extremes->low < seconds->low_rail) {
        seconds->rails_left_s = 0;
        return second->range == 0 && slw_abs(extremes->high) == SLW_MAX_SAMPLE;
    }
    seconds->rails_left_s--;
    return (dwells_high && extremes->high == seconds->high_rail) ||
           (dwells_low && extremes->low == seconds->low_rail);
}

void slw_seconds_close(slw_seconds_t *seconds, uint32_t number, int32_t last) {
    slw_extremes_t *extremes = &seconds->extremes;
    slw_second_t *second = slw_second(seconds, number);
    second->range = extremes->count == 0 ? 0 : (uint32_t)(extremes->high - extremes->low);
    second->is_still = second->range < slw_abs(last - extremes->first) + SLW_LEAST_RANGE;
    second->dwells = false;
    second->quality = second->lost > SLW_ECG_RATE_HZ / 2 ? SLW_QUALITY_GAP
                      : is_clipped(seconds, second)      ? SLW_QUALITY_CLIPPED
                                                         : SLW_QUALITY_GOOD;
    second->floor += (uint32_t)(seconds->heights / 512) + ROUNDING_FLOOR;

    extremes->count = 0;
    seconds->heights = 0;
    slw_second_t *next = slw_second(seconds, number + 1);
    next->peak = 0;
    next->floor = 0;
    next->lost = 0;
}

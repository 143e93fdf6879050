#include "ecg/seconds.h"

#include "base/statistics.h"
#include "sleepwarp/night.h"

// Evidence is in octaves of contrast, Q12.
enum {
    EVEN_CONTRAST_Q12 = 9600,
    MOST_FOR = 2048,
    MOST_AGAINST = 4096,
    CHANGE_COST = 4096,
    DOUBT = 1024,
    BEATLESS_RATIO = 4,
    SWAMPED_RATIO = 2,
    MOST_LOST = 5,
    RAIL_MEMORY_S = 30
};

static int32_t clamp(int32_t value, int32_t low, int32_t high) {
    return value < low ? low : value > high ? high : value;
}

// One limit alone proves nothing: clipped R waves dwell on one, and so may a clean baseline.
static bool is_clipped(slw_seconds_t *seconds, uint32_t range) {
    const slw_extremes_t *extremes = &seconds->extremes;
    const bool dwells_high = extremes->at_high > extremes->count / 5;
    const bool dwells_low = extremes->at_low > extremes->count / 5;
    if (dwells_high && dwells_low && range >= SLW_LEAST_QRS_COUNTS) {
        seconds->high_rail = extremes->high;
        seconds->low_rail = extremes->low;
        seconds->rails_left_s = RAIL_MEMORY_S;
    }
    if (seconds->rails_left_s == 0 || extremes->high > seconds->high_rail ||
        extremes->low < seconds->low_rail) {
        seconds->rails_left_s = 0;
        return range == 0 && slw_abs(extremes->high) == SLW_MAX_SAMPLE;
    }
    seconds->rails_left_s--;
    return (dwells_high && extremes->high == seconds->high_rail) ||
           (dwells_low && extremes->low == seconds->low_rail);
}

void slw_seconds_close(slw_seconds_t *seconds, uint32_t number, int32_t last) {
    slw_extremes_t *extremes = &seconds->extremes;
    slw_second_t *second = slw_second(seconds, number);
    second->range = extremes->count == 0 ? 0 : (uint32_t)(extremes->high - extremes->low);
    if (second->lost > SLW_ECG_RATE_HZ / 2 || extremes->count == 0) {
        second->quality = SLW_QUALITY_GAP;
    } else if (is_clipped(seconds, second->range)) {
        second->quality = SLW_QUALITY_CLIPPED;
    } else if (second->range < slw_abs(last - extremes->first) + SLW_LEAST_QRS_COUNTS) {
        second->quality = SLW_QUALITY_FLAT;
    } else {
        second->quality = SLW_QUALITY_GOOD;
    }
    extremes->count = 0;
}

// ECG falls quiet between its peaks, and noise does not. A second that lies between two slow
// beats says nothing, nor does one whose floor a gap has lowered.
static int32_t weigh(slw_seconds_t *seconds, uint32_t number) {
    const slw_second_t *second = slw_second(seconds, number);
    if (second->quality == SLW_QUALITY_CLIPPED) {
        return -2 * CHANGE_COST - 1;
    }
    if (second->lost > MOST_LOST ||
        second->peak < slw_second(seconds, number - 1)->peak / BEATLESS_RATIO) {
        return 0;
    }
    const int32_t contrast_q12 = slw_log2_q12(second->peak) - slw_log2_q12(second->floor);
    return clamp(contrast_q12 - EVEN_CONTRAST_Q12, -MOST_AGAINST, MOST_FOR);
}

// What one side says for ECG, after one more second. Anything may lie beyond a gap.
static int32_t carry(int32_t belief, const slw_second_t *second) {
    return second->lost == SLW_ECG_RATE_HZ
               ? -DOUBT
               : clamp(belief + second->evidence, -CHANGE_COST, CHANGE_COST);
}

static void find_level(slw_seconds_t *seconds, uint32_t number) {
    int32_t peaks[2 * SLW_SECONDS_AHEAD + 1];
    int32_t sizes[2 * SLW_SECONDS_AHEAD + 1];
    uint32_t count = 0;
    for (uint32_t i = 0; i <= 2 * SLW_SECONDS_AHEAD; i++) {
        const slw_second_t *other = slw_second(seconds, number - SLW_SECONDS_AHEAD + i);
        if (other->evidence > 0) {
            peaks[count] = (int32_t)other->peak;
            sizes[count++] = (int32_t)other->size;
        }
    }
    slw_second_t *second = slw_second(seconds, number);
    second->level = count < 2 ? 0 : (uint32_t)slw_median(peaks, count);
    second->strength = count < 2 ? 0 : (uint32_t)slw_median(sizes, count);
}

// The likeliest path through two states, ECG or not, where each change of state has a cost.
void slw_seconds_judge(slw_seconds_t *seconds, uint32_t number) {
    slw_second(seconds, number + SLW_SECONDS_AHEAD)->evidence =
        weigh(seconds, number + SLW_SECONDS_AHEAD);
    find_level(seconds, number);
    int32_t ahead = 0;
    for (uint32_t i = SLW_SECONDS_AHEAD; i > 0; i--) {
        ahead = carry(ahead, slw_second(seconds, number + i));
    }
    slw_second_t *second = slw_second(seconds, number);
    if (seconds->belief + second->evidence + ahead < 0 ||
        second->floor * SWAMPED_RATIO >= second->level) {
        second->level = 0;
        second->strength = 0;
        if (second->quality == SLW_QUALITY_GOOD) {
            second->quality = SLW_QUALITY_NOISE;
        }
    }
    seconds->belief = carry(seconds->belief, second);
}

#include "ecg/quality.h"

#include "base/statistics.h"

// Evidence is in octaves, Q12, by which a second's peak stands more than four times above its
// floor.
enum {
    EVEN_CONTRAST = 8192,
    MOST_FOR = 2048,
    MOST_AGAINST = 4096,
    CHANGE_COST = 2560,
    DOUBT = 512 // against ECG beyond a gap, and for each second of a pause
};

enum {
    MOST_LOST = 5,   // samples; more would lower the floor
    WIDEST_RANGE = 8 // times the strength
};

static int32_t clamp(int32_t value, int32_t low, int32_t high) {
    return value < low ? low : value > high ? high : value;
}

static bool is_beatless(const slw_second_t *second, uint32_t level) {
    return second->peak * SLW_LEVEL_TO_LEAST < level;
}

// ECG falls quiet between its peaks, and noise does not. A second between two slow beats says
// nothing. Noise that rests on a rail falls quiet too, but its peaks do not repeat.
static int32_t weigh(slw_seconds_t *seconds, uint32_t number) {
    const slw_second_t *second = slw_second(seconds, number);
    const uint32_t before = slw_second(seconds, number - 1)->peak;
    const uint32_t earlier = slw_second(seconds, number - 2)->peak;
    if (second->quality == SLW_QUALITY_CLIPPED) {
        return -2 * CHANGE_COST - 1;
    }
    if (second->lost > MOST_LOST || is_beatless(second, before)) {
        return 0;
    }
    if (second->dwells && (before | earlier) != 0 && !slw_are_alike(second->peak, before) &&
        !slw_are_alike(second->peak, earlier)) {
        return -MOST_AGAINST;
    }
    const int32_t excess = slw_log2_q12(second->peak) - slw_log2_q12(second->floor) - EVEN_CONTRAST;
    return clamp(excess < 0 ? 2 * excess : excess, -MOST_AGAINST, MOST_FOR);
}

// A quiet second among beats may be a pause of the heart, so it counts for little.
static int32_t evidence_at(const slw_second_t *second, uint32_t level) {
    return is_beatless(second, level) && !second->dwells ? slw_max(second->evidence, -DOUBT)
                                                         : second->evidence;
}

// What one side says for ECG, after one more second.
static int32_t carry(int32_t belief, const slw_second_t *second, uint32_t level) {
    return second->lost == SLW_ECG_RATE_HZ
               ? -DOUBT
               : clamp(belief + evidence_at(second, level), -CHANGE_COST, CHANGE_COST);
}

// Medians ignore an artefact, and follow a change of gain at once. One peak alone sets no level.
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

// Follows the likeliest path through two states, ECG or not, where each change has a cost.
static bool is_likely_ecg(slw_seconds_t *seconds, uint32_t number, int32_t *belief) {
    const slw_second_t *second = slw_second(seconds, number);
    int32_t ahead = 0;
    for (uint32_t i = SLW_SECONDS_AHEAD; i > 0; i--) {
        ahead = carry(ahead, slw_second(seconds, number + i), second->level);
    }
    const int32_t behind = *belief;
    *belief = carry(behind, second, second->level);
    return behind + evidence_at(second, second->level) + ahead >= 0;
}

// One second without a beat is normal at a slow rate; two running, or one that is dead, are not.
static bool is_empty(slw_seconds_t *seconds, uint32_t number) {
    const slw_second_t *second = slw_second(seconds, number);
    return is_beatless(second, second->level) &&
           (second->range < SLW_LEAST_RANGE ||
            is_beatless(slw_second(seconds, number - 1), second->level) ||
            is_beatless(slw_second(seconds, number + 1), second->level));
}

void slw_ecg_judge_second(slw_seconds_t *seconds, uint32_t number, int32_t *belief) {
    const uint32_t newest = number + SLW_SECONDS_AHEAD;
    slw_second(seconds, newest)->evidence = (int16_t)weigh(seconds, newest);
    find_level(seconds, number);
    slw_second_t *second = slw_second(seconds, number);
    // The range means nothing across a gap, after which the signal may be anywhere.
    const bool is_swamped = second->floor >= second->level / 2 ||
                            (second->lost == 0 && second->range / WIDEST_RANGE > second->strength);
    if (!is_likely_ecg(seconds, number, belief) || is_swamped) {
        second->level = 0;
        second->strength = 0;
    }
    if (second->quality == SLW_QUALITY_GOOD && (second->level == 0 || is_empty(seconds, number))) {
        second->quality = second->is_still ? SLW_QUALITY_FLAT : SLW_QUALITY_NOISE;
    }
}

#include "frontend/evidence.h"

#include "base/fixed.h"
#include "base/statistics.h"

enum {
    SLOPE_STRIDE = 3, // slopes are taken every 0.3 s, over 0.6 s
    SLOPE_HALF_SAMPLES = 150,
    SLOPE_COUNT = 96,
    SLOPE_BITS = 10,        // so that three times a sum of products stays under 2^29
    LONGEST_SLOPE_LAG = 27, // 8.1 s
    SWELL_PARTS = 4,
    LEAST_SWELL = 4 // from the weakest part to the strongest
};
enum { RATE_MEANS = 6, RATE_SPAN_S = 5, RATE_SECONDS = 30, MIDDLE_SECONDS = 16 };
enum { LONGEST_RATE_LAG = 8, MOST_FILLED_CORNERS = 7 };
enum { LEAST_TYPICAL_COUNTS = 20, MOST_TYPICAL_COUNTS = 3000 };
enum {
    PULSE_FIELDS = SLW_EVIDENCE_IRREGULAR | SLW_EVIDENCE_CONSTANT |
    SLW_EVIDENCE_PULSE_MAX << SLW_EVIDENCE_PULSE_SHIFT
};

static int32_t sample_of_halves(const int32_t *first, const int32_t *second, uint32_t at) {
    return at < SLOPE_HALF_SAMPLES ? first[at] : second[at - SLOPE_HALF_SAMPLES];
}

static int32_t slope_at(const int32_t *first, const int32_t *second, uint32_t index) {
    return sample_of_halves(first, second, SLOPE_STRIDE * (index + 2)) -
           sample_of_halves(first, second, SLOPE_STRIDE * index);
}

static bool swells_and_fades(const int16_t *slopes) {
    uint32_t least = UINT32_MAX;
    uint32_t most = 0;
    for (uint32_t part = 0; part < SWELL_PARTS; part++) {
        uint32_t sum = 0;
        for (uint32_t i = 0; i < SLOPE_COUNT / SWELL_PARTS; i++) {
            sum += slw_abs(*slopes++);
        }
        least = slw_umin(least, sum);
        most = slw_umax(most, sum);
    }
    return most > LEAST_SWELL * least;
}

// Whether the normalised autocorrelation, once it has been negative, rises above 2/3.
static bool repeats_itself(const int16_t *slopes) {
    int32_t energy = 0;
    bool was_negative = false;
    for (uint32_t i = 0; i < SLOPE_COUNT; i++) {
        energy += 2 * slopes[i] * slopes[i];
    }
    for (uint32_t lag = 1; lag <= LONGEST_SLOPE_LAG; lag++) {
        int32_t products = 0;
        energy -= slopes[lag - 1] * slopes[lag - 1];
        energy -= slopes[SLOPE_COUNT - lag] * slopes[SLOPE_COUNT - lag];
        for (uint32_t i = lag; i < SLOPE_COUNT; i++) {
            products += slopes[i] * slopes[i - lag];
        }
        if (was_negative && 3 * products > energy) {
            return true;
        }
        was_negative = was_negative || products < 0;
    }
    return false;
}

// Apnoea has no even rhythm, but unlike stationary noise it comes in bursts. Slopes are free of
// drift.
void slw_evidence_add_breathing(uint32_t *evidence, const int32_t *first_q5,
                                const int32_t *second_q5) {
    int16_t slopes[SLOPE_COUNT];
    uint32_t steepest = 0;
    for (uint32_t i = 0; i < SLOPE_COUNT; i++) {
        steepest = slw_umax(steepest, slw_abs(slope_at(first_q5, second_q5, i)));
    }
    const uint32_t shift = slw_excess_bits(steepest, SLOPE_BITS);
    for (uint32_t i = 0; i < SLOPE_COUNT; i++) {
        slopes[i] = (int16_t)(slope_at(first_q5, second_q5, i) >> shift);
    }
    if (swells_and_fades(slopes) || repeats_itself(slopes)) {
        *evidence |= SLW_EVIDENCE_BREATHING;
    }
}

static uint32_t pulse_field(int32_t pulse_q2) {
    return slw_umin((uint32_t)pulse_q2, SLW_EVIDENCE_PULSE_MAX) << SLW_EVIDENCE_PULSE_SHIFT;
}

// Ectopic and missed beats do not reach it. It sorts the values.
static uint32_t sum_of_middle_half(int32_t *values, uint32_t count) {
    uint32_t sum = 0;
    slw_sort(values, count);
    for (uint32_t i = count >> 2; i < count - (count >> 2); i++) {
        sum += (uint32_t)values[i];
    }
    return sum;
}

// Irregular: most intervals differ from the last by over 8 %, and over 55 % of the changes reverse
// the one before. Breathing can sway a young heart as far, but over several beats.
void slw_evidence_add_beats(uint32_t *evidence, int32_t *lengths_ms, uint32_t count) {
    uint32_t jumps = 0;
    uint32_t reversals = 0;
    int32_t last_change_ms = 0;
    for (uint32_t i = 1; i < count; i++) {
        const int32_t change_ms = lengths_ms[i] - lengths_ms[i - 1];
        jumps += 25 * slw_abs(change_ms) > (uint32_t)(lengths_ms[i] + lengths_ms[i - 1]) ? 1U : 0U;
        reversals += change_ms * last_change_ms < 0 ? 1U : 0U;
        last_change_ms = change_ms;
    }
    const bool irregular = count > 2 && 2 * jumps > count - 1 && 20 * reversals > 11 * (count - 2);
    const uint32_t sum_ms = sum_of_middle_half(lengths_ms, count);
    *evidence =
        (*evidence & ~(uint32_t)PULSE_FIELDS) | SLW_EVIDENCE_FROM_BEATS |
        (irregular ? (uint32_t)SLW_EVIDENCE_IRREGULAR : 0U) |
        pulse_field(slw_div_round((int32_t)(4 * 60000 * (count - 2 * (count >> 2))), sum_ms));
}

// Whether, at every lag from the first on, most seconds differ by more than the limit. A rate that
// sways with the breath comes back to its value a breath later, and apnoea's swings are slow.
static bool differs_at_every_lag(const int32_t *rates, uint32_t first_lag, uint32_t limit) {
    for (uint32_t lag = first_lag; lag <= LONGEST_RATE_LAG; lag++) {
        uint32_t differing = 0;
        for (uint32_t i = lag; i < RATE_SECONDS; i++) {
            differing += slw_abs(rates[i] - rates[i - lag]) > limit ? 1U : 0U;
        }
        if (2 * differing <= RATE_SECONDS - lag) {
            return false;
        }
    }
    return true;
}

// Whether the seconds only join or repeat readings that are 4 s or more apart.
static bool is_filled_in(const int32_t *rates) {
    uint32_t corners = 0;
    for (uint32_t i = 1; i < RATE_SECONDS - 1; i++) {
        const int32_t step = rates[i] - rates[i - 1];
        corners += step != 0 && slw_abs(rates[i + 1] - rates[i] - step) > 2 ? 1U : 0U;
    }
    return corners <= MOST_FILLED_CORNERS;
}

// Irregular: the rate differs from itself by over 6 % at every lag. Averaging shrinks that, so half
// is enough if the 5-s means zigzag: their second differences have a median of over 3 % of the rate
// and twice the change in a second, and a mean of over 1.1 times that of the first differences.
void slw_evidence_add_rate(uint32_t *evidence, const int32_t *rates) {
    int32_t sorted[RATE_SECONDS];
    int32_t sums[RATE_MEANS];
    int32_t bends[RATE_MEANS - 2];
    int32_t total = 0;
    uint32_t all_steps = 0;
    uint32_t all_bends = 0;
    uint32_t travel = 0; // from second to second
    if ((*evidence & SLW_EVIDENCE_FROM_BEATS) != 0) {
        return;
    }
    for (uint32_t i = 0; i < RATE_MEANS; i++) {
        int32_t sum = 0;
        for (uint32_t second = RATE_SPAN_S * i; second < RATE_SPAN_S * (i + 1); second++) {
            sorted[second] = rates[second];
            sum += rates[second];
            travel += second > 0 ? slw_abs(rates[second] - rates[second - 1]) : 0;
        }
        sums[i] = sum;
        total += sum;
        all_steps += i > 0 ? slw_abs(sum - sums[i - 1]) : 0;
        if (i > 1) {
            bends[i - 2] = (int32_t)slw_abs(sum - 2 * sums[i - 1] + sums[i - 2]);
            all_bends += (uint32_t)bends[i - 2];
        }
    }
    slw_sort(bends, RATE_MEANS - 2);
    const uint32_t middle_bends = (uint32_t)(bends[1] + bends[2]);
    const bool zigzags = 100 * middle_bends > (uint32_t)total && 29 * middle_bends > 20 * travel &&
                         25 * all_bends > 22 * all_steps;
    const uint32_t limit = slw_udiv((uint32_t)total, zigzags ? 1000 : 500); // of 30 seconds' sum
    const bool irregular = differs_at_every_lag(rates, is_filled_in(rates) ? 4 : 2, limit);
    *evidence |= (irregular ? (uint32_t)SLW_EVIDENCE_IRREGULAR : 0U) |
                 (travel == 0 ? (uint32_t)SLW_EVIDENCE_CONSTANT : 0U) |
                 pulse_field(slw_div_round(sum_of_middle_half(sorted, RATE_SECONDS),
                                           MIDDLE_SECONDS * 100 / 4));
}

void slw_evidence_add_counts(uint32_t *evidence, uint32_t counts) {
    const uint32_t size = (counts > 0 ? 1U : 0U) + (counts >= LEAST_TYPICAL_COUNTS ? 1U : 0U) +
                          (counts > MOST_TYPICAL_COUNTS ? 1U : 0U);
    *evidence |= size << SLW_EVIDENCE_COUNTS_SHIFT;
}

void slw_evidence_add_interval(uint32_t *evidence, slw_signal_t signal, uint32_t interval_ms) {
    const int32_t steps = slw_div_round(interval_ms, 1000 * SLW_EVIDENCE_INTERVAL_STEP_S);
    *evidence |= slw_umin((uint32_t)steps, SLW_EVIDENCE_INTERVAL_MAX)
                 << slw_evidence_interval_shift(signal);
}

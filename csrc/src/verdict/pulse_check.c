#include "base/fixed.h"
#include "base/statistics.h"
#include "verdict/checks.h"

// The median pulses of the real nights that these rules rest on are 48 to 92 a minute.
enum { SLOWEST_PULSE_Q2 = 4 * 38, FASTEST_PULSE_Q2 = 4 * 96, RAISED_PULSE_Q2 = 4 * 75 };
enum { STEADY_RANGE_Q2 = 4, CALM_RANGE_Q2 = 8, BLOCK_OUTLIERS = 2, LEAST_IRREGULAR_IN_BLOCK = 13 };
enum { PULSE_EPOCH_S = 30, LONG_STEADY_EPOCHS = 240 };

// A block is steady if its pulse keeps within one beat a minute, and at the last calm block's
// rate: a paced heart comes back to it after a spell of its own beats.
static void close_pulse_block(slw_pulse_check_t *check) {
    const int32_t median_q2 = slw_median(check->block_q2, SLW_PULSE_BLOCK);
    const int32_t range_q2 =
        check->block_q2[SLW_PULSE_BLOCK - 1 - BLOCK_OUTLIERS] - check->block_q2[BLOCK_OUTLIERS];
    const bool stays =
        check->last_median_q2 == 0 || slw_abs(median_q2 - check->last_median_q2) <= STEADY_RANGE_Q2;
    const uint32_t epochs = check->block_epochs;
    check->judged_epochs += epochs;
    check->steady_epochs += stays && range_q2 <= STEADY_RANGE_Q2 ? epochs : 0;
    check->calm_epochs += stays && range_q2 <= CALM_RANGE_Q2 ? epochs : 0;
    check->irregular_epochs += check->block_irregular >= LEAST_IRREGULAR_IN_BLOCK ? epochs : 0;
    if (range_q2 <= CALM_RANGE_Q2) {
        check->last_median_q2 = median_q2;
    }
    check->block_epochs = 0;
    check->block_irregular = 0;
    check->filled = 0;
}

// A run of so many whole epochs reaches into one more.
static bool outlasts_interval(uint32_t run, uint32_t longest_interval_s) {
    return (run + 1) * PULSE_EPOCH_S > longest_interval_s;
}

static void count_repeats(slw_pulse_check_t *check, uint32_t evidence,
                          uint32_t longest_interval_s) {
    const uint32_t pulse_q2 = slw_evidence_pulse_q2(evidence);
    const uint32_t before = pulse_q2 == check->last_pulse_q2 ? check->run : 0;
    check->run = (evidence & SLW_EVIDENCE_CONSTANT) != 0 ? before + 1 : 0;
    check->last_pulse_q2 = pulse_q2;
    if (check->run > 0 && outlasts_interval(check->run, longest_interval_s)) {
        check->repeated_epochs += outlasts_interval(before, longest_interval_s) ? 1 : check->run;
    }
}

void slw_pulse_check_add(slw_pulse_check_t *check, uint32_t evidence, uint32_t longest_interval_s) {
    const uint32_t pulse_q2 = slw_evidence_pulse_q2(evidence);
    const bool from_beats = (evidence & SLW_EVIDENCE_FROM_BEATS) != 0;
    const uint32_t interval_s =
        from_beats ? 0 : slw_evidence_interval_s(evidence, SLW_SIGNAL_HEART_RATE);
    check->epochs++;
    check->beat_epochs += from_beats ? 1U : 0U;
    check->extreme_epochs += pulse_q2 < SLOWEST_PULSE_Q2 || pulse_q2 > FASTEST_PULSE_Q2 ? 1U : 0U;
    check->raised_epochs += pulse_q2 >= RAISED_PULSE_Q2 ? 1U : 0U;
    // Timed readings say for themselves how far apart they are.
    count_repeats(check, interval_s == 0 ? evidence : 0, longest_interval_s);
    check->block_epochs++;
    // A block takes at most two pulses from one reading, or slow readings would look steady.
    if (2 * PULSE_EPOCH_S * (++check->skipped + 1) <= interval_s) {
        return;
    }
    check->skipped = 0;
    check->block_irregular += (evidence & SLW_EVIDENCE_IRREGULAR) != 0 ? 1U : 0U;
    check->block_q2[check->filled++] = (int32_t)pulse_q2;
    if (check->filled == SLW_PULSE_BLOCK) {
        close_pulse_block(check);
    }
}

// The calm range is for a pacemaker seen through a noisy sensor.
uint32_t slw_pulse_check_steady(const slw_pulse_check_t *check) {
    if (check->calm_epochs >= 4 * SLW_PULSE_BLOCK &&
        4 * check->calm_epochs >= 3 * check->judged_epochs) {
        return check->calm_epochs;
    }
    const uint32_t steady = check->steady_epochs;
    const uint32_t least_share = steady >= LONG_STEADY_EPOCHS ? 5 : 3; // one in so many
    return steady >= 4 * SLW_PULSE_BLOCK && least_share * steady >= check->judged_epochs ? steady
                                                                                         : 0;
}

// A rate shows the rhythm less surely than beats do, so more of the night must agree.
uint32_t slw_pulse_check_irregular(const slw_pulse_check_t *check) {
    const uint32_t tenths = 2 * check->beat_epochs > check->epochs ? 1 : 4;
    return 10 * check->irregular_epochs >= tenths * check->judged_epochs ? check->irregular_epochs
                                                                         : 0;
}

uint32_t slw_pulse_check_extreme(const slw_pulse_check_t *check) {
    return 3 * check->extreme_epochs >= check->epochs ? check->extreme_epochs : 0;
}

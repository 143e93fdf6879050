#include "verdict/checks.h"

// Real sleepers moved in at least 1 epoch of 26, and spent at most 92 minutes of a night in still
// runs of an hour or more.
enum { RESTING_RUN = 40, IDLE_RUN = 120, MOST_IDLE_EPOCHS = 420, LEAST_MOVING_SHARE = 50 };
enum { LEAST_MOVING_EPOCHS = 10, LONGEST_FINE_COUNT_S = 144 };

// What an epoch adds to the time in runs of at least that length.
static uint32_t gained_by_run(uint32_t run, uint32_t length) {
    return run == length ? length : (run > length ? 1U : 0U);
}

void slw_movement_check_add(slw_movement_check_t *check, uint32_t evidence) {
    const uint32_t size = evidence >> SLW_EVIDENCE_COUNTS_SHIFT & SLW_COUNTS_LARGE;
    const bool follows_count = check->epochs != 0 && check->still_run == 0;
    check->continued += follows_count && size != SLW_COUNTS_NONE ? 1U : 0U;
    check->shared +=
        slw_evidence_interval_s(evidence, SLW_SIGNAL_ACTIVITY) > LONGEST_FINE_COUNT_S ? 1U : 0U;
    check->epochs++;
    check->sizes[size]++;
    check->still_run = size == SLW_COUNTS_NONE ? check->still_run + 1 : 0;
    check->resting_epochs += gained_by_run(check->still_run, RESTING_RUN);
    check->idle_epochs += gained_by_run(check->still_run, IDLE_RUN);
}

uint32_t slw_movement_check_not_worn(const slw_movement_check_t *check, bool has_pulse) {
    const uint32_t still = check->sizes[SLW_COUNTS_NONE];
    if (check->epochs >= (has_pulse ? 2U : 1U) * IDLE_RUN &&
        LEAST_MOVING_SHARE * (check->epochs - still) < check->epochs) {
        return still;
    }
    const uint32_t idle = check->idle_epochs;
    return idle >= MOST_IDLE_EPOCHS && 4 * idle >= check->epochs ? idle : 0;
}

// Knocks on a table come singly. Of real sleepers' epochs with a count, 19 % or more followed
// another.
uint32_t slw_movement_check_knocked(const slw_movement_check_t *check) {
    const uint32_t still = check->sizes[SLW_COUNTS_NONE];
    return check->epochs >= 4 * IDLE_RUN && 25 * check->continued < check->epochs - still ? still
                                                                                          : 0;
}

uint32_t slw_movement_check_restless(const slw_movement_check_t *check) {
    const bool restless =
        check->epochs >= 2 * IDLE_RUN && 20 * check->resting_epochs < 3 * check->epochs;
    return restless ? check->epochs - check->resting_epochs : 0;
}

// ActiGraph's counts at night are zero in most epochs, and some hundreds in one with movement.
// A count over minutes spreads thinly over many.
uint32_t slw_movement_check_off_scale(const slw_movement_check_t *check) {
    const uint32_t moving = check->epochs - check->sizes[SLW_COUNTS_NONE];
    const bool is_thin =
        5 * moving > 3 * check->epochs || 2 * check->sizes[SLW_COUNTS_SMALL] > moving;
    const bool off_scale = (is_thin && 2 * check->shared < check->epochs) ||
                           2 * check->sizes[SLW_COUNTS_LARGE] > moving;
    return moving >= LEAST_MOVING_EPOCHS && off_scale ? moving : 0;
}

// Page's cumulative sum test. Each epoch is evidence for or against rest; a period runs from where
// the sum leaves zero to where it peaks. docs/days.md gives the rules and their reasons.
#include "rest/evidence.h"

#include "base/fixed.h"

enum {
    REST_ENOUGH = 120, // the evidence of an hour without a movement
    REST_LIKELY = 30,
    REST_CLOSING_EPOCHS = 20, // ten still minutes, the usual end of sleep in actigraphy
    REST_ENDING_FALL = 400,   // about an hour of being up
    REST_NAP_EPOCHS = 360,    // a shorter period must show in the pulse too, if there is one
    REST_QUIET_EPOCHS = 240,
    REST_QUIET_AFTER_PULSE_EPOCHS = 60,
    REST_EPOCHS_PER_MOVEMENT = 64 // sleepers move more often; a table is bumped less
};

// Struct assignment may call memcpy.
static void rest_copy(slw_rest_tally_t *to, const slw_rest_tally_t *from) {
    to->epochs = from->epochs;
    to->with_counts = from->with_counts;
    to->with_pulse = from->with_pulse;
    to->compared = from->compared;
    to->low = from->low;
    to->evidence = from->evidence;
}

// Volatile, or the compiler may call memset.
static void rest_clear(volatile void *bytes, size_t size) {
    while (size-- > 0) {
        ((volatile uint8_t *)bytes)[size] = 0;
    }
}

void slw_rest_open(slw_rest_t *rest, uint32_t up_pulse) {
    rest_clear(rest, sizeof *rest);
    slw_rest_wearer_init(&rest->wearer, up_pulse);
}

static bool rest_was_worn(const slw_rest_tally_t *tally) {
    return 4 * tally->with_pulse >= tally->epochs ||
           REST_EPOCHS_PER_MOVEMENT * tally->with_counts >= tally->epochs;
}

static bool rest_is_period(const slw_rest_tally_t *tally) {
    return tally->evidence >= REST_ENOUGH && tally->epochs >= SLW_REST_MIN_EPOCHS &&
           rest_was_worn(tally) &&
           (tally->epochs >= REST_NAP_EPOCHS || 4 * tally->low >= tally->compared);
}

static bool rest_is_off(const slw_rest_t *rest) {
    return rest->quiet_epochs >=
           (rest->quiet_after_pulse ? REST_QUIET_AFTER_PULSE_EPOCHS : REST_QUIET_EPOCHS);
}

bool slw_rest_finish(slw_rest_t *rest, slw_rest_period_t *ended) {
    if (rest->so_far.epochs == 0) {
        return false;
    }
    const bool is_period = rest_is_period(&rest->best);
    const bool was_on_table = rest->best.evidence >= REST_ENOUGH && !rest_was_worn(&rest->best);
    if (is_period) {
        ended->first = rest->since;
        ended->end = rest->since + rest->best.epochs;
    }
    rest->state = was_on_table ? SLW_REST_NOT_WORN : SLW_REST_UP;
    rest->since += is_period ? rest->best.epochs : 0U;
    rest_clear(&rest->so_far, sizeof rest->so_far);
    rest_copy(&rest->best, &rest->so_far);
    rest_copy(&rest->best_before_quiet, &rest->so_far);
    return is_period;
}

// Stillness that proves to be a device put down takes back the evidence that it gave.
static void rest_watch_wear(slw_rest_t *rest, const slw_rest_epoch_t *epoch, bool has_pulse) {
    if (epoch->log_counts_q10 > 0 || epoch->pulse_q7 > 0) {
        rest->quiet_epochs = 0;
        rest->quiet_after_pulse = has_pulse;
        rest_copy(&rest->best_before_quiet, &rest->best);
        return;
    }
    rest->quiet_epochs++;
    if (rest_is_off(rest)) {
        rest_copy(&rest->best, &rest->best_before_quiet);
        rest->so_far.evidence = (int16_t)slw_min(rest->so_far.evidence, rest->best.evidence);
        rest->trough = rest->so_far.evidence;
    }
}

// A period ends within SLW_REST_MAX_EPOCHS and REST_ENDING_FALL, so no tally can overflow.
static void rest_count(slw_rest_t *rest, bool has_counts, const slw_rest_signs_t *signs) {
    slw_rest_tally_t *so_far = &rest->so_far;
    so_far->epochs++;
    so_far->with_counts = (uint16_t)(so_far->with_counts + has_counts);
    so_far->with_pulse = (uint16_t)(so_far->with_pulse + signs->has_pulse);
    so_far->compared = (uint16_t)(so_far->compared + signs->is_compared);
    so_far->low = (uint16_t)(so_far->low + signs->is_low);
    so_far->evidence = (int16_t)(so_far->evidence + signs->evidence);
    rest->trough = (int16_t)slw_min(rest->trough, so_far->evidence);
    // Rest after a long awakening belongs to the period, even if it would never regain the peak.
    const bool is_due = so_far->epochs - rest->best.epochs >= SLW_REST_MAX_LAG_EPOCHS;
    const bool has_resumed =
        so_far->evidence - rest->trough >= (is_due ? REST_LIKELY : REST_ENOUGH);
    const bool is_calm =
        rest->still_epochs == REST_CLOSING_EPOCHS || rest->best.evidence < REST_ENOUGH;
    const int32_t to_beat = rest->best.evidence + (is_calm ? 0 : REST_LIKELY);
    if (has_resumed || (signs->evidence > 0 && so_far->evidence >= to_beat)) {
        so_far->evidence = (int16_t)slw_max(so_far->evidence, rest->best.evidence);
        rest->trough = so_far->evidence;
        rest_copy(&rest->best, so_far);
    }
}

static bool rest_is_over(const slw_rest_t *rest) {
    const slw_rest_tally_t *so_far = &rest->so_far;
    return (!rest_is_period(&rest->best) && (so_far->evidence <= 0 || rest_is_off(rest))) ||
           rest->best.evidence - so_far->evidence >= REST_ENDING_FALL ||
           so_far->epochs - rest->best.epochs >= SLW_REST_MAX_LAG_EPOCHS ||
           so_far->epochs >= SLW_REST_MAX_EPOCHS;
}

static bool rest_take(slw_rest_t *rest, const slw_rest_epoch_t *epoch, slw_rest_period_t *ended) {
    slw_rest_signs_t signs;
    const uint32_t now = rest->epoch++;
    slw_rest_weigh(&rest->wearer, epoch, rest->so_far.evidence < REST_LIKELY, &signs);
    rest_watch_wear(rest, epoch, signs.has_pulse);
    signs.evidence = rest_is_off(rest) ? 0 : signs.evidence;
    rest->still_epochs = (uint8_t)(signs.evidence < 0 ? 0
                                                      : slw_min(rest->still_epochs + signs.evidence,
                                                                REST_CLOSING_EPOCHS));
    bool has_ended = false;
    if (rest->so_far.epochs > 0 || signs.evidence > 0) {
        rest->since = now - rest->so_far.epochs;
        rest_count(rest, epoch->log_counts_q10 > 0, &signs);
        rest->state = rest_is_period(&rest->best) ? SLW_REST_RESTING : SLW_REST_SETTLING;
        if (!rest_is_over(rest)) {
            return false;
        }
        has_ended = slw_rest_finish(rest, ended);
    } else if (rest->state == SLW_REST_NOT_WORN && !rest_is_off(rest)) {
        rest->state = SLW_REST_UP;
        rest->since = now;
    }
    if (rest_is_off(rest) && rest->state != SLW_REST_NOT_WORN) {
        rest->state = SLW_REST_NOT_WORN;
        rest->since = rest->epoch - rest->quiet_epochs;
    }
    return has_ended;
}

bool slw_rest_push(slw_rest_t *rest, int32_t counts, int32_t pulse, slw_rest_period_t *ended) {
    slw_rest_epoch_t epoch;
    slw_rest_epoch_of_values(counts, pulse, &epoch);
    return rest_take(rest, &epoch, ended);
}

bool slw_rest_feed(slw_rest_t *rest, const slw_model_t *model, const slw_row_t *row,
                   slw_rest_period_t *ended) {
    slw_rest_epoch_t epoch;
    slw_rest_epoch_of_row(model, row, &epoch);
    return rest_take(rest, &epoch, ended);
}

slw_rest_state_t slw_rest_state(const slw_rest_t *rest) {
    return (slw_rest_state_t)rest->state;
}

uint32_t slw_rest_since(const slw_rest_t *rest) {
    return rest->since;
}

#include "rest/evidence.h"

#include "base/fixed.h"
#include "model/layout.h"

enum {
    REST_STILL = 1,
    REST_SMALL_MOVEMENT = -1, // under half the wearer's typical one
    REST_MOVEMENT = -5,       // so rest has these in under a sixth of its epochs
    REST_PULSE_NOT_LOW = -3,
    REST_LOW_PULSE_PERCENT = 87,
    REST_HIGHEST_PULSE_Q7 = 120 * 128,
    REST_PULSE_HOLD_EPOCHS = 21, // readings may be ten minutes apart
    REST_LEARNING_EPOCHS = 120,
    REST_MEMORY_EPOCHS = 1024,
    REST_OCTAVE_Q10 = 1024,
    REST_UNKNOWN = -1
};

static int32_t rest_pulse_q7(int32_t hundredths) {
    const bool plausible = hundredths >= 2500 && hundredths <= 22000;
    return plausible ? slw_div_round(128 * hundredths, 100) : REST_UNKNOWN;
}

void slw_rest_epoch_of_values(int32_t counts, int32_t pulse, slw_rest_epoch_t *epoch) {
    epoch->log_counts_q10 =
        counts < 0 ? REST_UNKNOWN : (slw_log2_q12((uint32_t)counts + 1) + 2) >> 2;
    epoch->pulse_q7 = rest_pulse_q7(pulse);
}

static int32_t rest_value(const slw_model_t *model, const slw_row_t *row, slw_feature_t feature) {
    const int32_t column = slw_model_column(model, feature);
    return row != NULL && column >= 0 ? row->values[column] : REST_UNKNOWN;
}

static bool rest_has(const slw_model_t *model, slw_feature_t feature) {
    return slw_model_column(model, feature) >= 0;
}

void slw_rest_epoch_of_row(const slw_model_t *model, const slw_row_t *row,
                           slw_rest_epoch_t *epoch) {
    // A row has no counts after two hours without one, but they are known to be 0.
    const bool is_motionless = row != NULL && rest_has(model, SLW_FEATURE_ACTIVITY_COUNTS) &&
                               row->quality[SLW_SIGNAL_ACTIVITY] == SLW_QUALITY_NOT_WORN;
    epoch->log_counts_q10 = is_motionless ? 0 : rest_value(model, row, SLW_FEATURE_ACTIVITY_COUNTS);
    epoch->pulse_q7 = rest_value(model, row,
                                 rest_has(model, SLW_FEATURE_HR_MEAN) ? SLW_FEATURE_HR_MEAN
                                                                      : SLW_FEATURE_HRV_RATE);
}

bool slw_rest_can_feed(const slw_model_t *model) {
    return rest_has(model, SLW_FEATURE_ACTIVITY_COUNTS) || rest_has(model, SLW_FEATURE_HR_MEAN) ||
           rest_has(model, SLW_FEATURE_HRV_RATE);
}

// The plain mean at first, and then one that forgets. Values fit 15 bits.
static void rest_learn(slw_rest_mean_t *mean, int32_t value) {
    mean->count = slw_umin(mean->count + 1, REST_MEMORY_EPOCHS);
    mean->mean_q8 += slw_div_round(256 * value - mean->mean_q8, mean->count);
}

void slw_rest_wearer_init(slw_rest_wearer_t *wearer, uint32_t up_pulse) {
    const int32_t pulse_q7 = rest_pulse_q7((int32_t)slw_umin(up_pulse, INT32_MAX));
    wearer->log_floor_q10 = INT16_MAX;
    if (pulse_q7 > 0) {
        wearer->up_pulse.mean_q8 = 256 * pulse_q7;
        wearer->up_pulse.count = REST_MEMORY_EPOCHS;
    }
}

// Some sensors never count 0, and counts over minutes seldom do. So a count is no movement if it is
// under an eighth of the typical one, or under a quarter and near the sensor's floor. That floor is
// the least count, and rises by an octave in eight hours.
static int32_t rest_weigh_counts(slw_rest_wearer_t *wearer, int32_t log_counts_q10) {
    const int32_t log_q10 = slw_min(log_counts_q10, INT16_MAX);
    const int32_t under_typical_q10 = (wearer->log_movement.mean_q8 >> 8) - log_q10;
    wearer->log_floor_q10 = (uint16_t)slw_min(wearer->log_floor_q10 + 1, log_q10);
    const bool is_near_floor = log_q10 <= wearer->log_floor_q10 + 2 * REST_OCTAVE_Q10;
    if (log_q10 == 0 || under_typical_q10 > (is_near_floor ? 2 : 3) * REST_OCTAVE_Q10) {
        return REST_STILL;
    }
    rest_learn(&wearer->log_movement, log_q10);
    return under_typical_q10 > REST_OCTAVE_Q10 ? REST_SMALL_MOVEMENT : REST_MOVEMENT;
}

// Movement decides where it is known, since a paced or a feverish heart does not slow at night.
void slw_rest_weigh(slw_rest_wearer_t *wearer, const slw_rest_epoch_t *epoch, bool may_be_up,
                    slw_rest_signs_t *signs) {
    if (epoch->pulse_q7 > 0) {
        wearer->pulse_q7 = (uint16_t)epoch->pulse_q7;
        wearer->pulse_hold = REST_PULSE_HOLD_EPOCHS;
    } else if (wearer->pulse_hold > 0) {
        wearer->pulse_hold--;
    }
    signs->has_pulse = wearer->pulse_hold > 0;
    signs->is_compared = signs->has_pulse && wearer->up_pulse.count >= REST_LEARNING_EPOCHS;
    signs->is_low = signs->is_compared && 100 * 256 * wearer->pulse_q7 <
                                              REST_LOW_PULSE_PERCENT * wearer->up_pulse.mean_q8;
    const bool knows_counts = epoch->log_counts_q10 >= 0;
    if (knows_counts) {
        signs->evidence = rest_weigh_counts(wearer, epoch->log_counts_q10);
    } else {
        signs->evidence = signs->is_low ? REST_STILL : signs->is_compared ? REST_PULSE_NOT_LOW : 0;
    }
    if (signs->has_pulse && may_be_up && (!knows_counts || signs->evidence < 0)) {
        rest_learn(&wearer->up_pulse, wearer->pulse_q7);
    }
    if (signs->has_pulse && wearer->pulse_q7 > REST_HIGHEST_PULSE_Q7) {
        signs->evidence = slw_min(signs->evidence, REST_PULSE_NOT_LOW);
    }
}

uint32_t slw_rest_up_pulse(const slw_rest_t *rest) {
    const slw_rest_mean_t *pulse = &rest->wearer.up_pulse;
    const bool is_known = pulse->count >= REST_LEARNING_EPOCHS;
    return is_known ? (uint32_t)slw_div_round(100 * pulse->mean_q8, 128 * 256) : 0;
}

#include "score/classifier.h"

#include "base/fixed.h"
#include "score/discriminant.h"

size_t slw_classifier_bytes(const slw_model_t *model, slw_role_t role) {
    slw_weights_t weights;
    if (slw_model_class_count(model) == 0 || !slw_find_weights(model, role, 0, &weights)) {
        return 0;
    }
    return slw_aligned(sizeof(int16_t) * slw_smoothed_count(model));
}

void slw_classifier_init(slw_classifier_t *classifier, const slw_model_t *model, slw_role_t role,
                         slw_arena_t *arena) {
    classifier->model = model;
    classifier->role = (uint8_t)role;
    classifier->smoothed_q12 = slw_arena_take(arena, sizeof(int16_t) * slw_smoothed_count(model));
}

// A straight line between knots, and level after the last.
static int32_t log_prior_q16(const slw_model_t *model, uint32_t index, uint32_t epoch) {
    const uint8_t *priors = slw_section(model, SLW_SECTION_PRIORS);
    const size_t knot_bytes = (size_t)2 * slw_model_class_count(model);
    const uint32_t spacing = slw_get_u16(priors);
    const uint32_t last = slw_prior_knot_count(model) - 1;
    const uint32_t knot = slw_umin(slw_udiv(epoch, spacing), last);
    const uint8_t *at = priors + SLW_PRIORS_HEADER_BYTES + knot * knot_bytes + (size_t)2 * index;
    const int32_t before_q16 = slw_get_i16(at) * 64;
    if (knot == last) {
        return before_q16;
    }
    const int32_t rise_q16 = slw_get_i16(at + knot_bytes) * 64 - before_q16;
    return before_q16 +
           slw_div_round(slw_mul(rise_q16, (int32_t)(epoch - knot * spacing)), spacing);
}

static void write_probabilities(slw_result_t *result, uint32_t classes) {
    uint32_t best = 0;
    for (uint32_t i = 1; i < classes; i++) {
        best = result->score_q16[i] > result->score_q16[best] ? i : best;
    }
    uint32_t odds_q15[SLW_MAX_CLASSES];
    uint32_t total_q15 = 0;
    for (uint32_t i = 0; i < classes; i++) {
        odds_q15[i] =
            slw_exp_neg_q15((uint32_t)result->score_q16[best] - (uint32_t)result->score_q16[i]);
        total_q15 += odds_q15[i];
    }
    uint32_t rest_q15 = 1U << 15;
    for (uint32_t i = 0; i < classes; i++) {
        result->probability_q15[i] = (uint16_t)slw_udiv(odds_q15[i] << 15, total_q15);
        rest_q15 -= result->probability_q15[i];
    }
    result->probability_q15[best] = (uint16_t)(result->probability_q15[best] + rest_q15);
}

static void clear_result(slw_result_t *result, uint32_t epoch) {
    result->epoch = epoch;
    result->stage = SLW_STAGE_UNSCORED;
    for (size_t i = 0; i < SLW_MAX_CLASSES; i++) {
        result->score_q16[i] = 0;
        result->probability_q15[i] = 0;
    }
}

// The epoch picks the prior. False, with the result unscored, if the model lacks the role.
static bool classify(slw_classifier_t *classifier, slw_role_t role, uint32_t epoch,
                     slw_result_t *result) {
    const slw_model_t *model = classifier->model;
    slw_weights_t weights;
    clear_result(result, epoch);
    if (classifier->usable == 0 || !slw_find_weights(model, role, classifier->usable, &weights)) {
        return false;
    }
    const uint32_t classes = slw_model_class_count(model);
    int64_t highest = INT64_MIN;
    for (uint32_t i = 0; i < classes; i++) {
        int32_t threshold_q16;
        const int64_t score_q16 =
            slw_discriminant_q16(model, &weights, i, classifier->smoothed_q12, &threshold_q16) +
            (slw_mul(log_prior_q16(model, i, epoch), weights.prior_gain_q12) >> 12);
        result->score_q16[i] = slw_saturate64(score_q16, INT32_MAX, &classifier->saturations);
        const int64_t vote = (int64_t)result->score_q16[i] + threshold_q16;
        if (vote > highest) {
            highest = vote;
            result->stage = slw_model_class(model, i);
        }
    }
    write_probabilities(result, classes);
    return true;
}

void slw_classifier_decide(slw_classifier_t *classifier, uint32_t epoch, slw_result_t *result) {
    (void)classify(classifier, (slw_role_t)classifier->role, epoch, result);
}

uint16_t slw_classifier_forecast_q15(slw_classifier_t *classifier, uint32_t epoch) {
    slw_result_t ahead;
    for (uint32_t i = 0; i < slw_model_class_count(classifier->model); i++) {
        if (slw_model_class(classifier->model, i) == SLW_STAGE_DEEP &&
            classify(classifier, SLW_ROLE_FORECAST, epoch + SLW_FORECAST_EPOCHS, &ahead)) {
            return ahead.probability_q15[i];
        }
    }
    return SLW_NO_FORECAST;
}

#include "score/classifier.h"

#include "base/fixed.h"
#include "score/discriminant.h"

static bool runs_network(const slw_classifier_t *classifier) {
    return SLW_HAS(NETWORK) && classifier->network != NULL;
}

static bool runs_transitions(const slw_classifier_t *classifier) {
    return SLW_HAS(TRANSITIONS) && classifier->transitions != NULL;
}

size_t slw_classifier_bytes(const slw_model_t *model, slw_role_t role) {
    slw_weights_t weights;
    const size_t network_bytes = slw_is_network(model) ? slw_network_bytes(model, role) : 0;
    const bool has_role =
        slw_is_network(model) ? network_bytes != 0 : slw_find_weights(model, role, 0, &weights);
    if (slw_model_class_count(model) == 0 || !has_role) {
        return 0;
    }
    return slw_aligned(sizeof(int16_t) * slw_smoothed_count(model)) + network_bytes +
           (slw_has_transitions(model) ? slw_transitions_bytes(model, role) : 0);
}

void slw_classifier_init(slw_classifier_t *classifier, const slw_model_t *model, slw_role_t role,
                         slw_arena_t *arena) {
    classifier->model = model;
    classifier->role = (uint8_t)role;
    classifier->smoothed_q12 = slw_arena_take(arena, sizeof(int16_t) * slw_smoothed_count(model));
    if (slw_is_network(model)) {
        classifier->network = slw_network_open(model, role, &classifier->saturations, arena);
        classifier->lag = (uint16_t)classifier->network->shape.lookahead;
    }
    if (slw_has_transitions(model)) {
        classifier->transitions = slw_transitions_open(model, role, arena);
        classifier->lag = (uint16_t)(classifier->lag + slw_transitions_lookahead(model, role));
    }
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

// Writes each class's score and threshold, and returns the class whose sum is highest. -1 if the
// epoch has no usable signal or the model lacks the role. The epoch picks a discriminant's prior.
static int32_t score_classes(slw_classifier_t *classifier, slw_role_t role, uint32_t epoch,
                             int32_t *scores_q16, int32_t *thresholds_q16) {
    const slw_model_t *model = classifier->model;
    const bool is_network = runs_network(classifier);
    slw_weights_t weights;
    if (classifier->usable == 0 ||
        !(is_network || slw_find_weights(model, role, classifier->usable, &weights))) {
        return -1;
    }
    int32_t best = 0;
    int64_t highest = INT64_MIN;
    for (uint32_t i = 0; i < slw_model_class_count(model); i++) {
        if (is_network) {
            scores_q16[i] = classifier->network->outputs_q16[i];
            thresholds_q16[i] = slw_network_threshold_q16(classifier->network, i);
        } else {
            const int64_t score_q16 = slw_discriminant_q16(
                model, &weights, i, classifier->smoothed_q12, epoch, &thresholds_q16[i]);
            scores_q16[i] = slw_saturate64(score_q16, INT32_MAX, &classifier->saturations);
        }
        const int64_t vote = (int64_t)scores_q16[i] + thresholds_q16[i];
        if (vote > highest) {
            highest = vote;
            best = (int32_t)i;
        }
    }
    return best;
}

SLW_NOINLINE static void pass_to_transitions(slw_classifier_t *classifier, uint32_t epoch) {
    int32_t scores_q16[SLW_MAX_CLASSES];
    int32_t thresholds_q16[SLW_MAX_CLASSES];
    const int32_t best =
        score_classes(classifier, (slw_role_t)classifier->role, epoch, scores_q16, thresholds_q16);
    slw_transitions_add(classifier->transitions, best >= 0 ? scores_q16 : NULL, thresholds_q16);
}

void slw_classifier_add(slw_classifier_t *classifier, uint32_t epoch, uint32_t usable) {
    if (runs_network(classifier)) {
        usable = slw_network_add(classifier->network, classifier->smoothed_q12, usable);
    }
    classifier->usable = (uint8_t)usable;
    if (runs_transitions(classifier)) {
        pass_to_transitions(classifier, epoch);
    }
}

// False if it leaves the result unscored.
static bool classify(slw_classifier_t *classifier, slw_role_t role, uint32_t epoch,
                     slw_result_t *result) {
    int32_t thresholds_q16[SLW_MAX_CLASSES];
    clear_result(result, epoch);
    const int32_t chosen =
        runs_transitions(classifier) && role != SLW_ROLE_FORECAST
            ? slw_transitions_decide(classifier->transitions, result->score_q16)
            : score_classes(classifier, role, epoch, result->score_q16, thresholds_q16);
    if (chosen >= 0) {
        result->stage = slw_model_class(classifier->model, (uint32_t)chosen);
        write_probabilities(result, slw_model_class_count(classifier->model));
    }
    return chosen >= 0;
}

void slw_classifier_decide(slw_classifier_t *classifier, uint32_t epoch, slw_result_t *result) {
    (void)classify(classifier, (slw_role_t)classifier->role, epoch, result);
}

// A network gives the forecast's logit, as one more output than it has classes.
static uint16_t network_forecast_q15(const slw_classifier_t *classifier, slw_result_t *scratch) {
    const uint32_t classes = slw_model_class_count(classifier->model);
    if (classifier->usable == 0 || classifier->network->shape.outputs == classes) {
        return SLW_NO_FORECAST;
    }
    scratch->score_q16[0] = 0;
    scratch->score_q16[1] = classifier->network->outputs_q16[classes];
    write_probabilities(scratch, 2);
    return scratch->probability_q15[1];
}

uint16_t slw_classifier_forecast_q15(slw_classifier_t *classifier, uint32_t epoch) {
    slw_result_t ahead;
    if (runs_network(classifier)) {
        return network_forecast_q15(classifier, &ahead);
    }
    for (uint32_t i = 0; i < slw_model_class_count(classifier->model); i++) {
        if (slw_model_class(classifier->model, i) == SLW_STAGE_DEEP &&
            classify(classifier, SLW_ROLE_FORECAST, epoch + SLW_FORECAST_EPOCHS, &ahead)) {
            return ahead.probability_q15[i];
        }
    }
    return SLW_NO_FORECAST;
}

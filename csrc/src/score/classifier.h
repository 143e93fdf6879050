// The classifier, as both the final and the live scorer call it. The blob decides its kind, a
// linear discriminant or a network, and whether transitions put its stages in order.
//
// For each epoch in turn, a scorer writes the smoothed features and calls slw_classifier_add. It
// must decide each epoch as soon as slw_classifier_lag later ones have been added.
#ifndef SLW_SCORE_CLASSIFIER_H
#define SLW_SCORE_CLASSIFIER_H

#include "base/arena.h"
#include "score/network.h"
#include "score/transitions.h"
#include "sleepwarp/live.h"

typedef struct {
    const slw_model_t *model;
    int16_t *smoothed_q12;          // the next epoch's inputs; a missing one counts as 0, the mean
    slw_network_t *network;         // NULL for a discriminant
    slw_transitions_t *transitions; // or NULL
    uint32_t saturations;
    uint16_t lag;
    uint8_t role;   // SLW_ROLE_FINAL or SLW_ROLE_LIVE
    uint8_t usable; // the signals of the epoch to score, a bit each; 0 leaves it unscored
} slw_classifier_t;

// 0 if the model cannot score in this role.
size_t slw_classifier_bytes(const slw_model_t *model, slw_role_t role);
void slw_classifier_init(slw_classifier_t *classifier, const slw_model_t *model, slw_role_t role,
                         slw_arena_t *arena);

static inline uint32_t slw_classifier_lag(const slw_classifier_t *classifier) {
    return SLW_HAS(NETWORK) || SLW_HAS(TRANSITIONS) ? classifier->lag : 0U;
}

// With no usable signal, the smoothed features are not read.
void slw_classifier_add(slw_classifier_t *classifier, uint32_t epoch, uint32_t usable);

// Writes the whole result of the epoch that is the lag before the last one added.
void slw_classifier_decide(slw_classifier_t *classifier, uint32_t epoch, slw_result_t *result);

// The chance of deep sleep SLW_FORECAST_EPOCHS after that epoch, or SLW_NO_FORECAST.
uint16_t slw_classifier_forecast_q15(slw_classifier_t *classifier, uint32_t epoch);

#endif

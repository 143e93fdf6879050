// The blob's scoring sections. A channel is a normalised feature, and the classifier's inputs are
// smoothed features: each is one channel through one smoother.
#ifndef SLW_MODEL_SCORING_SETTINGS_H
#define SLW_MODEL_SCORING_SETTINGS_H

#include "model/layout.h"

enum {
    SLW_CHANNELS_HEADER_BYTES = 4, // u16 least scorable epochs, u16 clip_q12
    SLW_CHANNEL_BYTES = 10,        // u8 column, u8 normalisation, i32 mean_q4, u32 sd_q4
    SLW_SMOOTHED_BYTES = 2,        // u8 channel, u8 smoother
    SLW_WEIGHTS_HEADER_BYTES = 1,  // u8 fraction bits of the weights
    SLW_CLASS_HEADER_BYTES = 8,    // i32 bias_q16, i32 threshold_q16; an i16 for each input
    SLW_PRIORS_HEADER_BYTES = 2,   // u16 epochs between knots; then i16 log priors, Q10
    SLW_MIN_WEIGHT_BITS = 4,
    SLW_MAX_SMOOTHED = 512
};

typedef enum {
    SLW_NORMALISE_NIGHT = 0,   // by the night's own mean and SD; sd_q4 is the least SD
    SLW_NORMALISE_COHORT = 1,  // by mean_q4 and sd_q4
    SLW_NORMALISE_HALFWAY = 2, // by the means of those and the night's own
    SLW_NORMALISE_ANY_GAIN = 3 // by the night, and mean_q4 is no guide to it
} slw_normalisation_t;

// Besides its main weights, a blob may have fallback classifiers: weights for a role and a set of
// signals.
typedef enum { SLW_ROLE_FINAL = 0, SLW_ROLE_LIVE = 1, SLW_ROLE_FORECAST = 2 } slw_role_t;

typedef struct {
    const uint8_t *table; // laid out as their section is
    int32_t prior_gain_q12;
} slw_weights_t;

// The classes, channels, smoothers and smoothed features, which every kind of classifier has.
bool slw_classifier_inputs_are_valid(const slw_model_t *model);

// Of a blob in which those are valid.
bool slw_discriminant_is_valid(const slw_model_t *model);

// Live scoring has no splines and no delay.
bool slw_may_score_live(const slw_model_t *model);

static inline uint32_t slw_least_epochs(const slw_model_t *model) {
    return slw_get_u16(slw_section(model, SLW_SECTION_CHANNELS));
}

static inline uint32_t slw_clip_q12(const slw_model_t *model) {
    return slw_get_u16(slw_section(model, SLW_SECTION_CHANNELS) + 2);
}

uint32_t slw_channel_count(const slw_model_t *model);
const uint8_t *slw_channel(const slw_model_t *model, uint32_t index);
uint32_t slw_smoothed_count(const slw_model_t *model);

bool slw_smoothed_is_spline(const slw_model_t *model, const uint8_t *smoothed);

// A u8 radius, then the u16 weights at distances 0 to radius.
const uint8_t *slw_smoother(const slw_model_t *model, uint32_t index);
// How many epochs later than the scored one the smoother is centred.
int32_t slw_smoother_shift(const slw_model_t *model, uint32_t index);

// Of all the smoothers, with their shifts.
uint32_t slw_widest_radius(const slw_model_t *model);

// The first classifier of the role that needs only usable signals, or else its first. For final
// scoring the main weights come before all. False if the role has none.
bool slw_find_weights(const slw_model_t *model, slw_role_t role, uint32_t usable,
                      slw_weights_t *weights);

uint32_t slw_prior_knot_count(const slw_model_t *model);

#endif

// The blob's scoring sections. A channel is a normalised feature, a term is a smoothed channel,
// and a class's score is a weighted sum of the terms.
#ifndef SLW_MODEL_SCORING_SETTINGS_H
#define SLW_MODEL_SCORING_SETTINGS_H

#include "model/layout.h"

enum {
    SLW_CHANNELS_HEADER_BYTES = 4, // u16 least scorable epochs, u16 clip_q12
    SLW_CHANNEL_BYTES = 10,        // u8 column, u8 normalisation, i32 centre_q4, u32 spread_q4
    SLW_TERM_BYTES = 2,            // u8 channel, u8 smoother
    SLW_WEIGHTS_HEADER_BYTES = 1,  // u8 fraction bits of the weights
    SLW_CLASS_HEADER_BYTES = 8,    // i32 bias_q16, i32 threshold_q16; then an i16 for each term
    SLW_PRIORS_HEADER_BYTES = 2,   // u16 epochs between knots; then i16 log priors, Q10
    SLW_MIN_WEIGHT_BITS = 4,
    SLW_MAX_TERMS = 512
};

typedef enum {
    SLW_NORMALISE_NIGHT = 0,   // by the night's own mean and SD; spread_q4 is the least SD
    SLW_NORMALISE_COHORT = 1,  // by centre_q4 and spread_q4
    SLW_NORMALISE_HALFWAY = 2, // by the means of those and the night's own
    SLW_NORMALISE_ANY_GAIN = 3 // by the night, and centre_q4 is no guide to it
} slw_normalisation_t;

// Besides its main weights, a blob may have heads: weights for a role and a set of signals.
typedef enum { SLW_ROLE_FINAL = 0, SLW_ROLE_LIVE = 1, SLW_ROLE_FORECAST = 2 } slw_role_t;

typedef struct {
    const uint8_t *weights; // laid out as their section is
    int32_t prior_gain_q12;
} slw_head_t;

// True also when the blob has no scoring sections at all.
bool slw_scoring_settings_are_valid(const slw_model_t *model);

static inline uint32_t slw_least_epochs(const slw_model_t *model) {
    return slw_get_u16(slw_section(model, SLW_SECTION_CHANNELS));
}

static inline uint32_t slw_clip_q12(const slw_model_t *model) {
    return slw_get_u16(slw_section(model, SLW_SECTION_CHANNELS) + 2);
}

uint32_t slw_channel_count(const slw_model_t *model);
const uint8_t *slw_channel(const slw_model_t *model, uint32_t index);
uint32_t slw_term_count(const slw_model_t *model);

bool slw_term_is_spline(const slw_model_t *model, const uint8_t *term);

// A u8 radius, then the u16 weights at distances 0 to radius.
const uint8_t *slw_smoother(const slw_model_t *model, uint32_t index);
// How many epochs later than the scored one the smoother is centred.
int32_t slw_smoother_shift(const slw_model_t *model, uint32_t index);

// Of all the smoothers, with their shifts.
uint32_t slw_widest_radius(const slw_model_t *model);

// The first head of the role that needs only usable signals, or else its first. For final scoring
// the main weights come before all. False if the role has none.
bool slw_find_head(const slw_model_t *model, slw_role_t role, uint32_t usable, slw_head_t *head);

const uint8_t *slw_class_weights(const slw_model_t *model, const slw_head_t *head, uint32_t index);

uint32_t slw_prior_knot_count(const slw_model_t *model);

#endif

// The blob's network section: its extra inputs, then the layers for final and for live scoring.
#ifndef SLW_MODEL_NETWORK_LAYOUT_H
#define SLW_MODEL_NETWORK_LAYOUT_H

#include "base/parts.h"
#include "model/scoring_settings.h"

enum {
    SLW_NETWORK_HEADER_BYTES = 6, // u8 flags, u8 time inputs, u16 knots, u16 epochs between knots
    SLW_UNIT_HEADER_BYTES = 4     // i16 bias_q8, u16 multiplier; then an i8 for each weight
};

typedef enum {
    SLW_LAYER_STEM,
    SLW_LAYER_DEPTHWISE,
    SLW_LAYER_POINTWISE,
    SLW_LAYER_OUTPUT
} slw_layer_kind_t;

// The layers of one role.
typedef struct {
    const uint8_t *thresholds_q16; // an i32 for each class
    const uint8_t *first_layer;
    uint32_t inputs; // the smoothed features, then the flags, then the time inputs
    uint32_t channels;
    uint32_t outputs;
    uint32_t layers;
    uint32_t lookahead; // in epochs
    uint32_t history;   // how many activations all layers keep of their inputs
} slw_network_shape_t;

typedef struct {
    const uint8_t *units;
    slw_layer_kind_t kind;
    uint32_t index;
    uint32_t width; // in taps
    uint32_t dilation;
    uint32_t lookahead; // in epochs
    uint32_t span;      // the epochs from the first tap to the last
    uint32_t shift;     // from a unit's sum times its multiplier to Q16
    uint32_t inputs;
    uint32_t outputs;
    uint32_t unit_bytes;
} slw_layer_t;

static inline bool slw_is_network(const slw_model_t *model) {
    return SLW_HAS(NETWORK) && slw_has_section(model, SLW_SECTION_NETWORK);
}

// Of a blob whose classes and smoothed features are valid.
bool slw_network_is_valid(const slw_model_t *model);

// False if the blob has no valid layers for the role.
bool slw_network_find(const slw_model_t *model, slw_role_t role, slw_network_shape_t *shape);

void slw_layer_first(const slw_network_shape_t *shape, slw_layer_t *layer);

// Of any layer but the output. The two may be the same struct.
void slw_layer_next(const slw_network_shape_t *shape, const slw_layer_t *layer, slw_layer_t *next);

#endif

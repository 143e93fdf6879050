// A temporal convolutional network with int8 weights (docs/methods.md), run an epoch at a time.
// Each layer keeps only as much of its input as its taps span.
#ifndef SLW_SCORE_NETWORK_H
#define SLW_SCORE_NETWORK_H

#include "base/arena.h"
#include "model/network_layout.h"

typedef struct {
    const slw_model_t *model;
    slw_network_shape_t shape;
    uint32_t added;
    uint32_t *saturations;
    int16_t *history; // a ring of rows for each layer in turn: Q12 for the stem, then Q8
    uint8_t *usable;  // a ring, of the epochs whose outputs are still to come
    int32_t outputs_q16[SLW_MAX_CLASSES + 1]; // of the epoch that is the lookahead before the last
} slw_network_t;

// 0 if the model has no layers for the role.
size_t slw_network_bytes(const slw_model_t *model, slw_role_t role);
slw_network_t *slw_network_open(const slw_model_t *model, slw_role_t role, uint32_t *saturations,
                                slw_arena_t *arena);

// Takes the next epoch, and returns the usable signals of the one whose outputs are now there.
uint32_t slw_network_add(slw_network_t *network, const int16_t *smoothed_q12, uint32_t usable);

static inline int32_t slw_network_threshold_q16(const slw_network_t *network, uint32_t index) {
    return slw_get_i32(network->shape.thresholds_q16 + (size_t)4 * index);
}

#endif

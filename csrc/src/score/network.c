#include "score/network.h"

#include "score/knots.h"

enum { FLAG_SET_Q12 = 4096 };

size_t slw_network_bytes(const slw_model_t *model, slw_role_t role) {
    slw_network_shape_t shape;
    if (!slw_network_find(model, role, &shape)) {
        return 0;
    }
    return slw_aligned(sizeof(slw_network_t)) + slw_aligned(sizeof(int16_t) * shape.history) +
           slw_aligned(shape.lookahead + 1);
}

slw_network_t *slw_network_open(const slw_model_t *model, slw_role_t role, uint32_t *saturations,
                                slw_arena_t *arena) {
    slw_network_t *network = slw_arena_take(arena, sizeof(slw_network_t));
    (void)slw_network_find(model, role, &network->shape);
    network->model = model;
    network->saturations = saturations;
    network->history = slw_arena_take(arena, sizeof(int16_t) * network->shape.history);
    network->usable = slw_arena_take(arena, network->shape.lookahead + 1);
    return network;
}

// Every ring moves on once an epoch. The age is less than its span.
static size_t ring_slot(const slw_network_t *network, uint32_t span, uint32_t age) {
    return slw_umod(network->added + span - age, span);
}

static int16_t *ring_row(const slw_network_t *network, const slw_layer_t *layer, int16_t *ring,
                         uint32_t age) {
    return ring + ring_slot(network, layer->span, age) * layer->inputs;
}

static void write_inputs(const slw_network_t *network, const int16_t *smoothed_q12,
                         int16_t *inputs_q12) {
    const uint8_t *section = slw_section(network->model, SLW_SECTION_NETWORK);
    const uint32_t smoothed = slw_smoothed_count(network->model);
    const uint32_t flags = section[0];
    const size_t times = section[1];
    const uint8_t *flagged = section + SLW_NETWORK_HEADER_BYTES;
    for (uint32_t i = 0; i < smoothed; i++) {
        *inputs_q12++ = (int16_t)(smoothed_q12[i] != SLW_MISSING ? smoothed_q12[i] : 0);
    }
    for (uint32_t i = 0; i < flags; i++) {
        *inputs_q12++ = (int16_t)(smoothed_q12[flagged[i]] != SLW_MISSING ? FLAG_SET_Q12 : 0);
    }
    for (size_t i = 0; i < times; i++) {
        const int32_t time_q18 =
            slw_between_knots(flagged + flags + 2 * i, 2 * times, slw_get_u16(section + 2),
                              slw_get_u16(section + 4), network->added);
        *inputs_q12++ = (int16_t)slw_max((time_q18 + 32) >> 6, -INT16_MAX);
    }
}

// Activations are within plus or minus INT16_MAX, and the blob's limits keep the sum in range.
static int32_t dot_product(const int8_t *weights, const int16_t *values, uint32_t count) {
    int32_t sum = 0;
    for (uint32_t i = 0; i < count; i++) {
        sum += weights[i] * values[i];
    }
    return sum;
}

// A unit's output before any ReLU. The layer's earliest tap is at oldest.
static int64_t unit_q16(const slw_layer_t *layer, const int16_t *ring, size_t oldest,
                        uint32_t index) {
    const uint8_t *unit = layer->units + (size_t)index * layer->unit_bytes;
    const int8_t *weights = (const int8_t *)(unit + SLW_UNIT_HEADER_BYTES);
    int32_t sum = 0;
    for (uint32_t tap = 0; tap < layer->width; tap++) {
        const int16_t *row = ring + oldest * layer->inputs;
        sum += layer->kind == SLW_LAYER_DEPTHWISE
                   ? weights[tap] * row[index]
                   : dot_product(weights + (size_t)tap * layer->inputs, row, layer->inputs);
        oldest += layer->dilation;
        oldest -= oldest >= layer->span ? layer->span : 0;
    }
    return slw_shift_round(slw_mul(sum, (int32_t)slw_get_u16(unit + 2)), layer->shift) +
           slw_get_i16(unit) * 256;
}

// A pointwise layer adds the residual to its outputs, and the others end in a ReLU.
static void run_layer(const slw_network_t *network, const slw_layer_t *layer, const int16_t *ring,
                      const int16_t *residual_q8, int16_t *outputs_q8) {
    const size_t oldest = ring_slot(network, layer->span, layer->span - 1);
    for (uint32_t i = 0; i < layer->outputs; i++) {
        int64_t value_q8 = (unit_q16(layer, ring, oldest, i) + 128) >> 8;
        if (layer->kind == SLW_LAYER_POINTWISE) {
            value_q8 += residual_q8[i];
        } else if (value_q8 < 0) {
            value_q8 = 0;
        }
        outputs_q8[i] = (int16_t)slw_saturate64(value_q8, INT16_MAX, network->saturations);
    }
}

static void clear_activations(int16_t *row, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        row[i] = 0;
    }
}

// Each layer works as many epochs behind the one before as it looks ahead. An epoch without a
// usable signal is zero in every layer, as are those outside the night.
uint32_t slw_network_add(slw_network_t *network, const int16_t *smoothed_q12, uint32_t usable) {
    const uint32_t pending = network->shape.lookahead + 1;
    int16_t *ring = network->history;
    const int16_t *residual_q8 = ring;
    slw_layer_t layers[2];
    slw_layer_t *layer = layers;
    slw_layer_first(&network->shape, layer);
    network->usable[ring_slot(network, pending, 0)] = (uint8_t)usable;
    if (usable != 0) {
        write_inputs(network, smoothed_q12, ring_row(network, layer, ring, 0));
    } else {
        clear_activations(ring_row(network, layer, ring, 0), layer->inputs);
    }
    for (uint32_t age = 0; layer->kind != SLW_LAYER_OUTPUT;) {
        slw_layer_t *next = layer == layers ? layers + 1 : layers;
        slw_layer_next(&network->shape, layer, next);
        int16_t *next_ring = ring + (size_t)layer->span * layer->inputs;
        int16_t *outputs_q8 = ring_row(network, next, next_ring, 0);
        age += layer->lookahead;
        usable = network->usable[ring_slot(network, pending, age)];
        if (usable != 0) {
            run_layer(network, layer, ring, residual_q8, outputs_q8);
        } else {
            clear_activations(outputs_q8, layer->outputs);
        }
        residual_q8 = ring_row(network, layer, ring, layer->lookahead);
        ring = next_ring;
        layer = next;
    }
    for (uint32_t i = 0; i < layer->outputs && usable != 0; i++) {
        network->outputs_q16[i] =
            slw_saturate64(unit_q16(layer, ring, 0, i), INT32_MAX, network->saturations);
    }
    network->added++;
    return usable;
}

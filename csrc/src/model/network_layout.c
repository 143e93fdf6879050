#include "model/network_layout.h"

#include "model/settings.h"

enum {
    SHAPE_HEADER_BYTES = 3, // u8 channels, u8 blocks, u8 outputs; then the thresholds
    LAYER_HEADER_BYTES = 4  // u8 width, u8 dilation, u8 taps after the present one, u8 shift
};
enum {
    MAX_HIDDEN_CHANNELS = 64,
    MAX_BLOCKS = 12,
    MAX_TAPS = 9,
    MAX_DILATION = 64,
    MAX_LAYER_SHIFT = 47,
    MAX_NETWORK_LOOKAHEAD = 255,
    MAX_UNIT_WEIGHTS = 512 // so many products of an int8 and an activation fit int32
};

static void read_layer(const slw_network_shape_t *shape, const uint8_t *header, uint32_t index,
                       slw_layer_t *layer) {
    layer->units = header + LAYER_HEADER_BYTES;
    layer->index = index;
    layer->kind = (index & 1U) != 0 ? SLW_LAYER_DEPTHWISE : SLW_LAYER_POINTWISE;
    layer->inputs = layer->outputs = shape->channels;
    if (index == 0) {
        layer->kind = SLW_LAYER_STEM;
        layer->inputs = shape->inputs;
    } else if (index + 1 == shape->layers) {
        layer->kind = SLW_LAYER_OUTPUT;
        layer->outputs = shape->outputs;
    }
    layer->width = header[0];
    layer->dilation = header[1];
    layer->lookahead = header[2] * layer->dilation;
    layer->span = (layer->width - 1) * layer->dilation + 1;
    layer->shift = header[3];
    layer->unit_bytes = SLW_UNIT_HEADER_BYTES +
                        layer->width * (layer->kind == SLW_LAYER_DEPTHWISE ? 1 : layer->inputs);
}

void slw_layer_first(const slw_network_shape_t *shape, slw_layer_t *layer) {
    read_layer(shape, shape->first_layer, 0, layer);
}

void slw_layer_next(const slw_network_shape_t *shape, const slw_layer_t *layer, slw_layer_t *next) {
    read_layer(shape, layer->units + (size_t)layer->outputs * layer->unit_bytes, layer->index + 1,
               next);
}

static bool layer_is_valid(const slw_layer_t *layer) {
    const bool is_dense = layer->kind >= SLW_LAYER_POINTWISE;
    return layer->width - 1 < (is_dense ? 1U : MAX_TAPS) && layer->dilation - 1 < MAX_DILATION &&
           layer->lookahead < layer->span && layer->shift <= MAX_LAYER_SHIFT &&
           layer->unit_bytes <= SLW_UNIT_HEADER_BYTES + MAX_UNIT_WEIGHTS;
}

// Reads one role's layers, from offset at of the section. Returns the offset after them, or 0 if
// they are invalid. No sum here can wrap: a section is under 64 KiB, and so is a valid layer.
static uint32_t read_layers(const slw_model_t *model, uint32_t at, slw_network_shape_t *shape) {
    const uint8_t *section = slw_section(model, SLW_SECTION_NETWORK);
    const uint32_t size = slw_section_size(model, SLW_SECTION_NETWORK);
    const uint32_t classes = slw_model_class_count(model);
    if (at + SHAPE_HEADER_BYTES + 4 * classes > size) {
        return 0;
    }
    const uint32_t blocks = section[at + 1];
    shape->inputs = slw_smoothed_count(model) + section[0] + section[1];
    shape->channels = section[at];
    shape->layers = 2 * blocks + 2;
    shape->outputs = section[at + 2];
    shape->thresholds_q16 = section + at + SHAPE_HEADER_BYTES;
    at += SHAPE_HEADER_BYTES + 4 * classes;
    shape->first_layer = section + at;
    shape->lookahead = shape->history = 0;
    if (shape->channels - 1 >= MAX_HIDDEN_CHANNELS || blocks > MAX_BLOCKS ||
        shape->outputs - classes > 1) {
        return 0;
    }
    for (uint32_t index = 0; index < shape->layers; index++) {
        slw_layer_t layer;
        if (at + LAYER_HEADER_BYTES > size) {
            return 0;
        }
        read_layer(shape, section + at, index, &layer);
        if (!layer_is_valid(&layer)) {
            return 0;
        }
        at += LAYER_HEADER_BYTES + layer.outputs * layer.unit_bytes;
        shape->lookahead += layer.lookahead;
        shape->history += layer.span * layer.inputs;
    }
    return at <= size && shape->lookahead <= MAX_NETWORK_LOOKAHEAD ? at : 0;
}

static uint32_t final_offset(const uint8_t *section) {
    return SLW_NETWORK_HEADER_BYTES + section[0] + 2 * section[1] * slw_get_u16(section + 2);
}

bool slw_network_find(const slw_model_t *model, slw_role_t role, slw_network_shape_t *shape) {
    const uint32_t end =
        read_layers(model, final_offset(slw_section(model, SLW_SECTION_NETWORK)), shape);
    return end != 0 && (role == SLW_ROLE_FINAL || read_layers(model, end, shape) != 0);
}

bool slw_network_is_valid(const slw_model_t *model) {
    const uint8_t *section = slw_section(model, SLW_SECTION_NETWORK);
    const uint32_t size = slw_section_size(model, SLW_SECTION_NETWORK);
    slw_network_shape_t shape;
    if (size < SLW_NETWORK_HEADER_BYTES || slw_get_u16(section + 2) == 0 ||
        slw_get_u16(section + 4) == 0 || slw_has_section(model, SLW_SECTION_WEIGHTS) ||
        slw_has_section(model, SLW_SECTION_PRIORS) ||
        slw_has_section(model, SLW_SECTION_FALLBACKS)) {
        return false;
    }
    const uint32_t end = read_layers(model, final_offset(section), &shape);
    if (end == 0) {
        return false;
    }
    for (uint32_t i = 0; i < section[0]; i++) {
        if (section[SLW_NETWORK_HEADER_BYTES + i] >= slw_smoothed_count(model)) {
            return false;
        }
    }
    return end == size || (slw_may_score_live(model) && read_layers(model, end, &shape) == size &&
                           shape.lookahead + slw_setting(model, SLW_SETTING_LIVE_LOOKAHEAD) <=
                               SLW_MAX_LIVE_LOOKAHEAD);
}

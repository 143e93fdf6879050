// The linear discriminant: a class's log likelihood is a weighted sum of the smoothed features.
#ifndef SLW_SCORE_DISCRIMINANT_H
#define SLW_SCORE_DISCRIMINANT_H

#include "base/fixed.h"
#include "model/scoring_settings.h"

// Returns the log likelihood of one class, and gives its threshold.
static inline int64_t slw_discriminant_q16(const slw_model_t *model, const slw_weights_t *weights,
                                           uint32_t index, const int16_t *smoothed_q12,
                                           int32_t *threshold_q16) {
    const uint32_t count = slw_smoothed_count(model);
    const uint8_t *header = weights->table + SLW_WEIGHTS_HEADER_BYTES +
                            (size_t)index * (SLW_CLASS_HEADER_BYTES + 2 * count);
    const uint8_t *weight = header + SLW_CLASS_HEADER_BYTES;
    int64_t sum = 0;
    for (uint32_t i = 0; i < count; i++, weight += 2) {
        const int32_t product =
            smoothed_q12[i] != SLW_MISSING ? slw_get_i16(weight) * smoothed_q12[i] : 0;
        sum += product;
    }
    const uint32_t weight_bits = *weights->table;
    *threshold_q16 = slw_get_i32(header + 4);
    return slw_shift_round(sum, weight_bits + 12 - 16) + slw_get_i32(header);
}

#endif

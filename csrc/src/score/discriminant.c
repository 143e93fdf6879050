#include "score/discriminant.h"

#include "score/knots.h"

static int32_t log_prior_q16(const slw_model_t *model, uint32_t index, uint32_t epoch) {
    const uint8_t *priors = slw_section(model, SLW_SECTION_PRIORS);
    return slw_between_knots(priors + SLW_PRIORS_HEADER_BYTES + (size_t)2 * index,
                             (size_t)2 * slw_model_class_count(model), slw_prior_knot_count(model),
                             slw_get_u16(priors), epoch);
}

int64_t slw_discriminant_q16(const slw_model_t *model, const slw_weights_t *weights, uint32_t index,
                             const int16_t *smoothed_q12, uint32_t epoch, int32_t *threshold_q16) {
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
    return slw_shift_round(sum, weight_bits + 12 - 16) + slw_get_i32(header) +
           (slw_mul(log_prior_q16(model, index, epoch), weights->prior_gain_q12) >> 12);
}

// Rows and results as bytes that mean the same on every processor.
#include "base/bytes.h"
#include "sleepwarp/live.h"
#include "sleepwarp/log.h"

enum { ROW_HEADER_BYTES = 4 + 2 * SLW_MAX_SIGNALS };

size_t slw_row_encode(const slw_model_t *model, const slw_row_t *row, uint8_t *out) {
    const uint32_t columns = slw_model_feature_count(model);
    uint8_t *at = slw_put_u32(out, row->epoch);
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        *at++ = row->quality[i];
        *at++ = row->level[i];
    }
    for (size_t i = 0; i < columns; i++) {
        at = slw_put_u16(at, (uint16_t)row->values[i]);
    }
    return (size_t)(at - out);
}

size_t slw_gap_row_encode(const slw_model_t *model, uint32_t epoch, uint8_t *out) {
    const uint32_t fields = SLW_MAX_SIGNALS + slw_model_feature_count(model);
    uint8_t *at = slw_put_u32(out, epoch);
    for (size_t i = 0; i < fields; i++) {
        at = slw_put_u16(at, i < SLW_MAX_SIGNALS ? SLW_QUALITY_GAP : (uint16_t)SLW_MISSING);
    }
    return (size_t)(at - out);
}

slw_status_t slw_row_decode(const slw_model_t *model, const uint8_t *bytes, size_t size,
                            slw_row_t *row) {
    const size_t columns = slw_model_feature_count(model);
    if (size != ROW_HEADER_BYTES + 2 * columns) {
        return SLW_ERR_ARGUMENT;
    }
    row->epoch = slw_get_u32(bytes);
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        row->quality[i] = bytes[4 + 2 * i];
        row->level[i] = bytes[5 + 2 * i];
    }
    for (size_t i = 0; i < SLW_MAX_FEATURES; i++) {
        row->values[i] =
            (int16_t)(i < columns ? slw_get_i16(bytes + ROW_HEADER_BYTES + 2 * i) : SLW_MISSING);
    }
    return SLW_OK;
}

size_t slw_result_encode(const slw_model_t *model, const slw_result_t *result, uint8_t *out) {
    const uint32_t classes = slw_model_class_count(model);
    uint8_t *at = slw_put_u32(out, result->epoch);
    *at++ = (uint8_t)result->stage;
    for (size_t i = 0; i < classes; i++) {
        at = slw_put_u32(at, (uint32_t)result->score_q16[i]);
        at = slw_put_u16(at, result->probability_q15[i]);
    }
    return (size_t)(at - out);
}

size_t slw_live_result_encode(const slw_model_t *model, const slw_live_result_t *result,
                              uint8_t *out) {
    uint8_t *at = out + slw_result_encode(model, &result->now, out);
    return (size_t)(slw_put_u16(at, result->deep_ahead_q15) - out);
}

slw_status_t slw_result_decode(const uint8_t *bytes, size_t size, slw_result_t *result) {
    size_t at = 5;
    for (size_t i = 0; i < SLW_MAX_CLASSES; i++) {
        const bool is_there = at + 6 <= size;
        result->score_q16[i] = is_there ? slw_get_i32(bytes + at) : 0;
        result->probability_q15[i] = (uint16_t)(is_there ? slw_get_u16(bytes + at + 4) : 0);
        at += is_there ? 6 : 0;
    }
    if (at != size || bytes[4] > SLW_STAGE_OTHER) {
        return SLW_ERR_ARGUMENT;
    }
    result->epoch = slw_get_u32(bytes);
    result->stage = (slw_stage_t)bytes[4];
    return SLW_OK;
}

slw_status_t slw_live_result_decode(const uint8_t *bytes, size_t size, slw_live_result_t *result) {
    if (size < 2) {
        return SLW_ERR_ARGUMENT;
    }
    result->deep_ahead_q15 = (uint16_t)slw_get_u16(bytes + size - 2);
    return slw_result_decode(bytes, size - 2, &result->now);
}

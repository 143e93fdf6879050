#include "codec.h"

#include "arguments.h"

static mp_obj_t encode_frame(mp_obj_t type, mp_obj_t sequence, mp_obj_t payload) {
    const mp_buffer_info_t bytes = readable(payload);
    check(bytes.len <= SLW_FRAME_MAX_PAYLOAD ? SLW_OK : SLW_ERR_ARGUMENT);
    const slw_frame_t frame = {(uint8_t)as_unsigned(type), (uint8_t)as_unsigned(sequence),
                               (uint8_t)bytes.len, bytes.buf};
    uint8_t out[SLW_FRAME_MAX_BYTES];
    return mp_obj_new_bytes(out, slw_frame_encode(&frame, out));
}

static mp_obj_t read_frames(mp_obj_t state, mp_obj_t received) {
    slw_frame_reader_t *reader = (void *)as_output(state, sizeof(slw_frame_reader_t));
    const mp_buffer_info_t bytes = readable(received);
    mp_obj_t frames = mp_obj_new_list(0, NULL);
    for (size_t i = 0; i < bytes.len; i++) {
        slw_frame_t frame;
        if (slw_frame_read(reader, ((const uint8_t *)bytes.buf)[i], &frame)) {
            const mp_obj_t fields[] = {mp_obj_new_int(frame.type), mp_obj_new_int(frame.sequence),
                                       mp_obj_new_bytes(frame.payload, frame.size)};
            mp_obj_list_append(frames, mp_obj_new_tuple(3, fields));
        }
    }
    return frames;
}

// As bytes, since MicroPython's small integers hold only 31 bits.
static mp_obj_t add_to_digest(mp_obj_t digest, mp_obj_t content) {
    uint8_t *state = as_output(digest, sizeof(uint32_t));
    const mp_buffer_info_t bytes = readable(content);
    slw_request_t before = {state, sizeof(uint32_t), false};
    const uint32_t after = slw_log_digest(slw_request_u32(&before), bytes.buf, bytes.len);
    for (size_t i = 0; i < sizeof after; i++) {
        state[i] = (uint8_t)(after >> 8 * i);
    }
    return mp_const_none;
}

static mp_obj_t pack_samples(mp_obj_t array, mp_obj_t room_bytes) {
    size_t offered = 0;
    const int32_t *samples = as_samples(array, MP_BUFFER_READ, &offered);
    const size_t room = as_unsigned(room_bytes);
    check(room <= SLW_FRAME_MAX_PAYLOAD ? SLW_OK : SLW_ERR_ARGUMENT);
    uint8_t out[SLW_FRAME_MAX_PAYLOAD + SLW_PACKED_SAMPLE_MAX_BYTES];
    size_t size = 0;
    size_t count = 0;
    for (; count < offered; count++) {
        const int32_t sample = samples[count];
        const bool fits = sample >= -SLW_MAX_PACKED_SAMPLE && sample <= SLW_MAX_PACKED_SAMPLE;
        check(fits ? SLW_OK : SLW_ERR_ARGUMENT);
        const size_t more = slw_sample_pack(count > 0 ? samples[count - 1] : 0, sample, out + size);
        if (size + more > room) {
            break;
        }
        size += more;
    }
    const mp_obj_t fields[] = {mp_obj_new_bytes(out, size), mp_obj_new_int_from_uint(count)};
    return mp_obj_new_tuple(2, fields);
}

static mp_obj_t unpack_samples(mp_obj_t packed, mp_obj_t array) {
    const mp_buffer_info_t bytes = readable(packed);
    size_t room = 0;
    int32_t *samples = as_samples(array, MP_BUFFER_WRITE, &room);
    slw_sample_reader_t reader;
    reader.next = bytes.buf;
    reader.left = bytes.len;
    reader.previous = 0;
    reader.malformed = false;
    const size_t count = slw_samples_unpack(&reader, samples, room);
    check(reader.malformed || reader.left > 0 ? SLW_ERR_ARGUMENT : SLW_OK);
    return mp_obj_new_int_from_uint(count);
}

static mp_obj_t model_status(mp_obj_t blob) {
    const mp_buffer_info_t bytes = readable(blob);
    slw_model_t model;
    return mp_obj_new_int(slw_model_load(&model, bytes.buf, bytes.len));
}

static mp_obj_t model_facts(mp_obj_t blob) {
    const mp_buffer_info_t bytes = readable(blob);
    slw_model_t model;
    check(slw_model_load(&model, bytes.buf, bytes.len));
    uint8_t classes[SLW_MAX_CLASSES];
    const uint32_t count = slw_model_class_count(&model);
    for (uint32_t i = 0; i < count; i++) {
        classes[i] = (uint8_t)slw_model_class(&model, i);
    }
    uint8_t row[SLW_ROW_MAX_BYTES];
    const mp_obj_t fields[] = {mp_obj_new_bytes(classes, count),
                               mp_obj_new_bytes(row, slw_gap_row_encode(&model, 0, row)),
                               mp_obj_new_int_from_uint(slw_scorer_bytes(&model)),
                               mp_obj_new_int_from_uint(slw_live_bytes(&model))};
    return mp_obj_new_tuple(4, fields);
}

static mp_obj_t model_signals(mp_obj_t blob) {
    const mp_buffer_info_t bytes = readable(blob);
    slw_model_t model;
    check(slw_model_load(&model, bytes.buf, bytes.len));
    uint32_t signals = 0;
    for (uint32_t i = 0; i < slw_model_feature_count(&model); i++) {
        signals |= 1U << (slw_model_feature(&model, i) >> 8 & 7U);
    }
    return mp_obj_new_int_from_uint(signals);
}

static MP_DEFINE_CONST_FUN_OBJ_1(model_signals_function, model_signals);
static MP_DEFINE_CONST_FUN_OBJ_3(encode_frame_function, encode_frame);
static MP_DEFINE_CONST_FUN_OBJ_2(read_frames_function, read_frames);
static MP_DEFINE_CONST_FUN_OBJ_2(add_to_digest_function, add_to_digest);
static MP_DEFINE_CONST_FUN_OBJ_2(pack_samples_function, pack_samples);
static MP_DEFINE_CONST_FUN_OBJ_2(unpack_samples_function, unpack_samples);
static MP_DEFINE_CONST_FUN_OBJ_1(model_status_function, model_status);
static MP_DEFINE_CONST_FUN_OBJ_1(model_facts_function, model_facts);

void add_codec(void) {
    mp_store_global(MP_QSTR_encode_frame, MP_OBJ_FROM_PTR(&encode_frame_function));
    mp_store_global(MP_QSTR_read_frames, MP_OBJ_FROM_PTR(&read_frames_function));
    mp_store_global(MP_QSTR_add_to_digest, MP_OBJ_FROM_PTR(&add_to_digest_function));
    mp_store_global(MP_QSTR_pack_samples, MP_OBJ_FROM_PTR(&pack_samples_function));
    mp_store_global(MP_QSTR_unpack_samples, MP_OBJ_FROM_PTR(&unpack_samples_function));
    mp_store_global(MP_QSTR_model_signals, MP_OBJ_FROM_PTR(&model_signals_function));
    mp_store_global(MP_QSTR_model_status, MP_OBJ_FROM_PTR(&model_status_function));
    mp_store_global(MP_QSTR_model_facts, MP_OBJ_FROM_PTR(&model_facts_function));
    mp_store_global(MP_QSTR_READER_BYTES, MP_OBJ_NEW_SMALL_INT(sizeof(slw_frame_reader_t)));
}

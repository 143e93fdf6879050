// The core's tracker, with Python's functions for its callbacks. One that raises leaves the core
// by a long jump, which the tracker takes as it takes a failure of its storage.
#include "tracker.h"

#include "arguments.h"
#include "classes.h"

enum { FILES, ALLOCATE, UPTIME_S, KEEP_ALIVE, ON_BASELINE, CALLBACKS };
enum { FAILED = -1, LONGEST_BOARD = 64, LONGEST_FAULT = 150 };

typedef struct {
    mp_obj_base_t base;
    mp_obj_t callbacks[CALLBACKS];
    mp_obj_t blob; // the config points into these two
    mp_obj_t baseline;
    mp_obj_t piece; // of a file, as it was last read, or MP_OBJ_NULL
    uint32_t piece_file;
    uint32_t piece_offset;
    slw_model_t model;
    slw_tracker_config_t config;
    slw_tracker_t tracker;
    slw_reply_t reply;
} tracker_holder_t;

class_t tracker_class;

static tracker_holder_t *as_self(mp_obj_t object) {
    return as_instance(object, &tracker_class);
}

static slw_tracker_t *as_tracker(mp_obj_t object) {
    tracker_holder_t *self = as_self(object);
    check(self->tracker.config != NULL ? SLW_OK : SLW_ERR_ORDER);
    return &self->tracker;
}

static mp_obj_t call_back(const tracker_holder_t *self, int which, mp_obj_t argument) {
    return mp_call_function_n_kw(self->callbacks[which], argument != MP_OBJ_NULL, 0, &argument);
}

static mp_obj_t call_files(const tracker_holder_t *self, slw_file_operation_t operation,
                           uint32_t file, uint32_t offset, mp_obj_t size_or_bytes) {
    const mp_obj_t arguments[] = {MP_OBJ_NEW_SMALL_INT(operation), MP_OBJ_NEW_SMALL_INT(file),
                                  mp_obj_new_int_from_uint(offset), size_or_bytes};
    return mp_call_function_n_kw(self->callbacks[FILES], 4, 0, arguments);
}

// The tracker reads a few bytes at a time, and opening a file is slow.
static int32_t read_file(tracker_holder_t *self, uint32_t file, uint32_t offset, uint8_t *bytes,
                         uint32_t size) {
    if (self->piece == MP_OBJ_NULL || self->piece_file != file || offset < self->piece_offset ||
        offset - self->piece_offset + size > readable(self->piece).len) {
        self->piece = MP_OBJ_NULL;
        self->piece = call_files(self, SLW_FILE_READ, file, offset, MP_OBJ_NEW_SMALL_INT(size));
        self->piece_file = file;
        self->piece_offset = offset;
    }
    const mp_buffer_info_t piece = readable(self->piece);
    const uint32_t start = offset - self->piece_offset;
    if (start + size > piece.len) {
        return -1;
    }
    for (uint32_t i = 0; i < size; i++) {
        ((volatile uint8_t *)bytes)[i] = ((const uint8_t *)piece.buf)[start + i]; // never memcpy
    }
    return 0;
}

static int32_t on_files(void *context, slw_file_operation_t operation, uint32_t file,
                        uint32_t offset, void *bytes, uint32_t size) {
    tracker_holder_t *self = context;
    if (operation == SLW_FILE_READ) {
        return read_file(self, file, offset, bytes, size);
    }
    if (operation != SLW_FILE_APPEND) {
        self->piece = MP_OBJ_NULL;
    }
    const mp_obj_t content = mp_obj_new_bytes(size != 0 ? bytes : (const uint8_t *)"", size);
    return (int32_t)mp_obj_get_int(call_files(self, operation, file, offset, content));
}

static void *on_allocate(void *context, size_t size) {
    const mp_obj_t memory = call_back(context, ALLOCATE, MP_OBJ_NEW_SMALL_INT(size));
    return memory != mp_const_none ? as_output(memory, size) : NULL;
}

static uint32_t on_uptime_s(void *context) {
    return as_unsigned(call_back(context, UPTIME_S, MP_OBJ_NULL));
}

static void on_keep_alive(void *context) {
    (void)call_back(context, KEEP_ALIVE, MP_OBJ_NULL);
}

static void on_baseline(void *context, const uint8_t *baseline, size_t size) {
    (void)call_back(context, ON_BASELINE, mp_obj_new_bytes(baseline, size));
}

static void copy_text(mp_obj_t text, volatile char *out, size_t room) {
    const mp_buffer_info_t bytes = readable(text);
    const size_t size = bytes.len < room ? bytes.len : room;
    for (size_t i = 0; i < size; i++) {
        out[i] = ((const char *)bytes.buf)[i];
    }
}

static mp_obj_t tracker_new(const mp_obj_type_t *type, size_t count, size_t keywords,
                            const mp_obj_t *arguments) {
    mp_arg_check_num(count, keywords, 1 + CALLBACKS, 1 + CALLBACKS, false);
    tracker_holder_t *self = new_instance(type, sizeof(tracker_holder_t));
    slw_tracker_config_t *config = &self->config;
    copy_text(arguments[0], (char *)config->device_id, sizeof config->device_id);
    for (size_t i = 0; i < CALLBACKS; i++) {
        ((volatile mp_obj_t *)self->callbacks)[i] = arguments[1 + i];
    }
    config->context = self;
    config->files = on_files;
    config->allocate = on_allocate;
    config->uptime_s = on_uptime_s;
    config->keep_alive = on_keep_alive;
    config->on_baseline = on_baseline;
    return MP_OBJ_FROM_PTR(self);
}

static mp_int_t state_of(const slw_tracker_t *tracker) {
    slw_tracker_progress_t progress;
    slw_tracker_progress(tracker, &progress);
    return progress.failure != SLW_OK ? FAILED : (mp_int_t)progress.state;
}

static const void *held_bytes(mp_obj_t object, mp_obj_t *held, size_t *size) {
    if (mp_obj_get_type(object) != &mp_type_bytes) { // anything else could change
        mp_raise_TypeError("a model and a baseline must be bytes");
    }
    *held = object;
    *size = readable(object).len;
    return readable(object).buf;
}

static mp_obj_t tracker_configure(size_t count, const mp_obj_t *arguments) {
    tracker_holder_t *self = as_self(arguments[0]);
    slw_tracker_config_t *config = &self->config;
    size_t rate_count = 0;
    const int32_t *rates_mhz = as_samples(arguments[3], MP_BUFFER_READ, &rate_count);
    const uint32_t flags = as_unsigned(arguments[4]);
    const uint32_t hours = as_unsigned(arguments[5]);
    (void)count;
    check(state_of(&self->tracker) <= SLW_TRACKER_IDLE ? SLW_OK : SLW_ERR_ORDER);
    check(rate_count <= SLW_MAX_SIGNALS && hours <= UINT8_MAX ? SLW_OK : SLW_ERR_ARGUMENT);
    config->blob = held_bytes(arguments[1], &self->blob, &config->blob_bytes);
    config->baseline = held_bytes(arguments[2], &self->baseline, &config->baseline_bytes);
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        config->rate_mhz[i] = i < rate_count ? (uint32_t)rates_mhz[i] : 0;
    }
    config->keeps_signals = (flags & SLW_NIGHT_KEEPS_SIGNALS) != 0;
    config->is_simulated = (flags & SLW_NIGHT_SIMULATED) != 0;
    config->finds_nights = (flags & SLW_NIGHT_FOUND) != 0;
    config->longest_night_h = (uint8_t)hours;
    (void)slw_model_load(&self->model, config->blob, config->blob_bytes); // or no night starts
    return mp_obj_new_int_from_uint(slw_tracker_bytes(config));
}

static mp_obj_t tracker_open(mp_obj_t object, mp_obj_t kept_power) {
    tracker_holder_t *self = as_self(object);
    self->config.kept_power = mp_obj_is_true(kept_power);
    return MP_OBJ_NEW_SMALL_INT(slw_tracker_open(&self->tracker, &self->config));
}

static mp_obj_t tracker_start(mp_obj_t self) {
    const char *fault = slw_tracker_start_fault(slw_tracker_start(as_tracker(self)));
    size_t size = 0;
    while (((const volatile char *)fault)[size] != '\0') { // never strlen
        size++;
    }
    return mp_obj_new_str(fault, size);
}

static mp_obj_t tracker_stop(mp_obj_t self, mp_obj_t cause) {
    check(as_unsigned(cause) <= SLW_STOP_GOT_UP ? SLW_OK : SLW_ERR_ARGUMENT);
    return MP_OBJ_NEW_SMALL_INT(
        slw_tracker_stop(as_tracker(self), (slw_stop_cause_t)as_unsigned(cause)));
}

static mp_obj_t tracker_push(mp_obj_t self, mp_obj_t signal, mp_obj_t array) {
    size_t count = 0;
    const int32_t *samples = as_samples(array, MP_BUFFER_READ, &count);
    return mp_obj_new_int(slw_tracker_push(as_tracker(self), as_signal(signal), samples, count));
}

static mp_obj_t tracker_skip(mp_obj_t self, mp_obj_t signal, mp_obj_t count) {
    return mp_obj_new_int(
        slw_tracker_skip(as_tracker(self), as_signal(signal), as_unsigned(count)));
}

static mp_obj_t tracker_push_reading(size_t count, const mp_obj_t *arguments) {
    (void)count;
    return MP_OBJ_NEW_SMALL_INT(
        slw_tracker_push_reading(as_tracker(arguments[0]), as_signal(arguments[1]),
                                 as_unsigned(arguments[2]), (int32_t)mp_obj_get_int(arguments[3])));
}

static mp_obj_t tracker_advance(mp_obj_t self, mp_obj_t time_ms) {
    return MP_OBJ_NEW_SMALL_INT(slw_tracker_advance(as_tracker(self), as_unsigned(time_ms)));
}

static mp_obj_t tracker_step(mp_obj_t self, mp_obj_t budget) {
    return mp_obj_new_bool(slw_tracker_step(as_tracker(self), as_unsigned(budget)));
}

static mp_obj_t tracker_poll(mp_obj_t self) {
    slw_live_result_t result;
    uint8_t out[SLW_LIVE_RESULT_MAX_BYTES];
    if (!slw_tracker_poll(as_tracker(self), &result)) {
        return mp_const_none;
    }
    return mp_obj_new_bytes(out, slw_live_result_encode(&as_self(self)->model, &result, out));
}

static mp_obj_t tracker_state(mp_obj_t self) {
    return MP_OBJ_NEW_SMALL_INT(state_of(&as_self(self)->tracker));
}

static mp_obj_t tracker_progress(mp_obj_t self) {
    slw_tracker_progress_t progress;
    slw_tracker_progress(&as_self(self)->tracker, &progress);
    const mp_obj_t fields[] = {
        mp_obj_new_int_from_uint(progress.epochs), MP_OBJ_NEW_SMALL_INT(progress.flags),
        mp_obj_new_int_from_uint(progress.unix_s), MP_OBJ_NEW_SMALL_INT(progress.offset_min)};
    return mp_obj_new_tuple(4, fields);
}

static mp_obj_t tracker_answer(size_t count, const mp_obj_t *arguments) {
    slw_reply_t *reply = &as_self(arguments[0])->reply;
    const mp_buffer_info_t payload = readable(arguments[2]);
    const uint32_t type = as_unsigned(arguments[1]);
    const slw_frame_t request = {(uint8_t)type, 0, (uint8_t)payload.len, payload.buf};
    const bool is_hello = type == SLW_REQUEST_HELLO;
    char text[LONGEST_FAULT + 1];
    slw_device_t device;
    (void)count;
    check(payload.len <= SLW_FRAME_MAX_PAYLOAD && type <= UINT8_MAX ? SLW_OK : SLW_ERR_ARGUMENT);
    if (!mp_obj_is_true(arguments[3])) {
        reply->frames_left = 0;
    } else if (reply->frames_left == 0) {
        return mp_const_none;
    }
    for (size_t i = 0; i < sizeof text; i++) {
        ((volatile char *)text)[i] = '\0';
    }
    copy_text(arguments[4], text, is_hello ? LONGEST_BOARD : LONGEST_FAULT);
    device.board = device.fault = text;
    device.free_ram_bytes = device.lost_samples = as_unsigned(arguments[5]);
    device.hello_flags = (uint8_t)as_unsigned(arguments[6]);
    return slw_tracker_answer(as_tracker(arguments[0]), &device, &request, reply)
               ? mp_obj_new_bytes(reply->bytes, reply->size)
               : mp_const_none;
}

static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(configure_method, 6, 6, tracker_configure);
static MP_DEFINE_CONST_FUN_OBJ_2(open_method, tracker_open);
static MP_DEFINE_CONST_FUN_OBJ_1(start_method, tracker_start);
static MP_DEFINE_CONST_FUN_OBJ_2(stop_method, tracker_stop);
static MP_DEFINE_CONST_FUN_OBJ_3(push_method, tracker_push);
static MP_DEFINE_CONST_FUN_OBJ_3(skip_method, tracker_skip);
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(push_reading_method, 4, 4, tracker_push_reading);
static MP_DEFINE_CONST_FUN_OBJ_2(advance_method, tracker_advance);
static MP_DEFINE_CONST_FUN_OBJ_2(step_method, tracker_step);
static MP_DEFINE_CONST_FUN_OBJ_1(poll_method, tracker_poll);
static MP_DEFINE_CONST_FUN_OBJ_1(state_method, tracker_state);
static MP_DEFINE_CONST_FUN_OBJ_1(progress_method, tracker_progress);
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(answer_method, 7, 7, tracker_answer);

void add_tracker(void) {
    add_class(&tracker_class, MP_QSTR_Tracker, tracker_new);
    add_method(&tracker_class, MP_QSTR_configure, &configure_method);
    add_method(&tracker_class, MP_QSTR_open, &open_method);
    add_method(&tracker_class, MP_QSTR_start, &start_method);
    add_method(&tracker_class, MP_QSTR_stop, &stop_method);
    add_method(&tracker_class, MP_QSTR_push, &push_method);
    add_method(&tracker_class, MP_QSTR_skip, &skip_method);
    add_method(&tracker_class, MP_QSTR_push_reading, &push_reading_method);
    add_method(&tracker_class, MP_QSTR_advance, &advance_method);
    add_method(&tracker_class, MP_QSTR_step, &step_method);
    add_method(&tracker_class, MP_QSTR_poll, &poll_method);
    add_method(&tracker_class, MP_QSTR_state, &state_method);
    add_method(&tracker_class, MP_QSTR_progress, &progress_method);
    add_method(&tracker_class, MP_QSTR_answer, &answer_method);
    add_number(MP_QSTR_TRACKER_FAILED, FAILED);
}

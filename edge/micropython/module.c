// The core as the MicroPython native module sleepwarp_core. sleepwarp_core.pyi describes it.
//
// A native module may have no initialised or static variable, so the types are global and are
// filled in on import.
#include "arguments.h"
#include "classes.h"
#include "codec.h"
#include "numbers.h"
#include "tracker.h"

// One block of the heap: this, and then the arena.
typedef struct {
    mp_obj_base_t base;
    mp_obj_t blob; // the model points into it
    slw_model_t model;
    slw_night_t *night;
    slw_scorer_t *scorer;
    slw_live_t *live;
    slw_assessor_t *assessor;
    mp_obj_t listener;
    uint8_t *arena;
    size_t arena_bytes;
} holder_t;

class_t night_class;
class_t scorer_class;
class_t live_class;
class_t assessor_class;

static holder_t *as_holder(mp_obj_t object, const class_t *class) {
    return as_instance(object, class);
}

static slw_night_t *as_night(mp_obj_t object) {
    return as_holder(object, &night_class)->night;
}

// With a config it has room for a night; without, for an object of that type.
static holder_t *new_holder(const mp_obj_type_t *type, mp_obj_t blob_object,
                            const slw_night_config_t *config) {
    mp_buffer_info_t blob = readable(blob_object);
    if (mp_obj_get_type(blob_object) != &mp_type_bytes) { // anything else could change
        blob_object = mp_obj_new_bytes(blob.buf, blob.len);
        blob = readable(blob_object);
    }
    slw_model_t model;
    check(slw_model_load(&model, blob.buf, blob.len));
    const size_t arena_bytes = config ? slw_night_bytes(&model, config)
                               : (const void *)type == &live_class.type ? slw_live_bytes(&model)
                               : (const void *)type == &assessor_class.type
                                   ? slw_assessor_bytes(&model)
                                   : slw_scorer_bytes(&model);
    holder_t *holder = new_instance(type, sizeof(holder_t) + arena_bytes);
    check(slw_model_load(&holder->model, blob.buf, blob.len));
    holder->blob = blob_object;
    holder->arena = (uint8_t *)(holder + 1);
    holder->arena_bytes = arena_bytes;
    return holder;
}

static void tell_listener(const holder_t *holder, slw_signal_t signal, uint32_t at,
                          uint32_t value) {
    if (holder->listener != mp_const_none) {
        const mp_obj_t arguments[] = {mp_obj_new_int(signal), mp_obj_new_int_from_uint(at),
                                      mp_obj_new_int_from_uint(value)};
        (void)mp_call_function_n_kw(holder->listener, 3, 0, arguments);
    }
}

static void on_beat(void *holder, uint32_t peak_ms) {
    tell_listener(holder, SLW_SIGNAL_ECG, peak_ms, 0);
}

static void on_counts(void *holder, uint32_t epoch, uint32_t counts) {
    tell_listener(holder, SLW_SIGNAL_ACCEL, epoch, counts);
}

static mp_obj_t night_new(const mp_obj_type_t *type, size_t count, size_t keywords,
                          const mp_obj_t *arguments) {
    mp_arg_check_num(count, keywords, 2, 1 + SLW_MAX_SIGNALS, true);
    slw_night_config_t config;
    for (size_t i = 0; i < sizeof config; i++) { // an initialiser would call memset
        ((volatile uint8_t *)&config)[i] = 0;
    }
    for (size_t i = 1; i < count; i++) {
        config.rate_mhz[i - 1] = as_unsigned(arguments[i]);
    }
    if (keywords > 1 || (keywords == 1 && arguments[count] != MP_OBJ_NEW_QSTR(MP_QSTR_evidence))) {
        mp_raise_TypeError("the only keyword is evidence");
    }
    config.keeps_evidence = keywords == 1 && mp_obj_is_true(arguments[count + 1]);
    holder_t *self = new_holder(type, arguments[0], &config);
    self->listener = mp_const_none;
    config.context = self;
    config.on_beat = on_beat;
    config.on_counts = on_counts;
    check(slw_night_open(&self->model, &config, self->arena, self->arena_bytes, &self->night));
    return MP_OBJ_FROM_PTR(self);
}

static mp_obj_t night_listen(mp_obj_t self, mp_obj_t listener) {
    as_holder(self, &night_class)->listener = listener;
    return mp_const_none;
}

static mp_obj_t night_uses(mp_obj_t self, mp_obj_t signal) {
    return mp_obj_new_bool(slw_night_uses(as_night(self), as_signal(signal)));
}

static mp_obj_t night_push(mp_obj_t self, mp_obj_t signal, mp_obj_t array) {
    size_t count = 0;
    const int32_t *samples = as_samples(array, MP_BUFFER_READ, &count);
    return mp_obj_new_int(slw_night_push(as_night(self), as_signal(signal), samples, count));
}

static mp_obj_t night_skip(mp_obj_t self, mp_obj_t signal, mp_obj_t count) {
    return mp_obj_new_int(slw_night_skip(as_night(self), as_signal(signal), as_unsigned(count)));
}

// The arguments are self, signal, time and value.
static mp_obj_t night_push_reading(size_t count, const mp_obj_t *arguments) {
    (void)count;
    const mp_int_t value = (mp_int_t)mp_obj_get_int(arguments[3]);
    const slw_status_t status = slw_night_push_reading(
        as_night(arguments[0]), as_signal(arguments[1]), as_unsigned(arguments[2]),
        value < 0 ? SLW_NO_READING : (int32_t)as_unsigned(arguments[3]));
    if (status == SLW_ERR_ORDER) {
        mp_raise_ValueError("its time has passed, or the night is finished");
    }
    check(status == SLW_ERR_BUSY ? SLW_OK : status);
    return mp_obj_new_bool(status == SLW_OK);
}

static mp_obj_t night_advance(mp_obj_t self, mp_obj_t signal, mp_obj_t time_ms) {
    slw_night_advance(as_night(self), as_signal(signal), as_unsigned(time_ms));
    return mp_const_none;
}

static mp_obj_t night_finish(mp_obj_t self) {
    slw_night_finish(as_night(self));
    return mp_const_none;
}

static mp_obj_t night_step(mp_obj_t self, mp_obj_t budget) {
    return mp_obj_new_int(slw_night_step(as_night(self), as_unsigned(budget)));
}

static mp_obj_t night_take_row(mp_obj_t self, mp_obj_t buffer) {
    const holder_t *holder = as_holder(self, &night_class);
    uint8_t *out = as_output(buffer, SLW_ROW_MAX_BYTES);
    slw_row_t row;
    const bool taken = slw_night_take_row(holder->night, &row);
    return mp_obj_new_int(taken ? slw_row_encode(&holder->model, &row, out) : 0);
}

static mp_obj_t night_saturations(mp_obj_t self, mp_obj_t kind) {
    check(as_unsigned(kind) <= SLW_SATURATED_TEMPLATE ? SLW_OK : SLW_ERR_ARGUMENT);
    return mp_obj_new_int_from_uint(
        slw_night_saturations(as_night(self), (slw_saturation_t)as_unsigned(kind)));
}

static mp_obj_t night_arena_bytes(mp_obj_t self) {
    return mp_obj_new_int(as_holder(self, &night_class)->arena_bytes);
}

static mp_obj_t scorer_new(const mp_obj_type_t *type, size_t count, size_t keywords,
                           const mp_obj_t *arguments) {
    mp_arg_check_num(count, keywords, 2, 2, false);
    const uint32_t epochs = as_unsigned(arguments[1]);
    holder_t *self = new_holder(type, arguments[0], NULL);
    check(slw_scorer_open(&self->model, epochs, self->arena, self->arena_bytes, &self->scorer));
    return MP_OBJ_FROM_PTR(self);
}

static mp_obj_t scorer_take_result(mp_obj_t self, mp_obj_t buffer) {
    const holder_t *holder = as_holder(self, &scorer_class);
    uint8_t *out = as_output(buffer, SLW_RESULT_MAX_BYTES);
    slw_result_t result;
    const bool ready = slw_scorer_next(holder->scorer, &result) == SLW_READY;
    return mp_obj_new_int(ready ? slw_result_encode(&holder->model, &result, out) : 0);
}

static mp_obj_t scorer_wanted(mp_obj_t self) {
    return mp_obj_new_int(slw_scorer_wanted(as_holder(self, &scorer_class)->scorer));
}

static const slw_row_t *as_row(const holder_t *holder, mp_obj_t encoded, slw_row_t *row) {
    const mp_buffer_info_t bytes = readable(encoded);
    check(slw_row_decode(&holder->model, bytes.buf, bytes.len, row));
    return row;
}

static mp_obj_t scorer_feed(mp_obj_t self, mp_obj_t encoded) {
    const holder_t *holder = as_holder(self, &scorer_class);
    slw_row_t row;
    check(slw_scorer_feed(holder->scorer, as_row(holder, encoded, &row)));
    return mp_const_none;
}

static mp_obj_t scorer_saturations(mp_obj_t self) {
    return mp_obj_new_int_from_uint(slw_scorer_saturations(as_holder(self, &scorer_class)->scorer));
}

static mp_obj_t live_new(const mp_obj_type_t *type, size_t count, size_t keywords,
                         const mp_obj_t *arguments) {
    mp_arg_check_num(count, keywords, 1, 2, false);
    mp_buffer_info_t baseline = {NULL, 0, 0};
    if (count == 2 && arguments[1] != mp_const_none) {
        mp_get_buffer_raise(arguments[1], &baseline, MP_BUFFER_READ);
    }
    holder_t *self = new_holder(type, arguments[0], NULL);
    check(slw_live_open(&self->model, baseline.buf, baseline.len, self->arena, self->arena_bytes,
                        &self->live));
    return MP_OBJ_FROM_PTR(self);
}

static mp_obj_t live_feed(mp_obj_t self, mp_obj_t encoded) {
    const holder_t *holder = as_holder(self, &live_class);
    slw_row_t row;
    check(slw_live_feed(holder->live,
                        encoded != mp_const_none ? as_row(holder, encoded, &row) : NULL));
    return mp_const_none;
}

static mp_obj_t live_take_result(mp_obj_t self, mp_obj_t buffer) {
    const holder_t *holder = as_holder(self, &live_class);
    uint8_t *out = as_output(buffer, SLW_LIVE_RESULT_MAX_BYTES);
    slw_live_result_t result;
    const bool ready = slw_live_take(holder->live, &result);
    return mp_obj_new_int(ready ? slw_live_result_encode(&holder->model, &result, out) : 0);
}

static mp_obj_t live_baseline(mp_obj_t self, mp_obj_t buffer) {
    const holder_t *holder = as_holder(self, &live_class);
    return mp_obj_new_int(
        slw_live_baseline(holder->live, as_output(buffer, SLW_BASELINE_MAX_BYTES)));
}

static mp_obj_t assessor_new(const mp_obj_type_t *type, size_t count, size_t keywords,
                             const mp_obj_t *arguments) {
    mp_arg_check_num(count, keywords, 1, 1, false);
    holder_t *self = new_holder(type, arguments[0], NULL);
    check(slw_assessor_open(&self->model, self->arena, self->arena_bytes, &self->assessor));
    return MP_OBJ_FROM_PTR(self);
}

static mp_obj_t assessor_feed(mp_obj_t self, mp_obj_t encoded) {
    const holder_t *holder = as_holder(self, &assessor_class);
    slw_row_t row;
    slw_assessor_feed(holder->assessor, as_row(holder, encoded, &row));
    return mp_const_none;
}

static mp_obj_t assessor_verdict(mp_obj_t self, mp_obj_t buffer) {
    const holder_t *holder = as_holder(self, &assessor_class);
    uint8_t *out = as_output(buffer, SLW_VERDICT_BYTES);
    slw_verdict_t verdict;
    slw_assessor_verdict(holder->assessor, &verdict);
    return mp_obj_new_int(slw_verdict_encode(&verdict, out));
}

static MP_DEFINE_CONST_FUN_OBJ_2(assessor_feed_method, assessor_feed);
static MP_DEFINE_CONST_FUN_OBJ_2(assessor_verdict_method, assessor_verdict);
static MP_DEFINE_CONST_FUN_OBJ_2(live_feed_method, live_feed);
static MP_DEFINE_CONST_FUN_OBJ_2(live_take_result_method, live_take_result);
static MP_DEFINE_CONST_FUN_OBJ_2(live_baseline_method, live_baseline);
static MP_DEFINE_CONST_FUN_OBJ_2(night_listen_method, night_listen);
static MP_DEFINE_CONST_FUN_OBJ_2(night_uses_method, night_uses);
static MP_DEFINE_CONST_FUN_OBJ_3(night_push_method, night_push);
static MP_DEFINE_CONST_FUN_OBJ_3(night_skip_method, night_skip);
static MP_DEFINE_CONST_FUN_OBJ_VAR_BETWEEN(night_push_reading_method, 4, 4, night_push_reading);
static MP_DEFINE_CONST_FUN_OBJ_3(night_advance_method, night_advance);
static MP_DEFINE_CONST_FUN_OBJ_1(night_finish_method, night_finish);
static MP_DEFINE_CONST_FUN_OBJ_2(night_step_method, night_step);
static MP_DEFINE_CONST_FUN_OBJ_2(night_take_row_method, night_take_row);
static MP_DEFINE_CONST_FUN_OBJ_2(night_saturations_method, night_saturations);
static MP_DEFINE_CONST_FUN_OBJ_1(night_arena_bytes_method, night_arena_bytes);
static MP_DEFINE_CONST_FUN_OBJ_2(scorer_take_result_method, scorer_take_result);
static MP_DEFINE_CONST_FUN_OBJ_1(scorer_wanted_method, scorer_wanted);
static MP_DEFINE_CONST_FUN_OBJ_2(scorer_feed_method, scorer_feed);
static MP_DEFINE_CONST_FUN_OBJ_1(scorer_saturations_method, scorer_saturations);

// On armv6m it must lie within 2 kB of the start, so it alone goes in the first section.
__attribute__((section(".text"))) mp_obj_t mpy_init(mp_obj_fun_bc_t *self, size_t n_args,
                                                    size_t n_kw, mp_obj_t *args) {
    MP_DYNRUNTIME_INIT_ENTRY
    add_class(&night_class, MP_QSTR_Night, night_new);
    add_method(&night_class, MP_QSTR_listen, &night_listen_method);
    add_method(&night_class, MP_QSTR_uses, &night_uses_method);
    add_method(&night_class, MP_QSTR_push, &night_push_method);
    add_method(&night_class, MP_QSTR_skip, &night_skip_method);
    add_method(&night_class, MP_QSTR_push_reading, &night_push_reading_method);
    add_method(&night_class, MP_QSTR_advance, &night_advance_method);
    add_method(&night_class, MP_QSTR_finish, &night_finish_method);
    add_method(&night_class, MP_QSTR_step, &night_step_method);
    add_method(&night_class, MP_QSTR_take_row, &night_take_row_method);
    add_method(&night_class, MP_QSTR_saturations, &night_saturations_method);
    add_method(&night_class, MP_QSTR_arena_bytes, &night_arena_bytes_method);
    add_class(&scorer_class, MP_QSTR_Scorer, scorer_new);
    add_method(&scorer_class, MP_QSTR_take_result, &scorer_take_result_method);
    add_method(&scorer_class, MP_QSTR_wanted, &scorer_wanted_method);
    add_method(&scorer_class, MP_QSTR_feed, &scorer_feed_method);
    add_method(&scorer_class, MP_QSTR_saturations, &scorer_saturations_method);
    add_class(&live_class, MP_QSTR_Live, live_new);
    add_method(&live_class, MP_QSTR_feed, &live_feed_method);
    add_method(&live_class, MP_QSTR_take_result, &live_take_result_method);
    add_method(&live_class, MP_QSTR_baseline, &live_baseline_method);
    add_class(&assessor_class, MP_QSTR_Assessor, assessor_new);
    add_method(&assessor_class, MP_QSTR_feed, &assessor_feed_method);
    add_method(&assessor_class, MP_QSTR_verdict, &assessor_verdict_method);

    add_tracker();
    add_codec();
    add_numbers();
    MP_DYNRUNTIME_INIT_EXIT
}

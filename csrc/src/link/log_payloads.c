// The payloads of the night log's own records. Rows and results are in records.c.
#include "base/bytes.h"
#include "sleepwarp/log.h"

enum { LOG_MAGIC = 0x4E574C53 }; // SLWN
enum { LOG_ID_AT = 10, LOG_RATES_AT = 18, LOG_PULSE_AT = 50 };
enum { LOG_SHORT_STOP_BYTES = 5, LOG_SATURATION_KINDS = 3 };

size_t slw_log_night_encode(const slw_log_night_t *night, uint8_t *out) {
    uint8_t *at = slw_put_u32(out, LOG_MAGIC);
    *at++ = night->version;
    *at++ = night->flags;
    (void)slw_put_u32(at, night->number);
    for (size_t i = 0; i < sizeof night->device_id; i++) {
        out[LOG_ID_AT + i] = night->device_id[i];
        (void)slw_put_u32(out + LOG_RATES_AT + 4 * i, night->rate_mhz[i]);
    }
    (void)slw_put_u32(out + LOG_PULSE_AT, night->up_pulse);
    return (night->flags & SLW_NIGHT_FOUND) != 0 ? SLW_LOG_NIGHT_BYTES : LOG_PULSE_AT;
}

bool slw_log_night_decode(const uint8_t *payload, size_t size, slw_log_night_t *night) {
    if (size < LOG_PULSE_AT || slw_get_u32(payload) != LOG_MAGIC) {
        return false;
    }
    night->version = payload[4];
    night->flags = payload[5];
    night->number = slw_get_u32(payload + 6);
    night->up_pulse = size >= SLW_LOG_NIGHT_BYTES ? slw_get_u32(payload + LOG_PULSE_AT) : 0;
    for (size_t i = 0; i < sizeof night->device_id; i++) {
        night->device_id[i] = payload[LOG_ID_AT + i];
        night->rate_mhz[i] = slw_get_u32(payload + LOG_RATES_AT + 4 * i);
    }
    return true;
}

// The two functions above walk the id and the rates in one loop.
typedef char slw_log_has_eight_rates[SLW_MAX_SIGNALS == 8 ? 1 : -1];

size_t slw_log_clock_encode(const slw_log_clock_t *clock, uint8_t *out) {
    uint8_t *at = slw_put_u32(slw_put_u32(out, clock->epoch), clock->unix_s);
    (void)slw_put_u16(at, (uint16_t)clock->offset_min);
    return SLW_LOG_CLOCK_BYTES;
}

bool slw_log_clock_decode(const uint8_t *payload, size_t size, slw_log_clock_t *clock) {
    if (size < SLW_LOG_CLOCK_BYTES) {
        return false;
    }
    clock->epoch = slw_get_u32(payload);
    clock->unix_s = slw_get_u32(payload + 4);
    clock->offset_min = (int16_t)slw_get_i16(payload + 8);
    return true;
}

size_t slw_log_mark_encode(uint32_t time_ms, uint8_t *out) {
    (void)slw_put_u32(out, time_ms);
    return SLW_LOG_MARK_BYTES;
}

bool slw_log_mark_decode(const uint8_t *payload, size_t size, uint32_t *time_ms) {
    if (size < SLW_LOG_MARK_BYTES) {
        return false;
    }
    *time_ms = slw_get_u32(payload);
    return true;
}

size_t slw_log_resume_encode(const slw_log_resume_t *resume, uint8_t *out) {
    *slw_put_u32(slw_put_u32(out, resume->gap_epoch), resume->resumed_epoch) = resume->kept_power;
    return SLW_LOG_RESUME_BYTES;
}

bool slw_log_resume_decode(const uint8_t *payload, size_t size, slw_log_resume_t *resume) {
    if (size < SLW_LOG_RESUME_BYTES) {
        return false;
    }
    resume->gap_epoch = slw_get_u32(payload);
    resume->resumed_epoch = slw_get_u32(payload + 4);
    resume->kept_power = payload[8] != 0;
    return true;
}

size_t slw_log_stop_encode(const slw_log_stop_t *stop, uint8_t *out) {
    out[0] = stop->cause;
    uint8_t *at = slw_put_u32(out + 1, stop->length_ms);
    for (size_t i = 0; stop->has_saturations && i < LOG_SATURATION_KINDS; i++) {
        at = slw_put_u32(at, stop->saturations[i]);
    }
    return (size_t)(at - out);
}

bool slw_log_stop_decode(const uint8_t *payload, size_t size, slw_log_stop_t *stop) {
    if (size < LOG_SHORT_STOP_BYTES) {
        return false;
    }
    stop->cause = payload[0];
    stop->length_ms = slw_get_u32(payload + 1);
    stop->has_saturations = size >= SLW_LOG_STOP_BYTES;
    for (size_t i = 0; stop->has_saturations && i < LOG_SATURATION_KINDS; i++) {
        stop->saturations[i] = slw_get_u32(payload + LOG_SHORT_STOP_BYTES + 4 * i);
    }
    return true;
}

size_t slw_log_samples_encode(uint32_t signal, uint32_t position, uint8_t *out) {
    out[0] = (uint8_t)signal;
    (void)slw_put_u32(out + 1, position);
    return SLW_LOG_SAMPLES_HEADER_BYTES;
}

bool slw_log_samples_decode(const uint8_t *payload, size_t size, uint32_t *signal,
                            uint32_t *position) {
    if (size < SLW_LOG_SAMPLES_HEADER_BYTES) {
        return false;
    }
    *signal = payload[0];
    *position = slw_get_u32(payload + 1);
    return true;
}

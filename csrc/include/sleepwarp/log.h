// The night log (docs/formats.md), without any I/O. Its records are frames, as frame.h codes them.
#ifndef SLEEPWARP_LOG_H
#define SLEEPWARP_LOG_H

#include "sleepwarp/live.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { SLW_LOG_VERSION = 1, SLW_PACKED_SAMPLE_MAX_BYTES = 4, SLW_MAX_PACKED_SAMPLE = 16777214 };

// A record's frame type.
typedef enum {
    SLW_LOG_NIGHT = 1,
    SLW_LOG_MODEL = 2,
    SLW_LOG_BASELINE = 3,
    SLW_LOG_CLOCK = 4,
    SLW_LOG_ROW = 5,
    SLW_LOG_LIVE = 6,
    SLW_LOG_SAMPLES = 7,
    SLW_LOG_MARK = 8,
    SLW_LOG_RESUME = 9,
    SLW_LOG_STOP = 10,
    SLW_LOG_FINAL = 11,
    SLW_LOG_END = 12,
    SLW_LOG_VERDICT = 13
} slw_log_record_t;

typedef enum {
    SLW_NIGHT_REPLAYED = 1,
    SLW_NIGHT_SIMULATED = 2,
    SLW_NIGHT_KEEPS_SIGNALS = 4,
    SLW_NIGHT_FOUND = 8 // by the device; rows after the length in its stop record are not its own
} slw_night_flag_t;

typedef enum {
    SLW_STOP_COMMAND = 0,
    SLW_STOP_BUTTON = 1,
    SLW_STOP_SCHEDULE = 2,
    SLW_STOP_TOO_LONG = 3,
    SLW_STOP_FULL = 4,
    SLW_STOP_NO_INPUT = 5, // or long without power
    SLW_STOP_FAULT = 6,
    SLW_STOP_GOT_UP = 7
} slw_stop_cause_t;

// The payloads of the records. An encoder returns the length, which is at most the constant here. A
// decoder returns false for a payload that is too short, and ignores further fields.
enum {
    SLW_LOG_NIGHT_BYTES = 54,
    SLW_LOG_CLOCK_BYTES = 10,
    SLW_LOG_SAMPLES_HEADER_BYTES = 5,
    SLW_LOG_MARK_BYTES = 4,
    SLW_LOG_RESUME_BYTES = 9,
    SLW_LOG_STOP_BYTES = 17
};

typedef struct {
    uint8_t version;
    uint8_t flags; // of slw_night_flag_t
    uint32_t number;
    uint8_t device_id[8];
    uint32_t rate_mhz[SLW_MAX_SIGNALS]; // 0 for a signal that is not used
    uint32_t up_pulse; // of a night that was found: as slw_rest_up_pulse gave it then
} slw_log_night_t;

typedef struct {
    uint32_t epoch;
    uint32_t unix_s;    // at which it began
    int16_t offset_min; // by which local time is ahead
} slw_log_clock_t;

typedef struct {
    uint32_t gap_epoch;
    uint32_t resumed_epoch;
    bool kept_power;
} slw_log_resume_t;

typedef struct {
    uint8_t cause; // an slw_stop_cause_t
    uint32_t length_ms;
    bool has_saturations;
    uint32_t saturations[3]; // for each slw_saturation_t, since the last reset
} slw_log_stop_t;

size_t slw_log_night_encode(const slw_log_night_t *night, uint8_t *out);
bool slw_log_night_decode(const uint8_t *payload, size_t size, slw_log_night_t *night);
size_t slw_log_clock_encode(const slw_log_clock_t *clock, uint8_t *out);
bool slw_log_clock_decode(const uint8_t *payload, size_t size, slw_log_clock_t *clock);
size_t slw_log_mark_encode(uint32_t time_ms, uint8_t *out);
bool slw_log_mark_decode(const uint8_t *payload, size_t size, uint32_t *time_ms);
size_t slw_log_resume_encode(const slw_log_resume_t *resume, uint8_t *out);
bool slw_log_resume_decode(const uint8_t *payload, size_t size, slw_log_resume_t *resume);
size_t slw_log_stop_encode(const slw_log_stop_t *stop, uint8_t *out);
bool slw_log_stop_decode(const uint8_t *payload, size_t size, slw_log_stop_t *stop);

// Packed samples follow these SLW_LOG_SAMPLES_HEADER_BYTES.
size_t slw_log_samples_encode(uint32_t signal, uint32_t position, uint8_t *out);
bool slw_log_samples_decode(const uint8_t *payload, size_t size, uint32_t *signal,
                            uint32_t *position);

// The length gives the number of classes, and is SLW_ERR_ARGUMENT if it fits none.
slw_status_t slw_result_decode(const uint8_t *bytes, size_t size, slw_result_t *result);
slw_status_t slw_live_result_decode(const uint8_t *bytes, size_t size, slw_live_result_t *result);

// Adds bytes to a log's digest, which starts at 0. It guards against accidents, not forgery.
uint32_t slw_log_digest(uint32_t digest, const uint8_t *bytes, size_t size);

// Writes the row of an epoch without any signal, serialised, and returns the length.
size_t slw_gap_row_encode(const slw_model_t *model, uint32_t epoch, uint8_t *out);

// Writes a sample as its difference from the one before, or from 0 for the first of a frame, and
// returns the length. Both must lie within plus or minus SLW_MAX_PACKED_SAMPLE.
size_t slw_sample_pack(int32_t previous, int32_t sample, uint8_t *out);

// Set next and left, and zero the rest.
typedef struct {
    const uint8_t *next;
    size_t left;
    int32_t previous;
    bool malformed; // a sample was cut short or out of range, and none after it is read
} slw_sample_reader_t;

// Reads at most room packed samples, and returns how many.
size_t slw_samples_unpack(slw_sample_reader_t *reader, int32_t *samples, size_t room);

#ifdef __cplusplus
}
#endif

#endif

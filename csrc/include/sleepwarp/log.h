// The night log (docs/formats.md), without any I/O. Its records are frames, as frame.h codes them.
#ifndef SLEEPWARP_LOG_H
#define SLEEPWARP_LOG_H

#include "sleepwarp/row.h"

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
    SLW_LOG_END = 12
} slw_log_record_t;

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

// The features of one 30-s epoch: all that scoring needs to know of it.
#ifndef SLEEPWARP_ROW_H
#define SLEEPWARP_ROW_H

#include "sleepwarp/model.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { SLW_MAX_SIGNALS = 8, SLW_MISSING = -32768, SLW_ROW_MAX_BYTES = 148 };

// Every feature belongs to one of the first five, and a row has a quality for each of those. The
// rest are raw inputs, which are read where the signals that they yield have no rate.
typedef enum {
    SLW_SIGNAL_RESP = 0,       // breathing, at any scale
    SLW_SIGNAL_BEATS = 1,      // see slw_night_push; also gives heart rate
    SLW_SIGNAL_HEART_RATE = 2, // hundredths of a beat a minute
    SLW_SIGNAL_SPO2 = 3,       // hundredths of a per cent
    SLW_SIGNAL_ACTIVITY = 4,   // counts since the sample before
    SLW_SIGNAL_ECG = 5,        // at any scale and either polarity; gives beats and heart rate
    SLW_SIGNAL_ACCEL = 6,      // x, y and z in turn, in thousandths of g; gives activity
    SLW_SIGNAL_PPG = 7         // a pulse wave, see slw_night_push; gives beats and heart rate
} slw_signal_t;

typedef enum {
    SLW_QUALITY_GOOD = 0,
    SLW_QUALITY_GAP = 1,       // too few samples, or a signal that the model does not use
    SLW_QUALITY_FLAT = 2,      // constant, or drifting one way
    SLW_QUALITY_NOISE = 3,     // what moves does not look like the signal
    SLW_QUALITY_CLIPPED = 4,   // stuck at the limits of its ADC
    SLW_QUALITY_NOT_WORN = 5,  // no movement at all for two hours
    SLW_QUALITY_WRONG_UNIT = 6 // a heart rate or SpO2 that can only be in another unit
} slw_quality_t;

typedef struct {
    uint32_t epoch; // starts epoch * 30 s after the first sample pushed or skipped
    uint8_t quality[SLW_MAX_SIGNALS]; // an slw_quality_t for each slw_signal_t
    // In quarters of an octave. For breathing, its amplitude. For heart rate and activity, the
    // length of a stuck or still stretch in the epoch where that becomes a fault, and otherwise 0.
    uint8_t level[SLW_MAX_SIGNALS];
    int16_t values[SLW_MAX_FEATURES]; // in the model's column order, or SLW_MISSING
} slw_row_t;

// Serialises a row in at most SLW_ROW_MAX_BYTES, and returns the length.
size_t slw_row_encode(const slw_model_t *model, const slw_row_t *row, uint8_t *out);

// Returns SLW_ERR_ARGUMENT unless size is the length of this model's rows.
slw_status_t slw_row_decode(const slw_model_t *model, const uint8_t *bytes, size_t size,
                            slw_row_t *row);

// As the host writes it, such as "not_worn"; "unknown" for a number that is none.
const char *slw_quality_name(slw_quality_t quality);

#ifdef __cplusplus
}
#endif

#endif

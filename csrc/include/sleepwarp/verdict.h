// A verdict on a night: whether its stages can be trusted, and if not, why.
//
// The assessor reads each row once, in order, from any first epoch. So it can follow a night as it
// is recorded, or read stored rows later. Set keeps_evidence in slw_night_config_t, or the rows say
// too little of the sensors. docs/verdict.md gives the rules. -DSLW_NO_VERDICT leaves it all out.
#ifndef SLEEPWARP_VERDICT_H
#define SLEEPWARP_VERDICT_H

#include "sleepwarp/row.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { SLW_MAX_REASONS = 16, SLW_VERDICT_BYTES = 66, SLW_DEFAULT_SLOWEST_READING_S = 90 };

// Logs and the link hold the numbers of grades and reasons, so they never change.
typedef enum {
    SLW_GRADE_OK = 0,
    SLW_GRADE_DOUBTFUL = 1, // the stages may be far off
    SLW_GRADE_UNUSABLE = 2  // no signal is left that they could rest on
} slw_grade_t;

typedef enum {
    SLW_REASON_NO_SIGNAL = 0,        // too few good epochs to score any
    SLW_REASON_TOO_SHORT = 1,        // under an hour: too little to normalise by
    SLW_REASON_TOO_LONG = 2,         // over 16 hours: more than a night
    SLW_REASON_GAPS = 3,             // much of the night has no good signal
    SLW_REASON_SIGNAL_LOST = 4,      // a sensor was faulty or silent for long
    SLW_REASON_NO_BREATHING = 5,     // noise in place of breathing, as from a belt that fell off
    SLW_REASON_STEADY_PULSE = 6,     // as from a pacemaker
    SLW_REASON_IRREGULAR_PULSE = 7,  // as in atrial fibrillation
    SLW_REASON_EXTREME_PULSE = 8,    // far from any sleeper's
    SLW_REASON_NOT_WORN = 9,         // less movement than any sleeper's
    SLW_REASON_RESTLESS = 10,        // a raised pulse, and movement that never pauses
    SLW_REASON_SPARSE_READINGS = 11, // slower than the model holds at
    SLW_REASON_WRONG_UNIT = 12,
    SLW_REASON_COUNTS_SCALE = 13, // activity counts unlike ActiGraph's
    SLW_REASON_UNCHECKED = 14     // rows without evidence; this alone leaves the grade at OK
} slw_reason_t;

typedef struct {
    slw_grade_t grade;
    uint32_t reasons;                 // bit n is set if the slw_reason_t n holds
    uint32_t epochs[SLW_MAX_REASONS]; // for each that holds, how many epochs it concerns
    uint8_t signals[SLW_MAX_REASONS]; // and a bit for each slw_signal_t that it concerns
} slw_verdict_t;

typedef struct slw_assessor slw_assessor_t;

// The longest time between readings at which the model says that it holds, or else the default.
uint32_t slw_verdict_slowest_reading_s(const slw_model_t *model);

// Under 1 kB for any model. 0 in a build without the verdict, where open gives SLW_ERR_VERSION.
size_t slw_assessor_bytes(const slw_model_t *model);

// The arena may have any alignment and content.
slw_status_t slw_assessor_open(const slw_model_t *model, void *arena, size_t arena_bytes,
                               slw_assessor_t **assessor);

// Takes the next row, gaps included. Rows after the first SLW_MAX_EPOCHS are ignored.
void slw_assessor_feed(slw_assessor_t *assessor, const slw_row_t *row);

// The verdict on the rows so far. More may be fed afterwards.
void slw_assessor_verdict(const slw_assessor_t *assessor, slw_verdict_t *verdict);

// Serialises a verdict into SLW_VERDICT_BYTES, and returns that length.
size_t slw_verdict_encode(const slw_verdict_t *verdict, uint8_t *out);

// Returns SLW_ERR_MALFORMED for another size or an unknown grade, and SLW_ERR_VERSION for a newer
// format.
slw_status_t slw_verdict_decode(const uint8_t *bytes, size_t size, slw_verdict_t *verdict);

// As in summary.json, such as "doubtful" and "steady_pulse". An unknown number gives "unknown".
const char *slw_grade_name(slw_grade_t grade);
const char *slw_reason_name(slw_reason_t reason);

// Clears a row's evidence, which leaves the row that a build without the verdict gives.
void slw_row_drop_evidence(slw_row_t *row);

#ifdef __cplusplus
}
#endif

#endif

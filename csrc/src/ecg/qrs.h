// Finds the R peaks of an ECG as it arrives, and gives a verdict on each second of it. The scale,
// offset and polarity are free. Times wrap round after 49 days.
#ifndef SLW_ECG_QRS_H
#define SLW_ECG_QRS_H

#include "base/resampler.h"
#include "ecg/rhythm.h"
#include "heart/beat_event.h"

enum { SLW_QRS_LATENCY_MS = 7500 }; // an event comes out at most this long after its time

typedef struct {
    slw_resampler_t resampler;
    int32_t held;    // the last input sample
    uint32_t second; // in progress at the input
    uint32_t phase;  // samples of it so far, at 100 Hz
    int32_t belief;
    bool is_waiting;
    slw_rhythm_t rhythm;
    slw_envelope_t envelope;
    slw_seconds_t seconds;
    slw_candidates_t candidates;
} slw_qrs_t;

// The state starts zeroed. The rate is from 100,000 to 4,096,000 mHz.
void slw_qrs_init(slw_qrs_t *qrs, uint32_t rate_mhz);

// NULL stands for lost samples; SLW_QRS_LATENCY_MS of them bring out all that came before. No event
// may be waiting. Returns how many it took, at least one: it stops as soon as events are waiting.
size_t slw_qrs_push(slw_qrs_t *qrs, const int32_t *samples, size_t count, uint32_t *saturations);

// False when no event is waiting.
bool slw_qrs_take(slw_qrs_t *qrs, slw_beat_event_t *event);

#endif

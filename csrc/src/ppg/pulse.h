// Finds the beats of a pulse wave (PPG) as it arrives, and gives a verdict on each second of it.
// The scale, offset and polarity are free. Times wrap round after 49 days.
#ifndef SLW_PPG_PULSE_H
#define SLW_PPG_PULSE_H

#include "base/resampler.h"
#include "heart/beat_event.h"
#include "ppg/rhythm.h"

typedef struct {
    slw_resampler_t resampler; // of the input less origin
    uint32_t origin;           // the input when the last 25-Hz sample ended
    int32_t previous_q5;       // that sample, less origin
    uint32_t delay_ms;
    uint32_t second;         // in progress at the input
    uint32_t phase;          // samples of it so far, at 25 Hz
    uint32_t searched;       // samples of the second whose events are waiting
    slw_pulse_state_t state; // of that second
    bool is_waiting;
    bool has_previous; // the last 25-Hz sample was not lost
    bool has_origin;
    slw_ppg_rhythm_t rhythm;
    slw_ppg_evidence_t evidence;
    slw_ppg_slopes_t slopes;
} slw_pulse_t;

// The state starts zeroed. The rate is from 24,000 to 4,096,000 mHz.
void slw_pulse_init(slw_pulse_t *pulse, uint32_t rate_mhz);

// Reads only the changes between samples, modulo 2^24. NULL stands for lost samples; 7.2 s of them
// bring out all that came before. No event may be waiting. Returns how many it took, at least one:
// it stops as soon as events are waiting.
size_t slw_pulse_push(slw_pulse_t *pulse, const int32_t *samples, size_t count);

// False when no event is waiting. A beat's time is the middle of its upstroke's steepest part.
bool slw_pulse_take(slw_pulse_t *pulse, slw_beat_event_t *event);

#endif

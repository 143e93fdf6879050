// Tells beats from other upstrokes, by their height, their shape and their place in the rhythm.
#ifndef SLW_PPG_RHYTHM_H
#define SLW_PPG_RHYTHM_H

#include "ppg/evidence.h"

// Zero it to start.
typedef struct {
    slw_pulse_shape_t shape; // of a sure pulse nearby
    uint32_t height;         // of that pulse
    int32_t polarity;        // of that pulse; 0 while there is none
    uint32_t last_ms;
    uint32_t interval_ms; // running mean; 0 until there is one
    bool has_beat;        // since the pulse was last absent
    bool was_disturbed;   // since the last beat
} slw_ppg_rhythm_t;

// Takes that second's pulse as the one that beats must resemble.
void slw_ppg_rhythm_learn(slw_ppg_rhythm_t *rhythm, const slw_ppg_second_t *example);

// True if the upstroke at that sample is a beat's. Then at_ms is its time.
bool slw_ppg_is_beat(const slw_ppg_rhythm_t *rhythm, const slw_ppg_slopes_t *slopes,
                     uint32_t sample, slw_pulse_state_t state, uint32_t *at_ms);

// Returns true if no beat seems to be missing between the last one and this.
bool slw_ppg_rhythm_add(slw_ppg_rhythm_t *rhythm, uint32_t at_ms);

#endif

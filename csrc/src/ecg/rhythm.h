// Tells beats from other candidates, by their height and their place in the rhythm.
#ifndef SLW_ECG_RHYTHM_H
#define SLW_ECG_RHYTHM_H

#include "ecg/quality.h"

// Zero it to start.
typedef struct {
    bool is_unbroken; // there is a last beat, and only ECG has come since
    uint32_t last_ms;
    uint32_t last_height;
    uint32_t interval_ms; // running mean; 0 until there is one
} slw_rhythm_t;

// Takes candidates up to the next beat of that second. NULL if it has no more.
const slw_candidate_t *slw_rhythm_next_beat(const slw_rhythm_t *rhythm,
                                            slw_candidates_t *candidates, slw_seconds_t *seconds,
                                            uint32_t number);

void slw_rhythm_add(slw_rhythm_t *rhythm, const slw_candidate_t *beat);

// True if the next beat comes on time, so that an empty second was only the wait for it.
bool slw_rhythm_goes_on(const slw_rhythm_t *rhythm, slw_candidates_t *candidates, uint32_t level);

#endif

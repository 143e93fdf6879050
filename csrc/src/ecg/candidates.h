// Queues the peaks of the envelope that could be beats, each with the times of its R wave.
#ifndef SLW_ECG_CANDIDATES_H
#define SLW_ECG_CANDIDATES_H

#include "ecg/envelope.h"

enum {
    SLW_CANDIDATES = 64,         // a power of two; at most five come in a second
    SLW_REFRACTORY_SAMPLES = 20, // a peak is a candidate if none higher follows within this
    SLW_LEAST_HEIGHT = 20        // that of a narrow complex of about four counts
};

typedef struct {
    uint32_t at_ms;   // of its R wave
    uint32_t height;  // of the envelope
    uint32_t size;    // from top to bottom, in input counts
    bool is_balanced; // it falls about as steeply as it rises, unlike a step
} slw_candidate_t;

// Zero it to start.
typedef struct {
    uint32_t delay_ms; // of the slopes
    uint32_t previous_height;
    uint32_t peak_height; // 0 if no peak is waiting
    uint32_t peak_age;
    int32_t lean;         // above 0 while R waves point up
    uint32_t lean_height; // of the complexes that set the lean, fading
    uint32_t added;
    uint32_t taken;
    slw_candidate_t queue[SLW_CANDIDATES];
} slw_candidates_t;

static inline slw_candidate_t *slw_candidate(slw_candidates_t *candidates, uint32_t number) {
    return &candidates->queue[number & (SLW_CANDIDATES - 1U)];
}

// Call it after each sample. True when a peak is ready for slw_candidates_add.
static inline bool slw_candidates_watch(slw_candidates_t *candidates, uint32_t height) {
    const bool rising = height > candidates->previous_height;
    candidates->previous_height = height;
    if (rising && height > candidates->peak_height) {
        candidates->peak_height = height;
        candidates->peak_age = 0;
    }
    return candidates->peak_age++ == SLW_REFRACTORY_SAMPLES;
}

// Returns NULL, and queues nothing, if the peak is a step or too small.
const slw_candidate_t *slw_candidates_add(slw_candidates_t *candidates,
                                          const slw_envelope_t *envelope);

#endif

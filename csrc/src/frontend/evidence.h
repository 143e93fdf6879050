// What the front ends note of each epoch for the verdict, whichever features the model lists.
//
// It is one word, which a row carries in the levels of four signals that have no level of their
// own. Night logs hold it, so the layout never changes.
#ifndef SLW_FRONTEND_EVIDENCE_H
#define SLW_FRONTEND_EVIDENCE_H

#include "sleepwarp/row.h"

enum {
    SLW_EVIDENCE_KEPT = 1 << 0,
    SLW_EVIDENCE_BREATHING = 1 << 1,  // the waveform repeats, or swells and fades as in apnoea
    SLW_EVIDENCE_COUNTS_SHIFT = 2,    // 2 bits: an slw_counts_size_t
    SLW_EVIDENCE_FROM_BEATS = 1 << 4, // the next three are of beats, not of a sensor's rate
    SLW_EVIDENCE_IRREGULAR = 1 << 5,
    SLW_EVIDENCE_CONSTANT = 1 << 6,
    SLW_EVIDENCE_PULSE_SHIFT = 7, // 10 bits: quarters of a beat a minute, or 0 for none
    SLW_EVIDENCE_PULSE_MAX = 1023,
    // The time between readings, in steps: 5 bits each for heart rate, SpO2 and activity.
    SLW_EVIDENCE_INTERVAL_SHIFT = 17,
    SLW_EVIDENCE_INTERVAL_BITS = 5,
    SLW_EVIDENCE_INTERVAL_MAX = 31,
    SLW_EVIDENCE_INTERVAL_STEP_S = 24
};

typedef enum {
    SLW_COUNTS_NONE = 0,
    SLW_COUNTS_SMALL = 1, // for an epoch with movement, on ActiGraph's scale
    SLW_COUNTS_TYPICAL = 2,
    SLW_COUNTS_LARGE = 3
} slw_counts_size_t;

static inline uint32_t slw_evidence_of(const slw_row_t *row) {
    return (uint32_t)row->level[1] | (uint32_t)row->level[5] << 8 | (uint32_t)row->level[6] << 16 |
           (uint32_t)row->level[7] << 24;
}

static inline void slw_evidence_put(slw_row_t *row, uint32_t evidence) {
    row->level[1] = (uint8_t)evidence;
    row->level[5] = (uint8_t)(evidence >> 8);
    row->level[6] = (uint8_t)(evidence >> 16);
    row->level[7] = (uint8_t)(evidence >> 24);
}

static inline uint32_t slw_evidence_pulse_q2(uint32_t evidence) {
    return evidence >> SLW_EVIDENCE_PULSE_SHIFT & SLW_EVIDENCE_PULSE_MAX;
}

// The signal is heart rate, SpO2 or activity.
static inline uint32_t slw_evidence_interval_shift(uint32_t signal) {
    return SLW_EVIDENCE_INTERVAL_SHIFT +
           SLW_EVIDENCE_INTERVAL_BITS * (signal - SLW_SIGNAL_HEART_RATE);
}

static inline uint32_t slw_evidence_interval_s(uint32_t evidence, uint32_t signal) {
    return (evidence >> slw_evidence_interval_shift(signal) & SLW_EVIDENCE_INTERVAL_MAX) *
           SLW_EVIDENCE_INTERVAL_STEP_S;
}

// The calls below add to a row's word, and give the same word in any order.

// The breathing of a good epoch, as its two halves of 150 samples at 10 Hz.
void slw_evidence_add_breathing(uint32_t *evidence, const int32_t *first_q5,
                                const int32_t *second_q5);

// From 1 to SLW_EVIDENCE_INTERVALS intervals between beats, in their order. It sorts them.
enum { SLW_EVIDENCE_INTERVALS = 48 };
void slw_evidence_add_beats(uint32_t *evidence, int32_t *lengths_ms, uint32_t count);

// A heart rate for each of 30 seconds, in hundredths. Beats come first where a night has both.
void slw_evidence_add_rate(uint32_t *evidence, const int32_t *rates);

void slw_evidence_add_counts(uint32_t *evidence, uint32_t counts);
void slw_evidence_add_interval(uint32_t *evidence, slw_signal_t signal, uint32_t interval_ms);

#endif

// Weighs each second for evidence of a pulse, and learns the wave's polarity. A pulse repeats its
// shape, and is skewed: it rises faster than it falls, or has narrow peaks. Noise and movement do
// not repeat; flicker and a swinging arm do, but are not skewed.
#ifndef SLW_PPG_EVIDENCE_H
#define SLW_PPG_EVIDENCE_H

#include "ppg/upstroke.h"

enum {
    SLW_PPG_SECONDS = 8, // a power of two
    SLW_PPG_SECONDS_AHEAD = 5,
    SLW_PPG_MARGIN = 12 // slopes on each side of a second that weighing it reads
};

// Evidence is positive for a pulse, and negative against.
typedef struct {
    slw_pulse_shape_t shape; // of its tallest upstroke
    uint32_t height;         // of that upstroke; 0 without one
    uint32_t lost;           // a bit for each sample
    int8_t polarity;
    int8_t repetition; // evidence that the shape recurs in a second nearby
    int8_t asymmetry;  // evidence that the wave is skewed as a pulse is
    bool is_flat;
    bool has_edge;
} slw_ppg_second_t;

// Zero it to start.
typedef struct {
    int32_t recent_skew; // fades over about four seconds
    int32_t known_skew;  // what the seconds with a pulse have shown
    int32_t belief;      // the evidence of the seconds judged so far
    slw_ppg_second_t seconds[SLW_PPG_SECONDS];
} slw_ppg_evidence_t;

typedef enum {
    SLW_PULSE_ABSENT,
    SLW_PULSE_DISTURBED, // there is a pulse just before or after
    SLW_PULSE_CLEAR
} slw_pulse_state_t;

static inline slw_ppg_second_t *slw_ppg_second(slw_ppg_evidence_t *evidence, uint32_t number) {
    return &evidence->seconds[number & (SLW_PPG_SECONDS - 1U)];
}

// Call it for each second in turn, once its slopes and SLW_PPG_MARGIN more are in.
void slw_ppg_weigh_second(slw_ppg_evidence_t *evidence, const slw_ppg_slopes_t *slopes,
                          uint32_t number);

// Call it for each second in turn, once SLW_PPG_SECONDS_AHEAD more have been weighed. Sets example
// to the nearest second from this one on that surely holds a pulse, or to NULL.
slw_pulse_state_t slw_ppg_judge_second(slw_ppg_evidence_t *evidence, uint32_t number,
                                       const slw_ppg_second_t **example);

#endif

// The cheap half of the heart's front end: from beat times, an ECG or a pulse wave to intervals.
#ifndef SLW_HEART_INPUT_H
#define SLW_HEART_INPUT_H

#include "ecg/qrs.h"
#include "frontend/front_end.h"
#include "heart/intervals.h"
#include "ppg/pulse.h"

// How far input may run ahead of the epoch in progress.
enum { SLW_HEART_QUEUED_EPOCHS = 3 };

typedef struct {
    slw_intervals_t intervals;
    slw_clock_t clock;
    void *detector;      // an slw_qrs_t or an slw_pulse_t; NULL if beats are pushed
    uint32_t settled_ms; // every beat before this is known
    bool has_beat;       // since the last skip
    bool is_ppg;
    uint32_t *saturated_inputs;
    slw_beat_fn on_beat;
    void *context;
    uint8_t seconds[SLW_HEART_QUEUED_EPOCHS][SLW_QUALITY_CLIPPED + 1]; // of each quality
} slw_heart_input_t;

// history is how many epochs are kept before the one in progress.
void slw_heart_input_plan(const slw_source_t *source, uint32_t history, slw_plan_t *plan);
void slw_heart_input_init(slw_heart_input_t *input, const slw_source_t *source, uint32_t history,
                          uint32_t *saturations, slw_arena_t *arena);
size_t slw_heart_input_push(slw_heart_input_t *input, const int32_t *samples, size_t count,
                            uint32_t epoch);

// After the last sample: brings out a few more of the beats that the detector still holds. False
// once there are none, or no room for them.
bool slw_heart_input_drain(slw_heart_input_t *input, uint32_t epoch);

// Why the epoch in progress would have too few beats. Call it once for each epoch.
slw_quality_t slw_heart_input_take_fault(slw_heart_input_t *input, uint32_t epoch);

#endif

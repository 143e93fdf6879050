// What the detectors of beats, in an ECG or a pulse wave, hand to the heart's front end.
#ifndef SLW_HEART_BEAT_EVENT_H
#define SLW_HEART_BEAT_EVENT_H

#include "sleepwarp/row.h"

// Events come in time order. Every second has a verdict, after its beats.
typedef struct {
    bool is_beat;
    uint32_t at_ms;        // from the first sample to the beat, or to the end of the second
    bool follows;          // of a beat: none can have been missed since the one before
    slw_quality_t quality; // of a second
} slw_beat_event_t;

#endif

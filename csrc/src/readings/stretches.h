// From timed readings of heart rate or SpO2 to one value a second.
//
// Readings that come close together form a stretch, and are joined by lines. After a stretch comes
// a pause. If pauses are how this sensor works, its last reading is held; if not, there is a gap.
// A line across a pause would have to wait for the next reading, and live stages with it.
#ifndef SLW_READINGS_STRETCHES_H
#define SLW_READINGS_STRETCHES_H

#include "sleepwarp/readings.h"

enum { SLW_RECENT_PAUSES = 3 };

// Values are in hundredths, and 0 is none.
typedef struct {
    uint32_t time_ms;
    uint32_t value;
} slw_reading_t;

// Zero it and set holds_bursts to start.
typedef struct {
    uint32_t now_ms; // no reading is to come from before this
    slw_reading_t last;
    slw_reading_t before;  // in the same stretch; the same as last at its start
    uint32_t start_ms;     // of the stretch
    uint32_t second;       // the next to be taken
    uint32_t second_ms;    // its time: whole seconds after the stretch's start
    uint32_t end_second;   // the one after the last reading's; 0 before the first reading
    uint32_t held_earlier; // the value that was held until the stretch began
    uint32_t step_ms;      // the mean of the recent steps within stretches
    uint32_t steps;
    int32_t steps_over_pauses;             // how many more of those the night has had
    uint32_t pauses_ms[SLW_RECENT_PAUSES]; // newest first
    uint32_t paused_ms;                    // in all
    bool holds_bursts;
    bool ended;
} slw_stretches_t;

typedef struct {
    uint32_t value;
    uint32_t interval_ms; // between the readings that it rests on
    uint32_t earlier;     // if it is held, the value that was held before
    bool is_held;
} slw_read_second_t;

// Whether the next second is certain, whatever readings follow. Always so once ended is set.
bool slw_stretches_is_ready(const slw_stretches_t *stretches);

// Only when it is ready.
void slw_stretches_take(slw_stretches_t *stretches, slw_read_second_t *second);

// Adds a reading at now_ms. Take every second that is ready first.
void slw_stretches_add(slw_stretches_t *stretches, uint32_t value);

// How many seconds the input has lasted.
uint32_t slw_stretches_seconds(const slw_stretches_t *stretches);

// As slw_night_reading_interval_ms.
uint32_t slw_stretches_interval_ms(const slw_stretches_t *stretches);

#endif

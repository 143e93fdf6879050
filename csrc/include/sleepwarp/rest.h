// Finds rest periods in wear around the clock, from each epoch's movement and pulse.
//
// It needs no clock, and its memory does not grow. A period is certain only in hindsight, but it
// never reaches back to an epoch after which the state was SLW_REST_UP or SLW_REST_NOT_WORN. So a
// device stores rows while the state is one of the other two, and scores rows first to end - 1,
// numbered from 0, when a period is handed out.
#ifndef SLEEPWARP_REST_H
#define SLEEPWARP_REST_H

#include "sleepwarp/row.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    SLW_REST_MIN_EPOCHS = 180,    // 90 minutes; a model cannot stage less by itself
    SLW_REST_MAX_EPOCHS = 1920,   // 16 hours; rest that goes on becomes a new period
    SLW_REST_MAX_LAG_EPOCHS = 360 // from a period's end until it is handed out; usually about 120
};

typedef enum {
    SLW_REST_UP = 0,       // or nothing is known yet
    SLW_REST_SETTLING = 1, // a period may have begun
    SLW_REST_RESTING = 2,  // if the input ended now, a period would be handed out
    SLW_REST_NOT_WORN = 3  // no pulse, and too little movement for a sleeper
} slw_rest_state_t;

// Epochs count from slw_rest_open.
typedef struct {
    uint32_t first;
    uint32_t end; // the first epoch after it
} slw_rest_period_t;

// The members of the next four are private. They hold no pointer, so a copy is a checkpoint.
typedef struct {
    int32_t mean_q8;
    uint32_t count;
} slw_rest_mean_t;

typedef struct {
    slw_rest_mean_t up_pulse;
    slw_rest_mean_t log_movement;
    uint16_t log_floor_q10; // of the sensor's noise
    uint16_t pulse_q7;
    uint16_t pulse_hold; // epochs for which that pulse still stands
} slw_rest_wearer_t;

typedef struct {
    uint16_t epochs;
    uint16_t with_counts; // above 0
    uint16_t with_pulse;
    uint16_t compared; // of those, with a known pulse when up
    uint16_t low;      // of those, well under it
    int16_t evidence;
} slw_rest_tally_t;

typedef struct {
    uint32_t epoch;
    uint32_t since;
    uint32_t quiet_epochs; // in a row, without a count or a pulse
    slw_rest_wearer_t wearer;
    slw_rest_tally_t so_far; // of the period in progress
    slw_rest_tally_t best;   // up to its most likely end
    slw_rest_tally_t best_before_quiet;
    int16_t trough;       // the least evidence since that end
    uint8_t still_epochs; // since the last evidence against rest
    uint8_t state;
    bool quiet_after_pulse;
} slw_rest_t;

// up_pulse is what slw_rest_up_pulse gave earlier for this wearer, or 0. Without it, the pulse
// alone shows rest only once the wearer has been seen up for an hour.
void slw_rest_open(slw_rest_t *rest, uint32_t up_pulse);

// Takes the next epoch: its activity counts, on any scale, and its mean heart rate in hundredths of
// a beat a minute. Either is SLW_MISSING if it is not known. True when a period is over, and has
// been written to ended.
bool slw_rest_push(slw_rest_t *rest, int32_t counts, int32_t pulse, slw_rest_period_t *ended);

// The same from a row, whose epoch number is ignored. NULL is an epoch without data.
bool slw_rest_feed(slw_rest_t *rest, const slw_model_t *model, const slw_row_t *row,
                   slw_rest_period_t *ended);

// False for a model with none of the features activity_counts, hr_mean and hrv_rate. With such a
// model, use slw_rest_push.
bool slw_rest_can_feed(const slw_model_t *model);

// Ends a period that is in progress, and returns as push does. More epochs may follow.
bool slw_rest_finish(slw_rest_t *rest, slw_rest_period_t *ended);

slw_rest_state_t slw_rest_state(const slw_rest_t *rest);

// The epoch in which the period in progress began, or else the present state, in hindsight.
uint32_t slw_rest_since(const slw_rest_t *rest);

// The wearer's mean heart rate when up, in hundredths of a beat a minute; 0 until it is known.
uint32_t slw_rest_up_pulse(const slw_rest_t *rest);

#ifdef __cplusplus
}
#endif

#endif

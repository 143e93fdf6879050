// Which pushed signal each front end reads.
#ifndef SLW_NIGHT_INPUTS_H
#define SLW_NIGHT_INPUTS_H

#include "model/layout.h"
#include "sleepwarp/night.h"

// Heart rate is a front end of its own only when it is pushed; else the heart's derives it.
typedef enum {
    SLW_FRONT_RESP,
    SLW_FRONT_HEART,
    SLW_FRONT_HEART_RATE,
    SLW_FRONT_SPO2,
    SLW_FRONT_ACTIVITY,
    SLW_FRONT_ENDS
} slw_front_end_t;

typedef struct {
    uint8_t signals[SLW_FRONT_ENDS]; // an slw_signal_t, or SLW_MAX_SIGNALS if it does not run
    bool derives_heart_rate;
} slw_inputs_t;

// False if a rate is out of range, or no front end has an input.
bool slw_inputs_choose(slw_inputs_t *inputs, const slw_model_t *model, const uint32_t *rates_mhz);

static inline bool slw_inputs_feed(const slw_inputs_t *inputs, slw_front_end_t front_end) {
    return inputs->signals[front_end] != SLW_MAX_SIGNALS;
}

#endif

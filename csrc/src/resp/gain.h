// Gain control: fits breathing of any scale and offset into the int8 templates that DTW compares.
//
// Epochs are comparable only under one gain and centre. So both are held, and jump to the running
// medians only when those have moved far.
#ifndef SLW_RESP_GAIN_H
#define SLW_RESP_GAIN_H

#include "resp/block.h"

// Zero it to start.
typedef struct {
    int32_t deviation_q5; // held; 0 until the first epoch
    int32_t centre_q5;
    uint32_t deviations_seen;
    uint32_t centres_seen;
    int32_t deviations_q5[SLW_MEDIAN_MAX_COUNT];
    int32_t centres_q5[SLW_MEDIAN_MAX_COUNT];
} slw_gain_t;

// Takes in an epoch of good quality.
void slw_gain_update(slw_gain_t *gain, const slw_summary_t *epoch);

// Writes every decimation-th sample of the epoch.
void slw_gain_apply(const slw_gain_t *gain, const slw_block_t *first, const slw_block_t *second,
                    uint32_t decimation, int8_t *out, uint32_t *clipped);

// log2 of the input counts in one step of a template.
int32_t slw_gain_log_step_q12(const slw_gain_t *gain);

#endif

// Turns one feature into z-scores.
#ifndef SLW_SCORE_NORMALISER_H
#define SLW_SCORE_NORMALISER_H

#include "sleepwarp/row.h"

// Zero it to start. SLW_MAX_EPOCHS values cannot overflow it.
typedef struct {
    uint32_t count;
    int32_t centre_q4;
    uint32_t spread_q4;
    int64_t sum;
    int64_t sum_of_squares;
} slw_normaliser_t;

void slw_normaliser_observe(slw_normaliser_t *normaliser, int32_t value);

// Fixes centre and spread, from the night or from the blob's channel.
void slw_normaliser_settle(slw_normaliser_t *normaliser, const uint8_t *channel);

// Clips to plus or minus clip_q12. SLW_MISSING stays missing.
int16_t slw_normaliser_z_q12(const slw_normaliser_t *normaliser, int32_t value, uint32_t clip_q12);

#endif

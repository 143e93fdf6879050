// Turns one feature into z-scores.
#ifndef SLW_SCORE_NORMALISER_H
#define SLW_SCORE_NORMALISER_H

#include "sleepwarp/row.h"

// Zero it to start. SLW_MAX_EPOCHS values cannot overflow it.
typedef struct {
    uint32_t count;
    int32_t mean_q4;
    uint32_t sd_q4;
    int64_t sum;
    int64_t sum_of_squares;
} slw_normaliser_t;

void slw_normaliser_observe(slw_normaliser_t *normaliser, int32_t value);

// Sets the mean and SD from what it has observed. False if that is nothing.
bool slw_normaliser_measure(slw_normaliser_t *normaliser);

// Goes from the night's mean and SD to those that the blob's channel asks for.
void slw_normaliser_scope(slw_normaliser_t *normaliser, const uint8_t *channel);

// Clips to plus or minus clip_q12. SLW_MISSING stays missing.
int16_t slw_normaliser_z_q12(const slw_normaliser_t *normaliser, int32_t value, uint32_t clip_q12);

// A channel's feature in a row, or SLW_MISSING if its signal has no bit in usable.
int32_t slw_channel_value(const slw_model_t *model, uint32_t channel, const slw_row_t *row,
                          uint32_t usable);

#endif

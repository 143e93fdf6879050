// Weighs one epoch's movement and pulse for or against rest, by what is normal for the wearer.
#ifndef SLW_REST_EVIDENCE_H
#define SLW_REST_EVIDENCE_H

#include "sleepwarp/rest.h"

// An epoch as rows hold it. Either value is negative if it is not known.
typedef struct {
    int32_t log_counts_q10; // log2 of one more than the counts
    int32_t pulse_q7;
} slw_rest_epoch_t;

typedef struct {
    int32_t evidence;
    bool has_pulse;   // its own, or one of the last ten minutes
    bool is_compared; // with a known pulse when up
    bool is_low;      // well under that
} slw_rest_signs_t;

void slw_rest_epoch_of_values(int32_t counts, int32_t pulse, slw_rest_epoch_t *epoch);
void slw_rest_epoch_of_row(const slw_model_t *model, const slw_row_t *row, slw_rest_epoch_t *epoch);

// The wearer starts zeroed.
void slw_rest_wearer_init(slw_rest_wearer_t *wearer, uint32_t up_pulse);

// The pulse when up is learnt only while may_be_up.
void slw_rest_weigh(slw_rest_wearer_t *wearer, const slw_rest_epoch_t *epoch, bool may_be_up,
                    slw_rest_signs_t *signs);

#endif

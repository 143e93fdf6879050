// A Butterworth low-pass as a cascade of biquads, each with both zeros at the Nyquist frequency.
#ifndef SLW_RESP_LOWPASS_H
#define SLW_RESP_LOWPASS_H

#include "model/resp_settings.h"

// Twice full scale in Q5, which is room for the filter's overshoot, and four of them fit int32.
enum { SLW_FILTERED_LIMIT = (1 << 29) - 1 };

typedef struct {
    int32_t a1_q29;
    int32_t a2_q29;
    int32_t gain_q29;
    int32_t remainder_q29;
} slw_biquad_t;

typedef struct {
    uint32_t count;
    slw_biquad_t biquads[SLW_MAX_BIQUADS];
    int32_t past[SLW_MAX_BIQUADS + 1][2]; // each biquad's outputs are the next one's inputs
} slw_lowpass_t;

void slw_lowpass_init(slw_lowpass_t *filter, const slw_resp_settings_t *settings);

// As if the input had always been value, so that an offset causes no transient.
void slw_lowpass_settle(slw_lowpass_t *filter, int32_t value);

int32_t slw_lowpass_run(slw_lowpass_t *filter, int32_t value, uint32_t *saturations);

#endif

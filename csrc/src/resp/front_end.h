// The breathing front end. Its heavy half goes through each epoch in short slices, and reads only
// whole blocks, which is why no result depends on when samples arrived.
#ifndef SLW_RESP_FRONT_END_H
#define SLW_RESP_FRONT_END_H

#include "resp/breaths.h"
#include "resp/gain.h"
#include "resp/input.h"
#include "resp/spectrum.h"
#include "warp/feature.h"

typedef enum {
    SLW_RESP_GATHER,   // scanning blocks until the epoch's frame is whole
    SLW_RESP_TEMPLATE, // the rest are for good epochs only, until SLW_RESP_SEARCH
    SLW_RESP_BREATHS,
    SLW_RESP_SPECTRUM,
    SLW_RESP_SPECTRAL_FEATURES,
    SLW_RESP_SEARCH
} slw_resp_phase_t;

typedef struct {
    slw_resp_phase_t phase;
    slw_rows_t *rows;
    uint32_t decimation;
    uint32_t lag;
    uint32_t epoch; // in progress
    uint32_t blocks_scanned;
    uint32_t frames_copied; // the ring need not keep blocks for frames before this one
    uint32_t epochs;        // of the whole night, once finished
    bool finished;
    slw_spread_t spread; // of the epoch in progress
    slw_warp_feature_t dtw;
    slw_warp_feature_t dfw;
    slw_gain_t gain;
    slw_breaths_t breaths;
    slw_spectrum_t spectrum;
    slw_resp_input_t input;
} slw_resp_t;

// How many epochs a row waits for features that look ahead.
uint32_t slw_resp_lag(const slw_model_t *model);
size_t slw_resp_bytes(const slw_model_t *model, const slw_kernel_t *kernel);

// resp starts zeroed.
void slw_resp_init(slw_resp_t *resp, slw_rows_t *rows, const slw_night_config_t *config,
                   uint32_t *saturations, slw_arena_t *arena);

size_t slw_resp_push(slw_resp_t *resp, const int32_t *samples, size_t count);
void slw_resp_finish(slw_resp_t *resp);

// Does one slice and returns its work: 0 if there is nothing to do. Complete rows must have been
// taken first.
uint32_t slw_resp_work(slw_resp_t *resp, uint32_t budget);

static inline uint32_t slw_resp_complete_rows(const slw_resp_t *resp) {
    return resp->epoch > resp->lag ? resp->epoch - resp->lag : 0;
}

#endif

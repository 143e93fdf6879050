// Runs the peak finder over blocks, and turns a frame's breaths into rate and depth features.
#ifndef SLW_RESP_BREATHS_H
#define SLW_RESP_BREATHS_H

#include "frontend/rows.h"
#include "resp/block.h"
#include "resp/peaks.h"
#include "sleepwarp/night.h"

enum { SLW_KEPT_BREATHS = 44, SLW_RECENT_BLOCKS = 9 }; // a frame holds 42 breaths at 0.7 Hz

typedef struct {
    slw_peaks_t peaks;
    uint32_t hysteresis_q8;
    uint32_t absent_run;
    uint32_t blocks_seen;
    int32_t deviations_q5[SLW_RECENT_BLOCKS];
    uint32_t count;
    uint32_t next;
    slw_breath_t kept[SLW_KEPT_BREATHS];
    slw_breath_fn on_breath;
    void *context;
} slw_breaths_t;

// before is the block before, or NULL for the first.
void slw_breaths_scan(slw_breaths_t *breaths, const slw_block_t *before, const slw_block_t *block,
                      uint32_t first_sample);

// Called when the last block of the epoch's frame has just been scanned.
void slw_breaths_write_features(const slw_breaths_t *breaths, slw_rows_t *rows, uint32_t epoch);

#endif

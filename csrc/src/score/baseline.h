// A wearer's mean and SD of each feature, as stored between nights (docs/formats.md).
#ifndef SLW_SCORE_BASELINE_H
#define SLW_SCORE_BASELINE_H

#include "sleepwarp/live.h"

typedef struct {
    int32_t mean_q4;
    uint32_t sd_q4;
} slw_baseline_entry_t;

slw_status_t slw_baseline_check(const uint8_t *baseline, size_t size);

// In a valid baseline. False if it lacks the feature.
bool slw_baseline_find(const uint8_t *baseline, uint32_t feature, slw_baseline_entry_t *entry);

// Writes entry number index, and then ends a baseline of count entries and returns its length.
void slw_baseline_put(uint8_t *out, uint32_t index, uint32_t feature,
                      const slw_baseline_entry_t *entry);
size_t slw_baseline_finish(uint8_t *out, uint32_t count);

#endif

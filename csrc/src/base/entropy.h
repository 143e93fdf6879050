// Sample entropy (Richman and Moorman, 2000): how much less often runs of three values match than
// runs of two, within a fifth of the SD. It takes time with the square of the count, so it is
// cut into work units.
#ifndef SLW_BASE_ENTROPY_H
#define SLW_BASE_ENTROPY_H

#include "sleepwarp/status.h"

enum { SLW_ENTROPY_CHAINS = 64 };

// The entropy is the logarithm of the matches of two over those of three. Runs are chained by their
// first value, in steps of the tolerance, so each meets only those of three chains.
typedef struct {
    const uint32_t *values; // they stay as they are until the work is done
    uint32_t mask;
    uint32_t runs;
    uint32_t done;
    uint32_t tolerance;
    uint32_t matches_of_two;
    uint32_t matches_of_three;
    uint16_t *links; // each chain's last run, then the run before each; counted from 1
} slw_entropy_t;

static inline size_t slw_entropy_bytes(uint32_t count) {
    return sizeof(uint16_t) * (SLW_ENTROPY_CHAINS + count);
}

// Count is 3 or more, and the values are within plus or minus 2^29.
void slw_entropy_start(slw_entropy_t *entropy, const int32_t *values, uint32_t count,
                       void *scratch);

// For values in the low bits of a mask, with their top bit spare, and a tolerance that is known.
void slw_entropy_start_packed(slw_entropy_t *entropy, const uint32_t *values, uint32_t count,
                              uint32_t mask, uint32_t tolerance, void *scratch);

// Returns the work done: 0 once there is none left.
uint32_t slw_entropy_work(slw_entropy_t *entropy, uint32_t budget);

#endif

// Sample entropy (Richman and Moorman, 2000): how much less often runs of three values match than
// runs of two, within a fifth of the SD. It takes time with the square of the count, so it is
// sliced.
#ifndef SLW_BASE_ENTROPY_H
#define SLW_BASE_ENTROPY_H

#include "sleepwarp/status.h"

// The entropy is the logarithm of the matches of two over those of three.
typedef struct {
    const int32_t *values; // they stay as they are until the work is done
    uint32_t runs;
    uint32_t done;
    uint32_t tolerance;
    uint32_t matches_of_two;
    uint32_t matches_of_three;
} slw_entropy_t;

// Count is 3 or more, and the values are within plus or minus 2^29.
void slw_entropy_start(slw_entropy_t *entropy, const int32_t *values, uint32_t count);

// Returns the work done: 0 once there is none left.
uint32_t slw_entropy_work(slw_entropy_t *entropy, uint32_t budget);

#endif

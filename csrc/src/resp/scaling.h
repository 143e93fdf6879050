// The uniform-scaling dissimilarity of Long et al. (2014): how unlike an epoch's breaths are to as
// many of each nearby epoch's, when the shorter stretch is drawn out to fit best.
#ifndef SLW_RESP_SCALING_H
#define SLW_RESP_SCALING_H

#include "resp/cycles.h"

enum {
    SLW_SCALING_WINDOW = 25,
    SLW_SCALING_SMOOTHING = 10, // the radius of the moving average
    SLW_SCALING_LAG = SLW_SCALING_WINDOW + SLW_SCALING_SMOOTHING
};

typedef struct slw_scaling slw_scaling_t;

size_t slw_scaling_bytes(uint32_t decimation);
slw_scaling_t *slw_scaling_open(uint32_t decimation, slw_arena_t *arena);

// Adds the next epoch; NULL for one that is not good.
void slw_scaling_add(slw_scaling_t *scaling, const slw_cycles_t *frame);

// Returns the work done: 0 once the epoch has been compared and a value written.
uint32_t slw_scaling_work(slw_scaling_t *scaling, slw_rows_t *rows, uint32_t budget);

#endif

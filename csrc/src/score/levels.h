// Finds epochs that are far weaker than their night, as when a sensor is off and only hisses.
// It takes the whole night: judged from the past alone, one early jolt would condemn all the rest.
#ifndef SLW_SCORE_LEVELS_H
#define SLW_SCORE_LEVELS_H

#include "sleepwarp/row.h"

enum { SLW_LEVELS = 128 };

// Zero it to start.
typedef struct {
    uint32_t counts[SLW_LEVELS];
    uint32_t total;
} slw_levels_t;

void slw_levels_add(slw_levels_t *levels, const slw_row_t *row);

// The least level of a live sensor, once every row has been added.
uint32_t slw_levels_floor(const slw_levels_t *levels);

#endif

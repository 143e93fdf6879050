// What the night as a whole says of an epoch's signals. Breathing that is far weaker than the rest
// is a sensor that is off and only hisses. A still or stuck stretch, which the front end flags only
// once it has lasted long, was a fault from its start.
#ifndef SLW_SCORE_LEVELS_H
#define SLW_SCORE_LEVELS_H

#include "model/signals.h"

enum { SLW_LEVELS = 128, SLW_STRETCHES = 16 };

// Zero it to start.
typedef struct {
    uint32_t counts[SLW_LEVELS];
    uint32_t total;
    uint32_t stretch_ends[SLW_STRETCHES];
    uint8_t stretch_signals[SLW_STRETCHES];
    uint16_t group_sum; // of the levels of the latest good epochs of breathing
    uint8_t group_epochs;
    uint8_t held_level; // the highest mean of a whole group
    uint8_t stretches;
    uint8_t least_level;
} slw_levels_t;

void slw_levels_add(slw_levels_t *levels, const slw_row_t *row);

// Judges by the rows added so far.
void slw_levels_settle(slw_levels_t *levels);
slw_quality_t slw_levels_quality(const slw_levels_t *levels, const slw_row_t *row, uint32_t signal);

// A bit for each signal that is good.
uint32_t slw_levels_usable(const slw_levels_t *levels, const slw_row_t *row);

#endif

#include "score/levels.h"

#include "base/fixed.h"

// Apnoea leaves more than this 1/64 of the typical amplitude; an unplugged sensor leaves far less.
enum { LIVE_RANGE = 4 * 6 };
// No movement holds the signal 45 times above the breathing for 20 minutes.
enum { HELD_EPOCHS = 40, HELD_RANGE = 22 };

void slw_levels_add(slw_levels_t *levels, const slw_row_t *row) {
    if (row->quality[SLW_SIGNAL_RESP] == SLW_QUALITY_GOOD) {
        levels->counts[slw_umin(row->level[SLW_SIGNAL_RESP], SLW_LEVELS - 1)]++;
        levels->total++;
        levels->group_sum = (uint16_t)(levels->group_sum + row->level[SLW_SIGNAL_RESP]);
        if (++levels->group_epochs == HELD_EPOCHS) {
            const uint32_t mean = slw_udiv(levels->group_sum, HELD_EPOCHS);
            levels->held_level = (uint8_t)slw_umax(levels->held_level, mean);
            levels->group_sum = 0;
            levels->group_epochs = 0;
        }
    }
    // The epoch in which a stretch became too long is the only one of these with a level.
    for (uint32_t signal = SLW_SIGNAL_HEART_RATE; signal <= SLW_SIGNAL_ACTIVITY; signal++) {
        if (row->level[signal] != 0 && levels->stretches < SLW_STRETCHES) {
            levels->stretch_ends[levels->stretches] = row->epoch;
            levels->stretch_signals[levels->stretches++] = (uint8_t)signal;
        }
    }
}

// The typical level is the upper quartile. If the sensor is off for longer than that allows, the
// quartile is its noise, far below the level that breathing held, and the cut lies between them.
void slw_levels_settle(slw_levels_t *levels) {
    uint32_t typical = SLW_LEVELS - 1;
    for (uint32_t louder = levels->counts[typical]; typical > 0 && 4 * louder <= levels->total;) {
        louder += levels->counts[--typical];
    }
    uint32_t least = typical > LIVE_RANGE ? typical - LIVE_RANGE : 0;
    if (levels->held_level >= typical + HELD_RANGE) {
        least = typical + HELD_RANGE / 2;
    }
    levels->least_level = (uint8_t)least;
}

slw_quality_t slw_levels_quality(const slw_levels_t *levels, const slw_row_t *row,
                                 uint32_t signal) {
    const bool of_activity = signal == SLW_SIGNAL_ACTIVITY;
    if (row->quality[signal] != SLW_QUALITY_GOOD) {
        return (slw_quality_t)row->quality[signal];
    }
    for (uint32_t i = 0; i < levels->stretches; i++) {
        if (levels->stretch_signals[i] == signal &&
            levels->stretch_ends[i] - row->epoch <
                (of_activity ? SLW_UNWORN_EPOCHS : SLW_STUCK_EPOCHS)) {
            return of_activity ? SLW_QUALITY_NOT_WORN : SLW_QUALITY_FLAT;
        }
    }
    const bool weak = signal == SLW_SIGNAL_RESP && row->level[signal] < levels->least_level;
    return weak ? SLW_QUALITY_FLAT : SLW_QUALITY_GOOD;
}

uint32_t slw_levels_usable(const slw_levels_t *levels, const slw_row_t *row) {
    uint32_t usable = 0;
    for (uint32_t signal = 0; signal <= SLW_SIGNAL_ACTIVITY; signal++) {
        usable |= slw_levels_quality(levels, row, signal) == SLW_QUALITY_GOOD ? 1U << signal : 0U;
    }
    return usable;
}

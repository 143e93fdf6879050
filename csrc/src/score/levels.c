#include "score/levels.h"

#include "base/fixed.h"

// Apnoea leaves more than this 1/64 of the usual amplitude; an unplugged sensor leaves far less.
enum { LIVE_RANGE = 4 * 6 };

void slw_levels_add(slw_levels_t *levels, const slw_row_t *row) {
    if (row->quality[SLW_SIGNAL_RESP] == SLW_QUALITY_GOOD) {
        levels->counts[slw_umin(row->level[SLW_SIGNAL_RESP], SLW_LEVELS - 1)]++;
        levels->total++;
    }
}

// The usual level is the upper quartile, so that it holds with the sensor off for most of the
// night.
uint32_t slw_levels_floor(const slw_levels_t *levels) {
    uint32_t usual = SLW_LEVELS - 1;
    for (uint32_t louder = levels->counts[usual]; usual > 0 && 4 * louder <= levels->total;) {
        louder += levels->counts[--usual];
    }
    return usual > LIVE_RANGE ? usual - LIVE_RANGE : 0;
}

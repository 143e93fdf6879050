// Finds breaths as turning points, with the two rejection rules of Long et al. (2014) in running
// form: a swing must exceed the hysteresis, and a breath must last half the recent median.
#ifndef SLW_RESP_PEAKS_H
#define SLW_RESP_PEAKS_H

#include "sleepwarp/status.h"

enum { SLW_RECENT_LENGTHS = 9 };

typedef struct {
    uint32_t peak;   // sample number
    int32_t depth;   // above the trough before it
    uint16_t length; // samples since the last breath; 0 for the first after a restart
    uint16_t rise;   // samples since that trough
} slw_breath_t;

// Zero it to start.
typedef struct {
    bool started;
    bool rising;
    bool has_breath;
    int32_t extreme;
    int32_t trough;
    uint32_t extreme_at;
    uint32_t trough_at;
    uint32_t last_turn_at;
    uint32_t last_breath_at;
    uint32_t lengths_seen;
    int32_t lengths[SLW_RECENT_LENGTHS];
} slw_peaks_t;

// Forgets the swing in progress, after a gap. The recent lengths stay.
void slw_peaks_restart(slw_peaks_t *peaks);

// Values are within plus or minus 2^29. True when this one confirms an earlier peak as a breath.
bool slw_peaks_add(slw_peaks_t *peaks, uint32_t at, int32_t value, int32_t hysteresis,
                   slw_breath_t *breath);

#endif

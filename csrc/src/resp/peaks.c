#include "resp/peaks.h"

#include "base/fixed.h"
#include "base/statistics.h"

enum { LENGTHS_FOR_A_MEDIAN = 3 };

void slw_peaks_restart(slw_peaks_t *peaks) {
    peaks->started = false;
    peaks->rising = false;
    peaks->has_breath = false;
}

// The median counts rejected peaks too, or it could lock on to every other breath.
static bool comes_too_soon(slw_peaks_t *peaks) {
    const int32_t median =
        slw_running_median(peaks->lengths, SLW_RECENT_LENGTHS, &peaks->lengths_seen,
                           (int32_t)(peaks->extreme_at - peaks->last_turn_at));
    return peaks->lengths_seen >= LENGTHS_FOR_A_MEDIAN &&
           2 * (peaks->extreme_at - peaks->last_breath_at) < (uint32_t)median;
}

static uint16_t samples_since(const slw_peaks_t *peaks, uint32_t at) {
    return (uint16_t)slw_umin(peaks->extreme_at - at, UINT16_MAX);
}

static bool judge_peak(slw_peaks_t *peaks, slw_breath_t *breath) {
    const bool rejected = peaks->has_breath && comes_too_soon(peaks);
    peaks->last_turn_at = peaks->extreme_at;
    if (rejected) {
        return false;
    }
    breath->peak = peaks->extreme_at;
    breath->depth = peaks->extreme - peaks->trough;
    breath->length = peaks->has_breath ? samples_since(peaks, peaks->last_breath_at) : 0;
    breath->rise = samples_since(peaks, peaks->trough_at);
    peaks->last_breath_at = peaks->extreme_at;
    peaks->has_breath = true;
    return true;
}

bool slw_peaks_add(slw_peaks_t *peaks, uint32_t at, int32_t value, int32_t hysteresis,
                   slw_breath_t *breath) {
    const int32_t retreat = peaks->rising ? peaks->extreme - value : value - peaks->extreme;
    bool found = false;
    if (peaks->started && retreat >= 0) {
        if (retreat <= hysteresis) {
            return false;
        }
        if (peaks->rising) {
            found = judge_peak(peaks, breath);
        } else {
            peaks->trough = peaks->extreme;
            peaks->trough_at = peaks->extreme_at;
        }
        peaks->rising = !peaks->rising;
    }
    peaks->started = true;
    peaks->extreme = value;
    peaks->extreme_at = at;
    return found;
}

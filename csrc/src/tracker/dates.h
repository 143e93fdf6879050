// The time of day, which only the caller can tell. Nights are dated as soon as it has, which may be
// the morning after.
#ifndef SLW_TRACKER_DATES_H
#define SLW_TRACKER_DATES_H

#include "tracker/session.h"

// 0 without a clock.
uint32_t slw_dates_uptime_s(const slw_tracker_t *tracker);

// The clock from now on. Only the caller's own time is good enough to date a night by.
void slw_dates_set(slw_tracker_t *tracker, uint32_t unix_s, int16_t offset_min, bool is_from_host);

// This epoch of the night in progress began so long ago.
void slw_dates_note(slw_tracker_t *tracker, uint32_t epoch, uint32_t ago_s);

// For a night that is erased, and whose number will be used again.
void slw_dates_forget(slw_tracker_t *tracker, uint32_t night);

#endif

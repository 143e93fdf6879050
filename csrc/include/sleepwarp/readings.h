// Heart rate, SpO2 and counts as readings with their times: from one a second to one in ten
// minutes, evenly, unevenly or in bursts. -DSLW_NO_READINGS leaves this out.
#ifndef SLEEPWARP_READINGS_H
#define SLEEPWARP_READINGS_H

#include "sleepwarp/night.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    SLW_RATE_TIMED = 1 << 24,       // in place of a rate in slw_night_config_t
    SLW_NO_READING = -1,            // the sensor has no value, or did not count in this period
    SLW_LONGEST_READING_MS = 750000 // that a reading is held for, or that a count may span
};

// Takes a reading in the unit that row.h gives, at a time since the night's start. A count is of
// the period since the reading before, or since the start. Of two at one time, the first stands.
//
// SLW_ERR_BUSY: there is no room yet; call slw_night_step, push the other signals, and try again.
// SLW_ERR_ORDER: the time is before one already given, or the night is finished.
// SLW_ERR_ARGUMENT: the night does not use the signal, or its rate is not SLW_RATE_TIMED.
slw_status_t slw_night_push_reading(slw_night_t *night, slw_signal_t signal, uint32_t time_ms,
                                    int32_t value);

// Says that no reading from before time_ms is still to come. Call it at least every 15 s or so
// between readings: rows, and with them the other signals, wait for it. It changes no row.
void slw_night_advance(slw_night_t *night, slw_signal_t signal, uint32_t time_ms);

// The usual time between the readings of heart rate or SpO2 so far; of bursts, the pause between
// them. 0 until there are two, and for any signal that is not timed.
uint32_t slw_night_reading_interval_ms(const slw_night_t *night, slw_signal_t signal);

// The link and the night log carry readings as words, which slw_night_push takes for a timed
// signal: a value is a reading now, and a wait lets time pass. slw_night_skip counts milliseconds.
enum { SLW_TIMED_CLOCK_MHZ = 1000000, SLW_LONGEST_WAIT_MS = 8000000 };

// For 1 to SLW_LONGEST_WAIT_MS.
int32_t slw_wait_word(uint32_t wait_ms);

// 0 for a reading.
uint32_t slw_word_ms(int32_t word);

#ifdef __cplusplus
}
#endif

#endif

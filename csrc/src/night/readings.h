// What the night and its calls for timed readings know of each other.
#ifndef SLW_NIGHT_READINGS_H
#define SLW_NIGHT_READINGS_H

#include "frontend/front_end.h"
#include "sleepwarp/readings.h"

// NULL unless the night uses the signal, and takes it as timed readings.
slw_front_progress_t *slw_night_timed_front_end(const slw_night_t *night, slw_signal_t signal);

// slw_night_push for such a signal.
size_t slw_timed_push(slw_front_progress_t *front_end, slw_signal_t signal, const int32_t *words,
                      size_t count);

#endif

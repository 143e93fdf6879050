// Keeps a night's signals in compact form: in its log, or else only their latest minutes, in
// scratch logs that are together its tail. Either way a reset's lost rows can be made again.
#ifndef SLW_TRACKER_KEPT_SIGNALS_H
#define SLW_TRACKER_KEPT_SIGNALS_H

#include "tracker/session.h"

enum { SLW_WARM_UP_EPOCHS = 20 }; // of samples before a row, from which it is made again

// After the inputs have been opened.
void slw_keep_open(slw_session_t *session);
void slw_keep_sample(slw_session_t *session, slw_input_t *input, uint32_t position, int32_t sample);

// For the front end, whose context is the session.
void slw_keep_beat(void *context, uint32_t peak_ms);
void slw_keep_counts(void *context, uint32_t epoch, uint32_t counts);

// Writes all that is held, and a mark.
void slw_keep_mark(slw_session_t *session, uint32_t time_ms);

// The tail's logs in order, from 0. 0 after the last.
uint32_t slw_tail_next(slw_tracker_t *tracker, uint32_t after);
void slw_tail_erase(slw_tracker_t *tracker);

// Erases as much as the rows need the room of, from the oldest.
void slw_tail_make_way(slw_session_t *session);

#endif

// A night from its start, or from where a reset left it, until it is finished.
#ifndef SLW_TRACKER_RECORDER_H
#define SLW_TRACKER_RECORDER_H

#include "tracker/session.h"

// For an idle tracker. The flags are of slw_night_flag_t.
slw_status_t slw_recorder_start(slw_tracker_t *tracker, uint32_t flags, const uint32_t *rates_mhz);

// Writes a new log's first records, but for the model's, and opens live scoring.
void slw_recorder_begin_log(slw_session_t *session, uint32_t number, uint32_t up_pulse);
void slw_recorder_write_model(slw_session_t *session);

// Goes on after the rows that the night has, if it has room.
void slw_recorder_go_on(slw_session_t *session);

// The session if it takes samples, or else NULL.
slw_session_t *slw_recording(const slw_tracker_t *tracker);

// Takes samples, or lost ones for NULL. Takes fewer only of a signal that is a minute ahead, or if
// it has had to stop.
uint32_t slw_recorder_feed(slw_session_t *session, uint32_t signal, const int32_t *samples,
                           uint32_t count);

// What is due between two of the caller's pushes.
void slw_recorder_after_input(slw_session_t *session);

// Writes the last rows. Final scoring follows, in slw_recorder_score_some.
void slw_recorder_stop(slw_session_t *session, slw_stop_cause_t cause);

// The same, but a tracker that finds its nights goes on watching.
void slw_recorder_end_night(slw_session_t *session, slw_stop_cause_t cause);

// Leaves the tracker idle, or watching, once the night is finished.
void slw_recorder_score_some(slw_session_t *session);

// The two records that end a night's log. A stop without a front end has no saturation counts.
void slw_recorder_write_stop(slw_log_writer_t *log, slw_stop_cause_t cause, uint32_t length_ms,
                             const slw_night_t *front_end);
void slw_recorder_close(slw_log_writer_t *log);

#endif

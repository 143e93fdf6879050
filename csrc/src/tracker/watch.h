// Starts and ends nights unasked. One front end runs all day, and the rest finder sees each row.
//
// Rest is certain only in hindsight. So a night's log begins as soon as the wearer settles, and is
// erased if that comes to nothing. It runs on until the finder is sure that the night is over, and
// its stop record then says where that was.
#ifndef SLW_TRACKER_WATCH_H
#define SLW_TRACKER_WATCH_H

#include "tracker/session.h"

// Most settling by day is briefer, and should not wear the flash with a copy of the model.
enum { SLW_WATCH_MODEL_AT_ROW = 10 };

// Before the first row. up_pulse is for slw_rest_open.
void slw_watch_open(slw_session_t *session, uint32_t up_pulse);

// Before and after a new row is stored. False if it belongs to no night.
bool slw_watch_admits(slw_session_t *session, slw_row_t *row);
void slw_watch_decide(slw_session_t *session);

// After a reset: each row that the night has, and then the end of those.
void slw_watch_reread(slw_session_t *session, const slw_row_t *row);
void slw_watch_resumed(slw_session_t *session);

// Ends the night now, or erases it if it is none yet. The watch goes on.
void slw_watch_end_night(slw_session_t *session, slw_stop_cause_t cause);

// Goes back to watching, once a night is finished or erased.
void slw_watch_forget_night(slw_session_t *session);

// Opens the front end anew about once a day, between nights, so that no position overflows.
void slw_watch_renew(slw_session_t *session);

#endif

// Keeps time passing for signals whose readings are far apart.
#ifndef SLW_TRACKER_TIMED_READINGS_H
#define SLW_TRACKER_TIMED_READINGS_H

#include "tracker/session.h"

// Moves each timed input on to shortly before the input that is furthest on.
void slw_timed_follow(slw_session_t *session);

// Before a stop, when no late reading can come: they go to the latest time that is known.
void slw_timed_catch_up(slw_session_t *session);

#endif

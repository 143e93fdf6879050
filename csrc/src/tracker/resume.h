// Takes up the night that a reset interrupted.
#ifndef SLW_TRACKER_RESUME_H
#define SLW_TRACKER_RESUME_H

#include "tracker/session.h"

// Leaves the tracker recording, scoring, or idle if there is nothing left to do.
void slw_resume(slw_tracker_t *tracker);

#endif

// Makes again the rows that a reset took. The front end completes a row minutes after its samples,
// so those rows were in RAM alone. They are made from the kept samples, with ten minutes of
// history.
#ifndef SLW_TRACKER_RECOVERY_H
#define SLW_TRACKER_RECOVERY_H

#include "tracker/session.h"

// Uses the front end's arena.
void slw_recover_rows(slw_session_t *session);

#endif

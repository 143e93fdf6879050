// Puts a night's rows in its log, and scores them: each live, and in the end all together.
#ifndef SLW_TRACKER_STAGING_H
#define SLW_TRACKER_STAGING_H

#include "tracker/session.h"

enum { SLW_STEP_BUDGET = 2000 }; // between two calls of keep_alive

// Lets the front end work, and drops a row that the log has already. True if it has more to do.
bool slw_staging_step(slw_session_t *session, uint32_t budget);

// Until the front end needs input or is done.
void slw_staging_catch_up(slw_session_t *session);

// Adds the row of an epoch without any signal.
void slw_staging_add_gap(slw_session_t *session);

// After a reset: shows live scoring the rows in the log again.
void slw_staging_reread(slw_session_t *session);

// Brings out the last live results, and hands over the baseline.
void slw_staging_end_live(slw_session_t *session);

// A little of the final scoring. False when it is all done.
bool slw_staging_score_some(slw_session_t *session);

#endif

// Shares out the storage. A night's rows and results come first, and its signals after those.
#ifndef SLW_TRACKER_ROOM_H
#define SLW_TRACKER_ROOM_H

#include "tracker/session.h"

// For the model and an hour.
bool slw_room_to_start(const slw_tracker_t *tracker, const slw_model_t *model);

// Holds room for a night of so many epochs, with its final results. False if there is too little.
bool slw_room_reserve(slw_session_t *session, uint32_t epochs);

// For one more record of samples: in the log, which leaves enough for a long night; or in the tail,
// which may borrow from the final results.
bool slw_room_for_signals(const slw_session_t *session);
bool slw_room_for_tail(const slw_session_t *session);

#endif

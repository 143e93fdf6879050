// Runs a recorded night through the core, a request at a time, and stores nothing (docs/link.md).
#ifndef REPLAY_H
#define REPLAY_H

#include "sleepwarp/link.h"

// Returns SLW_ERR_VERSION for a type that it does not know.
slw_status_t replay_answer(uint8_t type, slw_request_t *request, slw_reply_t *reply);

// Gives up the free memory, and with it the model and any check under way.
void replay_forget(void);

#endif

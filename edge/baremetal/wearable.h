// A tracker on the board's flash, with the sensors, the button and the LED.
#ifndef WEARABLE_H
#define WEARABLE_H

#include "sleepwarp/link.h"

// For a board with flash. Resuming a night takes some seconds.
void wearable_open(void);

// True if more is waiting.
bool wearable_work(void);

// Fills in the rest of the device. False for a request that only checks the core, or is unknown.
bool wearable_answer(slw_device_t *device, const slw_frame_t *request, slw_reply_t *reply);

// For tests, which damage its nights.
slw_tracker_t *wearable_tracker(void);

#endif

// What calls return. The numbers cross the link, so they never change.
#ifndef SLEEPWARP_STATUS_H
#define SLEEPWARP_STATUS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    SLW_OK = 0,
    SLW_ERR_ARGUMENT = 1,  // a value is outside its documented range
    SLW_ERR_MEMORY = 2,    // the arena is too small
    SLW_ERR_NOT_MODEL = 3, // the bytes do not start like a model blob
    SLW_ERR_TRUNCATED = 4, // the blob is shorter than its header says
    SLW_ERR_CHECKSUM = 5,  // the blob is damaged
    SLW_ERR_VERSION = 6,   // the blob or request needs a newer core, or a part left out of it
    SLW_ERR_MALFORMED = 7, // the checksum holds but the content breaks the format
    SLW_ERR_ORDER = 8,     // the call does not fit the object's state
    // Only a tracker or a device gives the rest, but for SLW_ERR_BUSY in readings.h.
    SLW_ERR_LOCKED = 9,    // the request needs the device's key
    SLW_ERR_FULL = 10,     // the store has no room
    SLW_ERR_BUSY = 11,     // a night is in progress
    SLW_ERR_NO_NIGHT = 12, // no finished night has that number
    SLW_ERR_FAULT = 13,    // a text follows that says what went wrong
    SLW_ERR_STORAGE = 14   // a storage callback failed
} slw_status_t;

typedef enum {
    SLW_BUSY = 0,       // the budget ran out: call again
    SLW_NEED_INPUT = 1, // nothing more can be done without samples, or without a row
    SLW_READY = 2,      // a row, or a result, is there
    SLW_DONE = 3        // everything has been handed out
} slw_progress_t;

// Such as "no_night" for SLW_ERR_NO_NIGHT; "unknown" for a number that is none.
const char *slw_status_name(slw_status_t status);

#ifdef __cplusplus
}
#endif

#endif

// The UART's end of the link: frames in, and replies out (docs/link.md).
#ifndef MESSAGE_H
#define MESSAGE_H

#include "sleepwarp/link.h"

void message_open(void);

// Reads one byte. True if it ends a request, which then lasts until the next call.
bool message_receive(slw_frame_t *request);

// A repeat means that the reply was lost: the work must not be done twice.
bool message_is_repeat(const slw_frame_t *request);

void message_send(const slw_frame_t *request, const slw_reply_t *reply);

#endif

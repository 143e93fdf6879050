// The link's frames (docs/link.md), without any I/O.
#ifndef SLEEPWARP_FRAME_H
#define SLEEPWARP_FRAME_H

#include "sleepwarp/status.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { SLW_LINK_VERSION = 1, SLW_FRAME_MAX_PAYLOAD = 240, SLW_FRAME_MAX_BYTES = 249 };

typedef struct {
    uint8_t type;
    uint8_t sequence;
    uint8_t size;
    const uint8_t *payload;
} slw_frame_t;

// Zero it to start. The members are private.
typedef struct {
    uint8_t bytes[SLW_FRAME_MAX_BYTES];
    uint8_t size;
} slw_frame_reader_t;

// Writes at most SLW_FRAME_MAX_BYTES and returns how many, or 0 if the payload is too long.
size_t slw_frame_encode(const slw_frame_t *frame, uint8_t *out);

// Takes one received byte. True when it ends a valid frame, whose payload then lies in the reader
// until the next call. Noise and damaged frames are dropped.
bool slw_frame_read(slw_frame_reader_t *reader, uint8_t byte, slw_frame_t *frame);

#ifdef __cplusplus
}
#endif

#endif

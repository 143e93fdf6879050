// On the wire: a zero, the COBS form of (type, sequence, payload, CRC-32), and a zero. COBS
// replaces each zero in the body with the distance to the next, so zeros mark only frames' ends.
#include "sleepwarp/frame.h"

#include "base/bytes.h"
#include "base/crc32.h"

enum { HEADER_BYTES = 2, CRC_BYTES = 4, LONGEST_STUFFED = SLW_FRAME_MAX_BYTES - 2 };

size_t slw_frame_encode(const slw_frame_t *frame, uint8_t *out) {
    if (frame->size > SLW_FRAME_MAX_PAYLOAD) {
        return 0;
    }
    uint8_t *body = out + 2;
    const size_t checked = (size_t)HEADER_BYTES + frame->size;
    body[0] = frame->type;
    body[1] = frame->sequence;
    for (size_t i = 0; i < frame->size; i++) {
        body[HEADER_BYTES + i] = frame->payload[i];
    }
    uint8_t *end = slw_put_u32(body + checked, slw_crc32(body, checked));
    out[0] = 0;
    out[1] = 0;
    *end = 0;
    const uint8_t *next_zero = end;
    for (uint8_t *at = end - 1; at > out; at--) {
        if (*at == 0) {
            *at = (uint8_t)(next_zero - at);
            next_zero = at;
        }
    }
    return (size_t)(end + 1 - out);
}

static bool unstuff(uint8_t *bytes, size_t size) {
    size_t at = 0;
    while (at < size) {
        const size_t distance = bytes[at];
        bytes[at] = 0;
        at += distance;
    }
    return at == size;
}

bool slw_frame_read(slw_frame_reader_t *reader, uint8_t byte, slw_frame_t *frame) {
    if (byte != 0) {
        // One byte too many is kept, to mark the frame as too long.
        if (reader->size <= LONGEST_STUFFED) {
            reader->bytes[reader->size++] = byte;
        }
        return false;
    }
    const size_t size = reader->size;
    reader->size = 0;
    if (size < 1 + HEADER_BYTES + CRC_BYTES || size > LONGEST_STUFFED ||
        !unstuff(reader->bytes, size)) {
        return false;
    }
    const uint8_t *body = reader->bytes + 1;
    const size_t checked = size - 1 - CRC_BYTES;
    if (slw_crc32(body, checked) != slw_get_u32(body + checked)) {
        return false;
    }
    frame->type = body[0];
    frame->sequence = body[1];
    frame->size = (uint8_t)(checked - HEADER_BYTES);
    frame->payload = body + HEADER_BYTES;
    return true;
}

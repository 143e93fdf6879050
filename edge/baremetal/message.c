#include "message.h"

enum { LONGEST_DIFFERENCE_BITS = 28 }; // two samples differ by little more than 2^24

uint8_t request_u8(request_t *request) {
    if (request->left == 0) {
        request->malformed = true;
        return 0;
    }
    request->left--;
    return *request->next++;
}

uint32_t request_u32(request_t *request) {
    uint32_t value = 0;
    for (uint32_t shift = 0; shift < 32; shift += 8) {
        value |= (uint32_t)request_u8(request) << shift;
    }
    return value;
}

int32_t request_difference(request_t *request) {
    uint32_t zigzag = 0;
    for (uint32_t shift = 0; shift < LONGEST_DIFFERENCE_BITS; shift += 7) {
        const uint32_t byte = request_u8(request);
        zigzag |= (byte & 0x7FU) << shift;
        if (byte < 0x80U) {
            const int32_t size = (int32_t)(zigzag >> 1);
            return (zigzag & 1U) != 0 ? -size - 1 : size;
        }
    }
    request->malformed = true;
    return 0;
}

void reply_u8(reply_t *reply, uint8_t value) {
    reply->bytes[reply->size++] = value;
}

void reply_u32(reply_t *reply, uint32_t value) {
    for (uint32_t shift = 0; shift < 32; shift += 8) {
        reply_u8(reply, (uint8_t)(value >> shift));
    }
}

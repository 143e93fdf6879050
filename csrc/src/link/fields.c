// Reads the fields of a request, and writes those of its reply.
#include "base/bytes.h"
#include "sleepwarp/link.h"

uint32_t slw_request_u8(slw_request_t *request) {
    if (request->left == 0) {
        request->malformed = true;
        return 0;
    }
    request->left--;
    return *request->next++;
}

uint32_t slw_request_u16(slw_request_t *request) {
    const uint32_t low = slw_request_u8(request);
    return low | slw_request_u8(request) << 8;
}

uint32_t slw_request_u32(slw_request_t *request) {
    const uint32_t low = slw_request_u16(request);
    return low | slw_request_u16(request) << 16;
}

void slw_request_rates(slw_request_t *request, uint32_t *rates_mhz) {
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        rates_mhz[i] = request->left > 0 ? slw_request_u32(request) : 0;
    }
}

void slw_request_samples(const slw_request_t *request, slw_sample_reader_t *reader) {
    reader->next = request->next;
    reader->left = request->left;
    reader->previous = 0;
    reader->malformed = request->malformed;
}

void slw_reply_begin(slw_reply_t *reply) {
    reply->size = SLW_REPLY_HEADER_BYTES;
    reply->ticks = 0;
}

void slw_reply_u8(slw_reply_t *reply, uint32_t value) {
    if (reply->size < sizeof reply->bytes) {
        reply->bytes[reply->size++] = (uint8_t)value;
    }
}

void slw_reply_u16(slw_reply_t *reply, uint32_t value) {
    slw_reply_u8(reply, value);
    slw_reply_u8(reply, value >> 8);
}

void slw_reply_u32(slw_reply_t *reply, uint32_t value) {
    slw_reply_u16(reply, value);
    slw_reply_u16(reply, value >> 16);
}

void slw_reply_text(slw_reply_t *reply, const char *text) {
    for (; *text != '\0'; text++) {
        slw_reply_u8(reply, (uint8_t)*text);
    }
}

void slw_reply_end(slw_reply_t *reply, slw_status_t status) {
    reply->bytes[0] = (uint8_t)status;
    (void)slw_put_u32(reply->bytes + 1, reply->ticks);
}

void slw_reply_hello(slw_reply_t *reply, const slw_device_t *device) {
    slw_reply_u8(reply, SLW_LINK_VERSION);
    slw_reply_u8(reply, SLW_BLOB_VERSION);
    slw_reply_u32(reply, device->free_ram_bytes);
    slw_reply_text(reply, device->board);
}

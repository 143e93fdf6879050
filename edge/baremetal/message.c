#include "message.h"

#include "board.h"
#include "memory.h"

static slw_frame_reader_t reader;
static slw_frame_t last_reply;

void message_open(void) {
    last_reply.type = 0;
}

// A line that echoes would otherwise have the firmware answer itself for ever.
bool message_receive(slw_frame_t *request) {
    return slw_frame_read(&reader, board_read_byte(), request) && request->type < SLW_REPLY_BIT;
}

bool message_is_repeat(const slw_frame_t *request) {
    return request->type != SLW_REQUEST_READ &&
           (request->type | SLW_REPLY_BIT) == last_reply.type &&
           request->sequence == last_reply.sequence;
}

NOINLINE void message_send(const slw_frame_t *request, const slw_reply_t *reply) {
    uint8_t bytes[SLW_FRAME_MAX_BYTES];
    last_reply.type = request->type | SLW_REPLY_BIT;
    last_reply.sequence = request->sequence;
    last_reply.size = (uint8_t)reply->size;
    last_reply.payload = reply->bytes;
    const size_t size = slw_frame_encode(&last_reply, bytes);
    for (size_t i = 0; i < size; i++) {
        board_write_byte(bytes[i]);
    }
}

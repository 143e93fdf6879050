// Answers each request on the UART with one reply (docs/link.md).
#include "board.h"
#include "memory.h"
#include "replay.h"
#include "sleepwarp/model.h"

enum { HELLO = 0x01, REPLY_BIT = 0x80, REPLY_HEADER_BYTES = 5 };

static slw_frame_reader_t reader;
static reply_t reply;
static slw_frame_t answered;

static slw_status_t greet(void) {
    reply_u8(&reply, SLW_LINK_VERSION);
    reply_u8(&reply, SLW_BLOB_VERSION);
    reply_u32(&reply, memory_free_bytes());
    for (const char *letter = board_name; *letter != '\0'; letter++) {
        reply_u8(&reply, (uint8_t)*letter);
    }
    return SLW_OK;
}

static void answer(const slw_frame_t *frame) {
    request_t request = {frame->payload, frame->size, false};
    reply.size = REPLY_HEADER_BYTES;
    reply.ticks = 0;
    const slw_status_t status =
        frame->type == HELLO ? greet() : replay_answer(frame->type, &request, &reply);
    answered.type = frame->type | REPLY_BIT;
    answered.sequence = frame->sequence;
    answered.size = (uint8_t)reply.size;
    answered.payload = reply.bytes;
    reply.size = 0;
    reply_u8(&reply, (uint8_t)status);
    reply_u32(&reply, reply.ticks);
}

static void send(const slw_frame_t *frame) {
    static uint8_t bytes[SLW_FRAME_MAX_BYTES];
    const size_t size = slw_frame_encode(frame, bytes);
    for (size_t i = 0; i < size; i++) {
        board_write_byte(bytes[i]);
    }
}

int main(void) {
    board_init();
    memory_paint_stack();
    for (;;) {
        slw_frame_t frame;
        // A line that echoes would otherwise have the firmware answer itself for ever.
        if (slw_frame_read(&reader, board_read_byte(), &frame) && frame.type < REPLY_BIT) {
            // A repeat means that the reply was lost: the work must not be done twice.
            if ((frame.type | REPLY_BIT) != answered.type || frame.sequence != answered.sequence) {
                answer(&frame);
            }
            send(&answered);
        }
    }
}

// Answers each request on the UART (docs/link.md).
#include "server.h"

#include "board.h"
#include "board_extras.h"
#include "flash.h"
#include "memory.h"
#include "message.h"
#include "replay.h"
#include "wearable.h"

static slw_reply_t reply;

static bool keeps_nights(void) {
    return flash_region() != NULL;
}

// False for a request that only checks the core, or is unknown.
NOINLINE static bool answer_as_device(const slw_frame_t *request) {
    slw_device_t device;
    device.board = board_name;
    device.free_ram_bytes = memory_free_bytes();
    device.fault = "";
    device.lost_samples = 0;
    device.hello_flags = 0;
    if (keeps_nights()) {
        return wearable_answer(&device, request, &reply);
    }
    slw_reply_begin(&reply);
    slw_reply_hello(&reply, &device);
    slw_reply_end(&reply, SLW_OK);
    return request->type == SLW_REQUEST_HELLO;
}

static void answer(const slw_frame_t *frame) {
    if (!answer_as_device(frame)) {
        slw_request_t request = {frame->payload, frame->size, false};
        slw_reply_begin(&reply);
        const slw_status_t status = replay_answer(frame->type, &request, &reply);
        (void)board_stopwatch_ticks(); // a check that failed may have left interrupts held off
        slw_reply_end(&reply, status);
    }
}

static void serve(const slw_frame_t *request) {
    do {
        if (!message_is_repeat(request)) {
            answer(request);
        }
        message_send(request, &reply);
    } while (reply.frames_left != 0);
}

void server_open(void) {
    message_open();
    replay_forget();
    if (keeps_nights()) {
        wearable_open();
    }
}

// A frame's worth of bytes at most, so that a flood cannot hold up the night.
bool server_work(void) {
    uint32_t count = 0;
    board_feed_watchdog();
    for (; count < SLW_FRAME_MAX_BYTES && board_has_byte(); count++) {
        slw_frame_t request;
        if (message_receive(&request)) {
            serve(&request);
            count = SLW_FRAME_MAX_BYTES;
        }
    }
    return (keeps_nights() && wearable_work()) || count > 0;
}

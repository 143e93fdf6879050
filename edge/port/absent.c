// What the server can ask of a board, and byte I/O alone cannot give.
#include "board.h"
#include "memory.h"
#include "wearable.h"

// On the link, 0 is a figure that was not measured.

void board_stopwatch_start(void) {
}

uint32_t board_stopwatch_ticks(void) {
    return 0;
}

uint32_t memory_core_bytes(void) {
    return 0;
}

uint32_t memory_firmware_bytes(void) {
    return 0;
}

void memory_paint_stack(void) {
}

uint32_t memory_peak_stack_bytes(void) {
    return 0;
}

// Only a board with flash reaches these. They keep the night store out of the firmware.

void wearable_open(void) {
}

bool wearable_work(void) {
    return false;
}

bool wearable_answer(slw_device_t *device, const slw_frame_t *request, slw_reply_t *reply) {
    (void)device;
    (void)request;
    (void)reply;
    return false;
}

#include "memory.h"

// From layout.ld.
extern uint8_t free_start[], free_end[], core_start[], core_end[], flash_end[];
extern uint32_t stack_bottom[], stack_top[];

enum { PAINT = 0x5A17C0DE };

static uint32_t distance(const void *from, const void *to) {
    return (uint32_t)((uintptr_t)to - (uintptr_t)from);
}

uint8_t *memory_free_start(void) {
    return free_start;
}

uint32_t memory_free_bytes(void) {
    return distance(free_start, free_end);
}

uint32_t memory_core_bytes(void) {
    return distance(core_start, core_end);
}

uint32_t memory_firmware_bytes(void) {
    return (uint32_t)(uintptr_t)flash_end;
}

void memory_paint_stack(void) {
    uintptr_t in_use = 0;
    __asm__ volatile("mov %0, sp" : "=r"(in_use));
    for (volatile uint32_t *word = stack_bottom; (uintptr_t)word < in_use; word++) {
        *word = PAINT;
    }
}

uint32_t memory_peak_stack_bytes(void) {
    const uint32_t *word = stack_bottom;
    while (*word == PAINT) {
        word++;
    }
    return distance(word, stack_top);
}

// The firmware's memory: what is free for a model and its arena, and what the rest takes.
#ifndef MEMORY_H
#define MEMORY_H

#include <stdint.h>

// Keeps a function's buffers off the stack while its caller does other things.
#define NOINLINE __attribute__((noinline))

uint8_t *memory_free_start(void);
uint32_t memory_free_bytes(void);

// Code and tables in flash.
uint32_t memory_core_bytes(void);
uint32_t memory_firmware_bytes(void);

// The deepest that the stack has been since it was last painted.
void memory_paint_stack(void);
uint32_t memory_peak_stack_bytes(void);

#endif

#ifndef PROCESSOR_H
#define PROCESSOR_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

// From layout.ld.
extern uint8_t stack_bottom[], stack_top[], heap_start[], heap_end[];

// From now on an unaligned access faults, as it always does on a Cortex-M0.
void processor_forbid_unaligned(void);

// Ends QEMU, which prints the reason.
__attribute__((noreturn)) void processor_halt(const char *reason);

#endif

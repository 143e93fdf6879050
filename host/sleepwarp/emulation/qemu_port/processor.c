// Reset and faults. QEMU loads the variables where they belong, so nothing is copied or cleared.
#include "processor.h"

#include <stddef.h>

#include "semihosting.h"

#define SCB_CCR REGISTER(0xE000ED14U)
#define SCB_CFSR REGISTER(0xE000ED28U)
#define SCB_CPACR REGISTER(0xE000ED88U)

enum { CCR_UNALIGN_TRP = 1 << 3, CFSR_UNALIGNED = 1 << 24, CPACR_FPU_ON = 0xF << 20 };

int main(void);

void processor_forbid_unaligned(void) {
    SCB_CCR |= CCR_UNALIGN_TRP;
    __asm__ volatile("dsb; isb");
}

void processor_halt(const char *reason) {
    (void)ask_host(HOST_SAY, "halted: ");
    (void)ask_host(HOST_SAY, reason);
    for (;;) {
        (void)ask_host(HOST_EXIT, NULL);
    }
}

static void on_fault(void) {
    processor_halt(SCB_CFSR & CFSR_UNALIGNED ? "an unaligned access\n" : "a hard fault\n");
}

static void on_reset(void) {
    SCB_CPACR = CPACR_FPU_ON;
    __asm__ volatile("dsb; isb");
    (void)main();
}

// The first stack pointer, then reset, NMI and hard fault. Other faults escalate to the last.
__attribute__((section(".vectors"), used)) static const uintptr_t vectors[] = {
    (uintptr_t)stack_top, (uintptr_t)on_reset, (uintptr_t)on_fault, (uintptr_t)on_fault};

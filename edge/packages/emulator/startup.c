// Starts a user's program on an emulated Cortex-M. newlib's semihosting gives it files and a
// console.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// From layout.ld.
extern uint8_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

// From newlib.
void initialise_monitor_handles(void);
void __libc_init_array(void);

int main(int count, char **arguments);
void on_reset(void);
void report_fault(const uint32_t *frame);

// crt0 and crti are not linked.
void *__dso_handle;
void _init(void);
void _fini(void);
void _init(void) {
}
void _fini(void) {
}

void on_reset(void) {
    static char name[] = "firmware";
    static char *arguments[] = {name, NULL};
    memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
    initialise_monitor_handles();
    __libc_init_array();
    exit(main(1, arguments));
}

// The processor has stacked r0 to r3, r12, lr and then pc.
void report_fault(const uint32_t *frame) {
    fprintf(stderr, "\nprocessor fault at 0x%lx\n", (unsigned long)frame[6]);
    exit(EXIT_FAILURE);
}

__attribute__((naked)) static void on_fault(void) {
    __asm__ volatile("mov r0, sp; bl report_fault");
}

// The first stack pointer, then reset, NMI and hard fault. Other faults escalate to the last.
__attribute__((section(".vectors"), used)) static const uintptr_t vectors[] = {
    (uintptr_t)stack_top, (uintptr_t)on_reset, (uintptr_t)on_fault, (uintptr_t)on_fault};

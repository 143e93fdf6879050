// MicroPython on QEMU's mps2-an386, with the raw REPL that mpremote speaks on its first UART.
#include "py/gc.h"
#include "py/mphal.h"
#include "py/runtime.h"
#include "py/stackctrl.h"
#include "shared/readline/readline.h"
#include "shared/runtime/gchelper.h"
#include "shared/runtime/pyexec.h"

#include "processor.h"

#define UART_DATA REGISTER(0x40004000U)
#define UART_STATE REGISTER(0x40004004U)
#define UART_CTRL REGISTER(0x40004008U)
#define UART_BAUDDIV REGISTER(0x40004010U)

enum { TX_FULL = 1, RX_FULL = 2, TX_AND_RX_ON = 3 };
enum { UNCHECKED_STACK_BYTES = 8192 }; // native code never asks how much is left

int mp_hal_stdin_rx_chr(void) {
    while ((UART_STATE & RX_FULL) == 0) {
    }
    return (uint8_t)UART_DATA;
}

mp_uint_t mp_hal_stdout_tx_strn(const char *text, size_t size) {
    for (size_t i = 0; i < size; i++) {
        while ((UART_STATE & TX_FULL) != 0) {
        }
        UART_DATA = (uint8_t)text[i];
    }
    return size;
}

void gc_collect(void) {
    gc_collect_start();
    gc_helper_collect_regs_and_stack();
    gc_collect_end();
}

void nlr_jump_fail(void *exception) {
    (void)exception;
    processor_halt("an exception outside any script\n");
}

// There is no friendly REPL, so outside the raw one everything but Ctrl-A is ignored.
static void await_raw_repl(void) {
    while (mp_hal_stdin_rx_chr() != CHAR_CTRL_A) {
    }
}

int main(void) {
    UART_BAUDDIV = 25000000 / 115200;
    UART_CTRL = TX_AND_RX_ON;
    (void)UART_DATA; // QEMU looks for waiting input only after a read
    mp_stack_set_top(stack_top);
    mp_stack_set_limit((uintptr_t)stack_top - (uintptr_t)stack_bottom - UNCHECKED_STACK_BYTES);
    await_raw_repl();
    for (;;) {
        gc_init(heap_start, heap_end);
        mp_init();
        while (pyexec_raw_repl() == 0) {
            await_raw_repl();
        }
        mp_deinit();
        mp_hal_stdout_tx_str("MPY: soft reboot\r\n");
    }
}

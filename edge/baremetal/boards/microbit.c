// BBC micro:bit v1: an nRF51822, Cortex-M0 at 16 MHz. The chip has no SysTick, so TIMER0 serves.
#include "board.h"
#include "nordic/nordic.h"

#define TIMER_START REGISTER(0x40008000U)
#define TIMER_CLEAR REGISTER(0x4000800CU)
#define TIMER_CAPTURE0 REGISTER(0x40008040U)
#define TIMER_BITMODE REGISTER(0x40008508U)
#define TIMER_PRESCALER REGISTER(0x40008510U)
#define TIMER_CC0 REGISTER(0x40008540U)

enum { TX_PIN = 24, RX_PIN = 25, TIMER_32_BITS = 3 };

const char board_name[] = "microbit";

void board_init(void) {
    uart_open(TX_PIN, RX_PIN);
    TIMER_BITMODE = TIMER_32_BITS;
    TIMER_PRESCALER = 0;
    TIMER_START = 1;
}

// Interrupts wait meanwhile, so that only the core is timed.
void board_stopwatch_start(void) {
    __asm__ volatile("cpsid i");
    TIMER_CLEAR = 1;
}

uint32_t board_stopwatch_ticks(void) {
    TIMER_CAPTURE0 = 1;
    __asm__ volatile("cpsie i");
    return TIMER_CC0;
}

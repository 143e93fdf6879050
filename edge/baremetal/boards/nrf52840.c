// Nordic's nRF52840, a Cortex-M4 at 64 MHz, with the pins of its development kit (PCA10056).
#include "board.h"
#include "nordic/nordic.h"

#define SYSTICK_CSR REGISTER(0xE000E010U)
#define SYSTICK_RVR REGISTER(0xE000E014U)
#define SYSTICK_CVR REGISTER(0xE000E018U)

enum { TX_PIN = 6, RX_PIN = 8 };
enum { SYSTICK_ON_CPU_CLOCK = 5, SYSTICK_MASK = 0xFFFFFF };

const char board_name[] = "nrf52840";

static uint32_t started_at;

void board_init(void) {
    uart_open(TX_PIN, RX_PIN);
    SYSTICK_RVR = SYSTICK_MASK;
    SYSTICK_CVR = 0;
    SYSTICK_CSR = SYSTICK_ON_CPU_CLOCK;
}

// Interrupts wait meanwhile, so that only the core is timed.
void board_stopwatch_start(void) {
    __asm__ volatile("cpsid i");
    started_at = SYSTICK_CVR;
}

uint32_t board_stopwatch_ticks(void) {
    const uint32_t ticks = (started_at - SYSTICK_CVR) & SYSTICK_MASK; // it counts down
    __asm__ volatile("cpsie i");
    return ticks;
}

// BBC micro:bit v1: an nRF51822, Cortex-M0 at 16 MHz. The chip has no SysTick, so TIMER0 serves.
#include "board.h"
#include "cortex_m/register.h"

#define CLOCK_HFCLKSTART REGISTER(0x40000000U)
#define UART_STARTRX REGISTER(0x40002000U)
#define UART_STARTTX REGISTER(0x40002008U)
#define UART_RXDRDY REGISTER(0x40002108U)
#define UART_TXDRDY REGISTER(0x4000211CU)
#define UART_ENABLE REGISTER(0x40002500U)
#define UART_PSELTXD REGISTER(0x4000250CU)
#define UART_PSELRXD REGISTER(0x40002514U)
#define UART_RXD REGISTER(0x40002518U)
#define UART_TXD REGISTER(0x4000251CU)
#define UART_BAUDRATE REGISTER(0x40002524U)
#define TIMER_START REGISTER(0x40008000U)
#define TIMER_CLEAR REGISTER(0x4000800CU)
#define TIMER_CAPTURE0 REGISTER(0x40008040U)
#define TIMER_BITMODE REGISTER(0x40008508U)
#define TIMER_PRESCALER REGISTER(0x40008510U)
#define TIMER_CC0 REGISTER(0x40008540U)
#define GPIO_OUTSET REGISTER(0x50000508U)
#define GPIO_PIN_CNF(pin) REGISTER(0x50000700U + 4U * (pin))

enum { TX_PIN = 24, RX_PIN = 25, PIN_INPUT = 0, PIN_OUTPUT = 3 };
enum { UART_ON = 4, BAUD_115200 = 0x01D7E000, TIMER_32_BITS = 3 };

const char board_name[] = "microbit";

void board_init(void) {
    CLOCK_HFCLKSTART = 1; // the crystal: the RC oscillator is too loose for a UART
    GPIO_OUTSET = 1U << TX_PIN;
    GPIO_PIN_CNF(TX_PIN) = PIN_OUTPUT;
    GPIO_PIN_CNF(RX_PIN) = PIN_INPUT;
    UART_PSELTXD = TX_PIN;
    UART_PSELRXD = RX_PIN;
    UART_BAUDRATE = BAUD_115200;
    UART_ENABLE = UART_ON;
    UART_STARTTX = 1;
    UART_STARTRX = 1;
    TIMER_BITMODE = TIMER_32_BITS;
    TIMER_PRESCALER = 0;
    TIMER_START = 1;
}

uint8_t board_read_byte(void) {
    while (UART_RXDRDY == 0) {
    }
    UART_RXDRDY = 0; // before the read, which may raise it again
    return (uint8_t)UART_RXD;
}

void board_write_byte(uint8_t byte) {
    UART_TXDRDY = 0;
    UART_TXD = byte;
    while (UART_TXDRDY == 0) {
    }
}

void board_stopwatch_start(void) {
    TIMER_CLEAR = 1;
}

uint32_t board_stopwatch_ticks(void) {
    TIMER_CAPTURE0 = 1;
    return TIMER_CC0;
}

// The UART without DMA, which both chips have at the same address.
#include "board.h"
#include "board_extras.h"
#include "nordic/nordic.h"

#define CLOCK_HFCLKSTART REGISTER(0x40000000U)
#define UART_STARTRX REGISTER(0x40002000U)
#define UART_STARTTX REGISTER(0x40002008U)
#define UART_RXDRDY REGISTER(0x40002108U)
#define UART_TXDRDY REGISTER(0x4000211CU)
#define UART_INTENSET REGISTER(0x40002304U)
#define UART_INTENCLR REGISTER(0x40002308U)
#define UART_ENABLE REGISTER(0x40002500U)
#define UART_PSELTXD REGISTER(0x4000250CU)
#define UART_PSELRXD REGISTER(0x40002514U)
#define UART_RXD REGISTER(0x40002518U)
#define UART_TXD REGISTER(0x4000251CU)
#define UART_BAUDRATE REGISTER(0x40002524U)

enum { UART_ON = 4, BAUD_115200 = 0x01D7E000, ON_RXDRDY = 1 << 2 };

// Room for one request, while the main loop works.
static volatile uint8_t received[256];
static volatile uint8_t received_count;
static volatile uint8_t read_count;
static volatile bool is_full;

void uart_open(uint32_t tx_pin, uint32_t rx_pin) {
    CLOCK_HFCLKSTART = 1; // the crystal: the RC oscillator is too loose for a UART
    GPIO_OUTSET = 1U << tx_pin;
    GPIO_PIN_CNF(tx_pin) = PIN_OUTPUT;
    GPIO_PIN_CNF(rx_pin) = PIN_PULLED_UP; // or an open line would be read as bytes
    UART_PSELTXD = tx_pin;
    UART_PSELRXD = rx_pin;
    UART_BAUDRATE = BAUD_115200;
    UART_ENABLE = UART_ON;
    UART_STARTTX = 1;
    UART_STARTRX = 1;
    UART_INTENSET = ON_RXDRDY;
    NVIC_ISER = 1U << UART_IRQ;
}

// Leaves a byte in the UART while there is no room for it. What the UART then drops, as it also
// does while the flash is erased, spoils one frame, which the host sends again.
void on_uart(void) {
    while (UART_RXDRDY != 0) {
        if ((uint8_t)(received_count + 1) == read_count) {
            UART_INTENCLR = ON_RXDRDY;
            is_full = true;
            return;
        }
        UART_RXDRDY = 0; // before the read, which may raise it again
        received[received_count] = (uint8_t)UART_RXD;
        received_count++;
    }
}

bool board_has_byte(void) {
    return received_count != read_count;
}

uint8_t board_read_byte(void) {
    while (!board_has_byte()) {
    }
    const uint8_t byte = received[read_count];
    read_count++;
    if (is_full) {
        is_full = false;
        UART_INTENSET = ON_RXDRDY;
    }
    return byte;
}

// An interrupt that is held off still ends the sleep, so none can slip in before it.
void board_sleep(void) {
    __asm__ volatile("cpsid i");
    if (!board_has_byte()) {
        __asm__ volatile("wfi");
    }
    __asm__ volatile("cpsie i");
}

void board_write_byte(uint8_t byte) {
    UART_TXDRDY = 0;
    UART_TXD = byte;
    while (UART_TXDRDY == 0) {
    }
}

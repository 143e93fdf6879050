// TWI0, the master without DMA, at 250 kHz.
#include "boards/nrf52840/twi.h"

#include "band/band_board.h"
#include "nordic/nordic.h"

#define TWI_STARTRX REGISTER(0x40003000U)
#define TWI_STARTTX REGISTER(0x40003008U)
#define TWI_STOP REGISTER(0x40003014U)
#define TWI_RESUME REGISTER(0x40003020U)
#define TWI_STOPPED REGISTER(0x40003104U)
#define TWI_RXDREADY REGISTER(0x40003108U)
#define TWI_TXDSENT REGISTER(0x4000311CU)
#define TWI_ERROR REGISTER(0x40003124U)
#define TWI_SHORTS REGISTER(0x40003200U)
#define TWI_ENABLE REGISTER(0x40003500U)
#define TWI_PSELSCL REGISTER(0x40003508U)
#define TWI_PSELSDA REGISTER(0x4000350CU)
#define TWI_RXD REGISTER(0x40003518U)
#define TWI_TXD REGISTER(0x4000351CU)
#define TWI_FREQUENCY REGISTER(0x40003524U)
#define TWI_ADDRESS REGISTER(0x40003588U)

enum { SDA_PIN = 26, SCL_PIN = 27, PIN_OPEN_DRAIN = PIN_PULLED_UP | 6 << 8, PIN_DRIVEN = 1 };
enum { TWI_ON = 5, AT_250_KHZ = 0x04000000, SUSPEND_AFTER_BYTE = 1, STOP_AFTER_BYTE = 2 };

// Turns of a loop: over a millisecond, where a byte takes 36 us; and over 5 us.
enum { TIMEOUT_TURNS = 10000, HALF_CLOCK_TURNS = 100 };

static void set_line(uint32_t pin, bool is_high) {
    if (is_high) {
        GPIO_OUTSET = 1U << pin;
    } else {
        GPIO_OUTCLR = 1U << pin;
    }
    for (uint32_t turn = 0; turn < HALF_CLOCK_TURNS; turn++) {
        __asm__ volatile("nop");
    }
}

// Nine clocks end any byte that a chip was sending, and a stop condition follows.
static void clear_bus(void) {
    GPIO_OUTSET = 1U << SDA_PIN | 1U << SCL_PIN;
    GPIO_PIN_CNF(SDA_PIN) = PIN_OPEN_DRAIN | PIN_DRIVEN;
    GPIO_PIN_CNF(SCL_PIN) = PIN_OPEN_DRAIN | PIN_DRIVEN;
    for (uint32_t clock = 0; clock < 9; clock++) {
        set_line(SCL_PIN, false);
        set_line(SCL_PIN, true);
    }
    set_line(SDA_PIN, false);
    set_line(SDA_PIN, true);
    GPIO_PIN_CNF(SDA_PIN) = PIN_OPEN_DRAIN;
    GPIO_PIN_CNF(SCL_PIN) = PIN_OPEN_DRAIN;
}

void twi_open(void) {
    TWI_ENABLE = 0;
    clear_bus();
    TWI_PSELSCL = SCL_PIN;
    TWI_PSELSDA = SDA_PIN;
    TWI_FREQUENCY = AT_250_KHZ;
    TWI_ENABLE = TWI_ON;
}

static bool await(volatile uint32_t *event) {
    for (uint32_t turn = 0; turn < TIMEOUT_TURNS; turn++) {
        if (*event != 0) {
            *event = 0;
            return true;
        }
        if (TWI_ERROR != 0) {
            break;
        }
    }
    return false;
}

static bool send(uint8_t byte) {
    TWI_TXD = byte;
    return await(&TWI_TXDSENT);
}

static bool begin(uint8_t address, uint8_t reg) {
    TWI_STOPPED = 0;
    TWI_RXDREADY = 0;
    TWI_TXDSENT = 0;
    TWI_ERROR = 0;
    TWI_SHORTS = 0;
    TWI_ADDRESS = address;
    TWI_STARTTX = 1;
    return send(reg);
}

static bool end(bool is_ok) {
    if (is_ok && await(&TWI_STOPPED) && TWI_ERROR == 0) {
        return true;
    }
    TWI_ERROR = 0;
    TWI_RESUME = 1;
    TWI_STOP = 1;
    if (!await(&TWI_STOPPED)) {
        twi_open();
    }
    return false;
}

bool i2c_write(uint8_t address, uint8_t reg, uint8_t value) {
    const bool is_ok = begin(address, reg) && send(value);
    if (is_ok) {
        TWI_STOP = 1;
    }
    return end(is_ok);
}

// The bus waits after each byte, so that the stop comes after the right one however late we are.
bool i2c_read(uint8_t address, uint8_t reg, uint8_t *bytes, uint32_t size) {
    bool is_ok = begin(address, reg);
    for (uint32_t i = 0; is_ok && i < size; i++) {
        if (i == 0 || i + 1 == size) {
            TWI_SHORTS = i + 1 == size ? STOP_AFTER_BYTE : SUSPEND_AFTER_BYTE;
        }
        if (i == 0) {
            TWI_STARTRX = 1;
        } else {
            TWI_RESUME = 1;
        }
        is_ok = await(&TWI_RXDREADY);
        bytes[i] = is_ok ? (uint8_t)TWI_RXD : 0;
    }
    return end(is_ok);
}

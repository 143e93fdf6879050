// What the nRF51 and the nRF52 have in common.
#ifndef NORDIC_H
#define NORDIC_H

#include "cortex_m/register.h"

#define GPIO_OUTSET REGISTER(0x50000508U)
#define GPIO_OUTCLR REGISTER(0x5000050CU)
#define GPIO_IN REGISTER(0x50000510U)
#define GPIO_PIN_CNF(pin) REGISTER(0x50000700U + 4U * (pin))
#define NVIC_ISER REGISTER(0xE000E100U)

enum { PIN_INPUT = 0, PIN_OUTPUT = 3, PIN_PULLED_UP = 3 << 2 };
enum { FIRST_IRQ = 16 - 4 }; // in .more_vectors, as the common table has four entries
enum { UART_IRQ = 2 };

// The board lists on_uart among its vectors.
void uart_open(uint32_t tx_pin, uint32_t rx_pin);
void on_uart(void);

// Notes the cause of the last reset, and starts the watchdog.
void watchdog_open(void);

#endif

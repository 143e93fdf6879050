// What the wrist band needs from a board, beyond board_extras.h.
#ifndef BAND_BOARD_H
#define BAND_BOARD_H

#include <stdbool.h>
#include <stdint.h>

// Both take a 7-bit address and a register. False if the chip does not answer or the bus is stuck.
bool i2c_write(uint8_t address, uint8_t reg, uint8_t value);
bool i2c_read(uint8_t address, uint8_t reg, uint8_t *bytes, uint32_t size);

// A MAX30101 or MAX30105 has one, and a MAX30102 has not. No register tells them apart.
bool board_has_green_led(void);

#endif

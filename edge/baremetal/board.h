// All that the firmware needs from a board.
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

extern const char board_name[];

// Sets up the UART at 115,200 baud, 8N1, and the stopwatch.
void board_init(void);

// Both wait for the UART.
uint8_t board_read_byte(void);
void board_write_byte(uint8_t byte);

// Times one call into the core, in the board's own ticks. 24 bits are enough.
void board_stopwatch_start(void);
uint32_t board_stopwatch_ticks(void);

#endif

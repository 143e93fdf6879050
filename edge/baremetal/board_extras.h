// What a board may add to board.h. Each has a default, in board_defaults.c. To keep nights it needs
// the three functions of flash.h, board_has_byte and board_uptime_ms.
#ifndef BOARD_EXTRAS_H
#define BOARD_EXTRAS_H

#include <stdbool.h>
#include <stdint.h>

// Called once, after board_init.
void board_start_extras(void);

// Whether board_read_byte would return at once.
bool board_has_byte(void);

// May wait until a byte comes, but for no more than an eighth of a second.
void board_sleep(void);

// Either half, 0 or 1, of a number that no other board has.
uint32_t board_id(uint32_t half);

// It may wrap.
uint32_t board_uptime_ms(void);

// Whether the power stayed on through the last reset.
bool board_kept_power(void);

// Called at least every two seconds.
void board_feed_watchdog(void);

// A board that has one calls belt_tick (belt.h) from its timer's interrupt.
bool board_has_belt(void);

// Whether it watches for nights by itself, whenever it has nothing else to do.
bool board_finds_nights(void);

// A model that is compiled in, or NULL. A check then runs that one in place, and refuses any other.
const uint8_t *board_model(uint32_t *size);

bool board_button_is_down(void);
void board_light(bool is_on);

#endif

// For a board that supplies only board.h: it checks the core, and keeps no nights.
#include <stddef.h>

#include "board_extras.h"
#include "flash.h"

#define DEFAULT __attribute__((weak))

DEFAULT const flash_t *flash_region(void) {
    return NULL;
}

DEFAULT void flash_write(const uint32_t *at, uint32_t word) {
    (void)at;
    (void)word;
}

DEFAULT void flash_erase(const uint32_t *page) {
    (void)page;
}

DEFAULT void board_start_extras(void) {
}

// The main loop then waits in board_read_byte.
DEFAULT bool board_has_byte(void) {
    return true;
}

DEFAULT void board_sleep(void) {
}

DEFAULT uint32_t board_id(uint32_t half) {
    (void)half;
    return 0;
}

DEFAULT uint32_t board_uptime_ms(void) {
    return 0;
}

DEFAULT bool board_kept_power(void) {
    return false;
}

DEFAULT void board_feed_watchdog(void) {
}

DEFAULT bool board_has_belt(void) {
    return false;
}

DEFAULT bool board_finds_nights(void) {
    return false;
}

DEFAULT const uint8_t *board_model(uint32_t *size) {
    *size = 0;
    return NULL;
}

DEFAULT bool board_button_is_down(void) {
    return false;
}

DEFAULT void board_light(bool is_on) {
    (void)is_on;
}

// Writes and erases the chip's own flash. The processor stands still meanwhile.
#include "board_extras.h"
#include "cortex_m/register.h"
#include "flash.h"

#define NVMC_READY REGISTER(0x4001E400U)
#define NVMC_CONFIG REGISTER(0x4001E504U)
#define NVMC_ERASEPAGE REGISTER(0x4001E508U)

enum { READ_ONLY = 0, WRITABLE = 1, ERASABLE = 2 };

// The watchdog bounds this.
static void wait_until_ready(void) {
    while (NVMC_READY == 0) {
    }
}

static void operate(uint32_t mode, uintptr_t address, uint32_t value) {
    NVMC_CONFIG = mode;
    wait_until_ready();
    REGISTER(address) = value;
    wait_until_ready();
    NVMC_CONFIG = READ_ONLY;
    wait_until_ready();
}

void flash_write(const uint32_t *at, uint32_t word) {
    operate(WRITABLE, (uintptr_t)at, word);
}

void flash_erase(const uint32_t *page) {
    board_feed_watchdog(); // a night has many pages
    operate(ERASABLE, (uintptr_t)&NVMC_ERASEPAGE, (uint32_t)(uintptr_t)page);
}

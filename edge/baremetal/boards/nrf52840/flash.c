// The nRF52840's own flash: 128 kB of firmware, two slots of 64 kB, and 768 kB of nights.
#include "flash.h"

enum { FIRMWARE_PAGES = 32, ALL_PAGES = 256, SLOT_PAGES = 16 };

// The host reads this from the ELF file, to put a model in the HEX file.
const flash_t board_flash = {(const uint32_t *)(FIRMWARE_PAGES * FLASH_PAGE_BYTES),
                             ALL_PAGES - FIRMWARE_PAGES, SLOT_PAGES};

const flash_t *flash_region(void) {
    return &board_flash;
}

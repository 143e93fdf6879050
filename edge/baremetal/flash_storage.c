#include "flash_storage.h"

#include "flash.h"

static const uint32_t *start;

static int read_bytes(void *context, uint32_t address, void *bytes, uint32_t size) {
    (void)context;
    for (uint32_t i = 0; i < size; i++) {
        ((volatile uint8_t *)bytes)[i] = ((const uint8_t *)start)[address + i]; // never memcpy
    }
    return 0;
}

static int write_words(void *context, uint32_t address, const void *bytes, uint32_t size) {
    const uint32_t *words = bytes;
    (void)context;
    for (uint32_t i = 0; i < size / 4; i++) {
        if (words[i] != FLASH_BLANK) {
            flash_write(start + address / 4 + i, words[i]);
        }
    }
    return 0;
}

static int erase_page(void *context, uint32_t address) {
    (void)context;
    flash_erase(start + address / 4);
    return 0;
}

void flash_storage(slw_storage_t *storage) {
    const flash_t *flash = flash_region();
    start = flash->start + 2 * flash->slot_pages * FLASH_PAGE_WORDS;
    storage->read = read_bytes;
    storage->write = write_words;
    storage->erase = erase_page;
    storage->page_bytes = FLASH_PAGE_BYTES;
    storage->page_count = flash->pages - 2 * flash->slot_pages;
}

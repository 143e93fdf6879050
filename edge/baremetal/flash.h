// The NOR flash that holds models and nights. Erasing sets a page's bits, and writing only clears
// bits. A power cut may leave any part of either done.
#ifndef FLASH_H
#define FLASH_H

#include <stdbool.h>
#include <stdint.h>

#ifndef FLASH_PAGE_BYTES // the build gives a board's own
#define FLASH_PAGE_BYTES 1024
#endif

enum { FLASH_PAGE_WORDS = FLASH_PAGE_BYTES / 4 };

#define FLASH_BLANK 0xFFFFFFFFU

// It is read as little-endian memory, and may hold anything at first. Two slots for a model come
// first, and then the tracker's store.
typedef struct {
    const uint32_t *start;
    uint32_t pages;      // at most 4,096
    uint32_t slot_pages; // of these, for each of the two models
} flash_t;

// NULL on a board that keeps no nights.
const flash_t *flash_region(void);

// Both return when they are done. No word is written more than twice between erasures.
void flash_write(const uint32_t *at, uint32_t word);
void flash_erase(const uint32_t *page);

#endif

// The caller's block device as the store's pages: each is as many of the device's as make 1 kB or
// more, and there are at most 4,096.
#ifndef SLW_STORE_PAGES_H
#define SLW_STORE_PAGES_H

#include "store/store.h"

enum { SLW_PAGE_INDEX_BITS = 12, SLW_MAX_PAGES = 1 << SLW_PAGE_INDEX_BITS };

// Sets the store's page_bytes, pages and unit_bytes. False if the device is outside its limits.
bool slw_pages_measure(slw_tracker_t *tracker);

void slw_page_read(slw_tracker_t *tracker, uint32_t page, uint32_t offset, void *bytes,
                   uint32_t size);
void slw_page_write(slw_tracker_t *tracker, uint32_t page, uint32_t offset, const uint32_t *words,
                    uint32_t size);
void slw_page_erase(slw_tracker_t *tracker, uint32_t page);

// The offset after the last unit from start to end that is not all ones; start if none is.
uint32_t slw_page_written_end(slw_tracker_t *tracker, uint32_t page, uint32_t start, uint32_t end);

#endif

#include "store/pages.h"

#include "base/fixed.h"

enum { PAGES_LEAST_BYTES = 1024, PAGES_LEAST_COUNT = 6, PAGES_CHUNK_BYTES = 64 };

bool slw_pages_measure(slw_tracker_t *tracker) {
    const slw_storage_t *storage = &tracker->config->storage;
    const uint32_t unit = slw_umax(storage->write_bytes, 4);
    if (storage->write == NULL || storage->page_bytes == 0 || unit > SLW_MAX_WRITE_UNIT ||
        (storage->write_bytes & (storage->write_bytes - 1)) != 0 ||
        storage->page_count > slw_udiv(INT32_MAX, storage->page_bytes)) {
        return false;
    }
    uint32_t group = 0;
    do {
        group++;
        tracker->store.page_bytes = group * storage->page_bytes;
        tracker->store.pages = slw_udiv(storage->page_count, group);
    } while (tracker->store.pages >= PAGES_LEAST_COUNT &&
             (tracker->store.page_bytes < PAGES_LEAST_BYTES ||
              tracker->store.pages > SLW_MAX_PAGES ||
              (tracker->store.page_bytes & (unit - 1)) != 0));
    tracker->store.unit_bytes = unit;
    return tracker->store.pages >= PAGES_LEAST_COUNT;
}

void slw_page_read(slw_tracker_t *tracker, uint32_t page, uint32_t offset, void *bytes,
                   uint32_t size) {
    const slw_tracker_config_t *config = tracker->config;
    const uint32_t address = page * tracker->store.page_bytes + offset;
    if (tracker->failure != SLW_OK ||
        config->storage.read(config->context, address, bytes, size) != 0) {
        tracker->failure = SLW_ERR_STORAGE;
        slw_fill(bytes, 0, size);
    }
}

void slw_page_write(slw_tracker_t *tracker, uint32_t page, uint32_t offset, const uint32_t *words,
                    uint32_t size) {
    const slw_tracker_config_t *config = tracker->config;
    const uint32_t address = page * tracker->store.page_bytes + offset;
    if (tracker->failure == SLW_OK &&
        config->storage.write(config->context, address, words, size) != 0) {
        tracker->failure = SLW_ERR_STORAGE;
    }
}

SLW_NOINLINE static void pages_overwrite(slw_tracker_t *tracker, uint32_t page) {
    uint32_t ones[PAGES_CHUNK_BYTES / 4];
    slw_fill(ones, 0xFF, sizeof ones);
    for (uint32_t at = 0; at < tracker->store.page_bytes; at += PAGES_CHUNK_BYTES) {
        slw_page_write(tracker, page, at, ones,
                       slw_umin(tracker->store.page_bytes - at, PAGES_CHUNK_BYTES));
    }
}

void slw_page_erase(slw_tracker_t *tracker, uint32_t page) {
    const slw_tracker_config_t *config = tracker->config;
    const uint32_t page_bytes = tracker->store.page_bytes;
    slw_keep_alive(tracker);
    if (config->storage.erase == NULL) {
        pages_overwrite(tracker, page);
        return;
    }
    for (uint32_t at = 0; at < page_bytes && tracker->failure == SLW_OK;
         at += config->storage.page_bytes) {
        if (config->storage.erase(config->context, page * page_bytes + at) != 0) {
            tracker->failure = SLW_ERR_STORAGE;
        }
    }
}

uint32_t slw_page_written_end(slw_tracker_t *tracker, uint32_t page, uint32_t start, uint32_t end) {
    uint8_t bytes[SLW_MAX_WRITE_UNIT];
    while (end > start) {
        uint32_t left = slw_umin(end - start, sizeof bytes);
        slw_page_read(tracker, page, end - left, bytes, left);
        for (; left > 0; left--, end--) {
            if (bytes[left - 1] != 0xFF) {
                return slw_store_padded(tracker, end);
            }
        }
    }
    return start;
}

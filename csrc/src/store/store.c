// Chooses between the two kinds of store.
#include "store/store.h"

#include "base/fixed.h"
#include "base/parts.h"
#include "store/block_store.h"
#include "store/file_store.h"

#define STORE_IS_FILES(tracker) (SLW_HAS(FILES) && (tracker)->config->files != NULL)
#define STORE_IS_BLOCKS(tracker) (SLW_HAS(BLOCKS) && (tracker)->config->storage.read != NULL)

// A table of functions would need relocating, which not every loader of the core can do.
#define STORE_CALL(tracker, none, call, ...)                                                       \
    (STORE_IS_FILES(tracker)    ? slw_files_##call(__VA_ARGS__)                                    \
     : STORE_IS_BLOCKS(tracker) ? slw_blocks_##call(__VA_ARGS__)                                   \
                                : (none))

bool slw_store_exists(const slw_tracker_t *tracker) {
    return tracker->config->files != NULL || tracker->config->storage.read != NULL;
}

slw_status_t slw_store_open(slw_tracker_t *tracker) {
    tracker->store.unit_bytes = 1;
    return STORE_CALL(tracker, slw_store_exists(tracker) ? SLW_ERR_VERSION : SLW_OK, open, tracker);
}

uint32_t slw_store_create(slw_tracker_t *tracker) {
    return STORE_CALL(tracker, tracker->last_night + 1, create, tracker);
}

bool slw_store_create_as(slw_tracker_t *tracker, uint32_t log) {
    return STORE_CALL(tracker, true, create_as, tracker, log);
}

void slw_store_finish(slw_tracker_t *tracker, uint32_t log) {
    STORE_CALL(tracker, (void)0, finish, tracker, log);
}

void slw_store_erase(slw_tracker_t *tracker, uint32_t log) {
    STORE_CALL(tracker, (void)0, erase, tracker, log);
}

uint32_t slw_store_next(slw_tracker_t *tracker, uint32_t after, bool finished) {
    return STORE_CALL(tracker, 0, next, tracker, after, finished);
}

bool slw_store_is_finished(slw_tracker_t *tracker, uint32_t log) {
    return log != 0 && slw_store_next(tracker, log - 1, true) == log;
}

uint32_t slw_store_size(slw_tracker_t *tracker, uint32_t log) {
    return STORE_CALL(tracker, 0, size, tracker, log);
}

void slw_store_seek(slw_cursor_t *cursor, slw_tracker_t *tracker, uint32_t log, uint32_t offset) {
    cursor->tracker = tracker;
    cursor->log = log;
    cursor->offset = offset;
    cursor->page = 0;
}

void slw_store_read(slw_cursor_t *cursor, uint8_t *bytes, uint32_t size) {
    const uint32_t end = cursor->offset + size;
    STORE_CALL(cursor->tracker, slw_fill(bytes, 0, size), read, cursor, bytes, size);
    cursor->offset = end;
}

bool slw_store_append(slw_cursor_t *cursor, uint32_t *words, uint32_t size) {
    return STORE_CALL(cursor->tracker, true, append, cursor, words, size);
}

void slw_store_sync(slw_tracker_t *tracker) {
    if (STORE_IS_FILES(tracker)) {
        slw_files_sync(tracker);
    }
}

uint32_t slw_store_page_room(const slw_cursor_t *cursor) {
    const slw_tracker_t *tracker = cursor->tracker;
    const uint32_t page_bytes = tracker->store.content_bytes;
    const uint32_t within = tracker->store.pages != 0 ? slw_umod(cursor->offset, page_bytes) : 0;
    return within != 0 ? page_bytes - within : 0;
}

void slw_keep_alive(const slw_tracker_t *tracker) {
    if (tracker->config->keep_alive != NULL) {
        tracker->config->keep_alive(tracker->config->context);
    }
}

void slw_fill(volatile void *bytes, uint8_t value, size_t size) {
    while (size-- > 0) {
        ((volatile uint8_t *)bytes)[size] = value;
    }
}

// Numbered, append-only logs, on a block device or in files. A power cut at any moment spoils at
// most what was being appended, and leaves a log that was being erased either whole or gone.
//
// After a callback fails, the store reads as empty and writes nothing, as if the power were cut.
#ifndef SLW_STORE_STORE_H
#define SLW_STORE_STORE_H

#include "sleepwarp/tracker.h"

// A log with this bit in its number is no night. It is never finished, and soon erased.
#define SLW_SCRATCH_LOG 0x80000000U

enum { SLW_MAX_WRITE_UNIT = 32 };

// A place in one log, set by slw_store_seek.
typedef struct {
    slw_tracker_t *tracker;
    uint32_t log;
    uint32_t offset;
    uint32_t page;       // on a block device, the one last used, or 0
    uint32_t page_index; // and its place in the log
} slw_cursor_t;

// Frees what an interrupted erasure left.
slw_status_t slw_store_open(slw_tracker_t *tracker);

// False for a tracker that was given no storage. That drops all that is appended.
bool slw_store_exists(const slw_tracker_t *tracker);

// Begins an empty log under a number never given before, or returns 0 if there is no room.
uint32_t slw_store_create(slw_tracker_t *tracker);

// Begins an empty log under a number that none has now.
bool slw_store_create_as(slw_tracker_t *tracker, uint32_t log);
void slw_store_finish(slw_tracker_t *tracker, uint32_t log);
void slw_store_erase(slw_tracker_t *tracker, uint32_t log);

// The lowest number above this one among the finished logs, or among the others. 0 if none is.
uint32_t slw_store_next(slw_tracker_t *tracker, uint32_t after, bool finished);
bool slw_store_is_finished(slw_tracker_t *tracker, uint32_t log);
uint32_t slw_store_size(slw_tracker_t *tracker, uint32_t log);

void slw_store_seek(slw_cursor_t *cursor, slw_tracker_t *tracker, uint32_t log, uint32_t offset);

// The caller stays within the log's size. What damage has taken reads as zeros.
void slw_store_read(slw_cursor_t *cursor, uint8_t *bytes, uint32_t size);

// The cursor is at the log's end, and the size is padded. False if the room ran out.
bool slw_store_append(slw_cursor_t *cursor, uint32_t *words, uint32_t size);

// Makes all that was appended durable.
void slw_store_sync(slw_tracker_t *tracker);

// Up to a whole number of the smallest write.
static inline uint32_t slw_store_padded(const slw_tracker_t *tracker, uint32_t size) {
    return (size + tracker->store.unit_bytes - 1) & (0U - tracker->store.unit_bytes);
}

// What can be appended there without taking a free page.
uint32_t slw_store_page_room(const slw_cursor_t *cursor);

void slw_keep_alive(const slw_tracker_t *tracker);

// Volatile, or the compiler may call memset.
void slw_fill(volatile void *bytes, uint8_t value, size_t size);

#endif

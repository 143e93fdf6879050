#include "store/file_store.h"

#include "base/fixed.h"

enum { FILES_RESERVE_BYTES = 32 * 1024 }; // for the file system's own copies, and a new model
enum { FILES_BLOCK_BYTES = 4096 };        // the least that a file is taken to occupy

// A file's number fits MicroPython's small integers.
static uint32_t files_number(uint32_t log) {
    return log < SLW_SCRATCH_LOG ? slw_umin(log, SLW_FIRST_SCRATCH_FILE - 1)
                                 : log - SLW_SCRATCH_LOG + SLW_FIRST_SCRATCH_FILE;
}

// 0 if it fails. A change counts as failed until it returns, since a callback may raise instead.
static uint32_t files_call(slw_tracker_t *tracker, slw_file_operation_t operation, uint32_t log,
                           uint32_t offset, void *bytes, uint32_t size) {
    const slw_tracker_config_t *config = tracker->config;
    if (tracker->failure != SLW_OK) {
        return 0;
    }
    if (operation <= SLW_FILE_SYNC || operation == SLW_FILE_FINISH) {
        tracker->failure = SLW_ERR_STORAGE;
    }
    const int32_t result =
        config->files(config->context, operation, files_number(log), offset, bytes, size);
    tracker->failure = result < 0 ? SLW_ERR_STORAGE : SLW_OK;
    return (uint32_t)slw_max(result, 0);
}

static uint32_t files_ask(slw_tracker_t *tracker, slw_file_operation_t operation, uint32_t log) {
    return files_call(tracker, operation, log, 0, NULL, 0);
}

uint32_t slw_files_next(slw_tracker_t *tracker, uint32_t after, bool finished) {
    const uint32_t file =
        files_ask(tracker, finished ? SLW_FILE_NEXT_FINISHED : SLW_FILE_NEXT_OPEN, after);
    const uint32_t log =
        file < SLW_FIRST_SCRATCH_FILE ? file : file - SLW_FIRST_SCRATCH_FILE + SLW_SCRATCH_LOG;
    return log > after ? log : 0;
}

uint32_t slw_files_size(slw_tracker_t *tracker, uint32_t log) {
    return files_ask(tracker, SLW_FILE_SIZE, log);
}

// Free space is slow to measure, so between two syncs it is only counted down.
void slw_files_sync(slw_tracker_t *tracker) {
    (void)files_ask(tracker, SLW_FILE_SYNC, 0);
    const uint32_t free_bytes = files_ask(tracker, SLW_FILE_FREE_BYTES, 0);
    tracker->store.free_bytes = slw_umax(free_bytes, FILES_RESERVE_BYTES) - FILES_RESERVE_BYTES;
    tracker->store.scratch_bytes = 0;
    for (uint32_t log = SLW_SCRATCH_LOG - 1; (log = slw_files_next(tracker, log, false)) != 0;) {
        tracker->store.scratch_bytes +=
            (slw_files_size(tracker, log) | (FILES_BLOCK_BYTES - 1)) + 1;
    }
}

slw_status_t slw_files_open(slw_tracker_t *tracker) {
    tracker->store.content_bytes = FILES_BLOCK_BYTES;
    tracker->store.total_bytes = files_ask(tracker, SLW_FILE_TOTAL_BYTES, 0);
    slw_files_sync(tracker);
    return tracker->failure;
}

uint32_t slw_files_create(slw_tracker_t *tracker) {
    return files_ask(tracker, SLW_FILE_CREATE, 0);
}

bool slw_files_create_as(slw_tracker_t *tracker, uint32_t log) {
    if (slw_files_next(tracker, log - 1, false) == log) {
        return false;
    }
    (void)files_ask(tracker, SLW_FILE_APPEND, log);
    tracker->store.scratch_bytes += log >= SLW_SCRATCH_LOG ? 1U : 0U; // it is no longer none
    return true;
}

// What was appended before must not come after.
static void files_change(slw_tracker_t *tracker, slw_file_operation_t operation, uint32_t log) {
    (void)files_ask(tracker, SLW_FILE_SYNC, 0);
    (void)files_ask(tracker, operation, log);
    slw_files_sync(tracker);
}

void slw_files_finish(slw_tracker_t *tracker, uint32_t log) {
    files_change(tracker, SLW_FILE_FINISH, log);
}

void slw_files_erase(slw_tracker_t *tracker, uint32_t log) {
    files_change(tracker, SLW_FILE_REMOVE, log);
}

void slw_files_read(slw_cursor_t *cursor, uint8_t *bytes, uint32_t size) {
    (void)files_call(cursor->tracker, SLW_FILE_READ, cursor->log, cursor->offset, bytes, size);
    if (cursor->tracker->failure != SLW_OK) {
        slw_fill(bytes, 0, size);
    }
}

bool slw_files_append(slw_cursor_t *cursor, uint32_t *words, uint32_t size) {
    slw_tracker_t *tracker = cursor->tracker;
    (void)files_call(tracker, SLW_FILE_APPEND, cursor->log, cursor->offset, words, size);
    tracker->store.free_bytes -= slw_umin(size, tracker->store.free_bytes);
    cursor->offset += size;
    return tracker->failure == SLW_OK;
}

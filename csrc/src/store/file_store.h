// The calls of store.h, in the caller's file system.
#ifndef SLW_STORE_FILE_STORE_H
#define SLW_STORE_FILE_STORE_H

#include "store/store.h"

slw_status_t slw_files_open(slw_tracker_t *tracker);
uint32_t slw_files_create(slw_tracker_t *tracker);
bool slw_files_create_as(slw_tracker_t *tracker, uint32_t log);
void slw_files_finish(slw_tracker_t *tracker, uint32_t log);
void slw_files_erase(slw_tracker_t *tracker, uint32_t log);
uint32_t slw_files_next(slw_tracker_t *tracker, uint32_t after, bool finished);
uint32_t slw_files_size(slw_tracker_t *tracker, uint32_t log);
void slw_files_read(slw_cursor_t *cursor, uint8_t *bytes, uint32_t size);
bool slw_files_append(slw_cursor_t *cursor, uint32_t *words, uint32_t size);
void slw_files_sync(slw_tracker_t *tracker);

#endif

// The calls of store.h, on a block device (docs/formats.md).
#ifndef SLW_STORE_BLOCK_STORE_H
#define SLW_STORE_BLOCK_STORE_H

#include "store/store.h"

slw_status_t slw_blocks_open(slw_tracker_t *tracker);
uint32_t slw_blocks_create(slw_tracker_t *tracker);
bool slw_blocks_create_as(slw_tracker_t *tracker, uint32_t log);
void slw_blocks_finish(slw_tracker_t *tracker, uint32_t log);
void slw_blocks_erase(slw_tracker_t *tracker, uint32_t log);
uint32_t slw_blocks_next(slw_tracker_t *tracker, uint32_t after, bool finished);
uint32_t slw_blocks_size(slw_tracker_t *tracker, uint32_t log);
void slw_blocks_read(slw_cursor_t *cursor, uint8_t *bytes, uint32_t size);
bool slw_blocks_append(slw_cursor_t *cursor, uint32_t *words, uint32_t size);

#endif

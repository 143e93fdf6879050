// Two pages take turns to hold the last number given, and the logs' pages follow in any order. A
// log exists while its first page does. All else is free, and is erased just before use, since a
// page that looks blank may have been only half erased.
//
// Each number is stored with its complement. An unfinished write or erasure errs in one direction
// only, so it can spoil a number but never turn it into another.
#include "store/block_store.h"

#include "base/bytes.h"
#include "base/fixed.h"
#include "store/pages.h"

enum { BLOCKS_VERSION = 1, BLOCKS_FIRST_PAGE = 2, BLOCKS_STAMP_BYTES = 8, BLOCKS_NAME_BYTES = 12 };

#define BLOCKS_FOR_EACH(page)                                                                      \
    for (uint32_t page = BLOCKS_FIRST_PAGE; page < tracker->store.pages; page++)

// A header is the page's name, and then flags of one unit each: finished and, where a unit cannot
// be written twice, erased.
static uint32_t blocks_finished_at(const slw_tracker_t *tracker) {
    return slw_store_padded(tracker, BLOCKS_NAME_BYTES);
}

static uint32_t blocks_content_at(const slw_tracker_t *tracker) {
    return tracker->store.page_bytes - tracker->store.content_bytes;
}

static bool blocks_write_once(const slw_tracker_t *tracker) {
    return tracker->store.unit_bytes > 4;
}

static bool blocks_is_written(slw_tracker_t *tracker, uint32_t page, uint32_t at) {
    return slw_page_written_end(tracker, page, at, at + tracker->store.unit_bytes) != at;
}

static void blocks_write_zeros(slw_tracker_t *tracker, uint32_t page, uint32_t at) {
    uint32_t zeros[SLW_MAX_WRITE_UNIT / 4];
    slw_fill(zeros, 0, sizeof zeros);
    slw_page_write(tracker, page, at, zeros, tracker->store.unit_bytes);
}

static uint32_t blocks_place_word(uint32_t index) {
    const uint32_t half = BLOCKS_VERSION << SLW_PAGE_INDEX_BITS | index;
    return half | ~half << 16;
}

// Erases the page and writes its name, or with BLOCKS_STAMP_BYTES only the number.
static void blocks_stamp(slw_tracker_t *tracker, uint32_t page, uint32_t log, uint32_t index,
                         uint32_t size) {
    uint32_t words[SLW_MAX_WRITE_UNIT / 4];
    slw_fill(words, 0xFF, sizeof words);
    uint8_t *at = slw_put_u32(slw_put_u32((uint8_t *)words, log), ~log);
    (void)slw_put_u32(at, blocks_place_word(index));
    slw_page_erase(tracker, page);
    slw_page_write(tracker, page, 0, words, slw_store_padded(tracker, size));
}

// The log that a page belongs to, or 0 for a free one. Of a counter's page, its number.
static uint32_t blocks_log_of(slw_tracker_t *tracker, uint32_t page, uint32_t *index) {
    uint8_t name[BLOCKS_NAME_BYTES];
    slw_page_read(tracker, page, 0, name, sizeof name);
    const uint32_t log = slw_get_u32(name);
    const uint32_t place = slw_get_u32(name + BLOCKS_STAMP_BYTES);
    *index = place & (SLW_MAX_PAGES - 1);
    if (log != ~slw_get_u32(name + 4) || log == UINT32_MAX) {
        return 0;
    }
    if (page < BLOCKS_FIRST_PAGE) {
        return log < SLW_SCRATCH_LOG - 1 ? log : 0; // or no night's number could follow
    }
    const uint32_t erased_at = blocks_finished_at(tracker) + tracker->store.unit_bytes;
    return place != blocks_place_word(*index) ||
                   *index >= tracker->store.pages - BLOCKS_FIRST_PAGE ||
                   (blocks_write_once(tracker) && blocks_is_written(tracker, page, erased_at))
               ? 0
               : log;
}

static uint32_t blocks_after(const slw_tracker_t *tracker, uint32_t page) {
    return page >= BLOCKS_FIRST_PAGE && page + 1 < tracker->store.pages ? page + 1
                                                                        : BLOCKS_FIRST_PAGE;
}

// Looks on from a page, since pages are taken in turn; from 0, at all in order. 0 if none is.
static uint32_t blocks_find(slw_tracker_t *tracker, uint32_t log, uint32_t index, uint32_t page) {
    BLOCKS_FOR_EACH(tried) {
        uint32_t found_index;
        page = blocks_after(tracker, page);
        if (blocks_log_of(tracker, page, &found_index) == log && found_index == index) {
            return page;
        }
    }
    return 0;
}

// An erasure that is cut could leave the name over damaged content, so the name goes first.
static void blocks_free(slw_tracker_t *tracker, uint32_t page) {
    const uint32_t erased_at = blocks_finished_at(tracker) + tracker->store.unit_bytes;
    blocks_write_zeros(tracker, page, blocks_write_once(tracker) ? erased_at : 4);
    slw_page_erase(tracker, page);
}

// Erases the pages of logs that have lost their first, and counts the room.
static void blocks_sweep(slw_tracker_t *tracker) {
    uint32_t known = 0;
    uint32_t index;
    tracker->store.free_bytes = 0;
    tracker->store.scratch_bytes = 0;
    BLOCKS_FOR_EACH(page) {
        uint32_t log = blocks_log_of(tracker, page, &index);
        if (log != 0 && (log == known || index == 0 || blocks_find(tracker, log, 0, 0) != 0)) {
            known = log;
        } else if (log != 0) {
            slw_page_erase(tracker, page);
            log = 0;
        }
        tracker->store.free_bytes += log == 0 ? tracker->store.content_bytes : 0;
        tracker->store.scratch_bytes += log >= SLW_SCRATCH_LOG ? tracker->store.content_bytes : 0;
    }
}

// A name whose write was cut may read as invalid, and later as valid, when another page has taken
// its place. That page has the content.
static void blocks_drop_twins(slw_tracker_t *tracker) {
    BLOCKS_FOR_EACH(page) {
        uint32_t index;
        const uint32_t log = blocks_log_of(tracker, page, &index);
        if (log != 0 && !blocks_is_written(tracker, page, blocks_content_at(tracker)) &&
            blocks_find(tracker, log, index, page) != page) {
            blocks_free(tracker, page);
        }
    }
}

slw_status_t slw_blocks_open(slw_tracker_t *tracker) {
    if (!slw_pages_measure(tracker)) {
        return SLW_ERR_ARGUMENT;
    }
    const uint32_t flag_bytes = tracker->store.unit_bytes * (blocks_write_once(tracker) ? 2 : 1);
    tracker->store.content_bytes =
        tracker->store.page_bytes - blocks_finished_at(tracker) - flag_bytes;
    tracker->store.total_bytes =
        (tracker->store.pages - BLOCKS_FIRST_PAGE) * tracker->store.content_bytes;
    blocks_drop_twins(tracker);
    blocks_sweep(tracker);
    return tracker->failure;
}

// Pages are taken in turn, so that scratch logs wear them all alike. 0 if none is free.
static uint32_t blocks_add_page(slw_tracker_t *tracker, uint32_t log, uint32_t index) {
    uint32_t page = tracker->store.last_taken;
    uint32_t found_index;
    BLOCKS_FOR_EACH(tried) {
        page = blocks_after(tracker, page);
        if (index < tracker->store.pages - BLOCKS_FIRST_PAGE &&
            blocks_log_of(tracker, page, &found_index) == 0) {
            blocks_stamp(tracker, page, log, index, BLOCKS_NAME_BYTES);
            if (blocks_log_of(tracker, page, &found_index) == log) { // a worn page may not take it
                const uint32_t bytes = tracker->store.content_bytes;
                tracker->store.last_taken = page;
                tracker->store.free_bytes -= slw_umin(bytes, tracker->store.free_bytes);
                tracker->store.scratch_bytes += log >= SLW_SCRATCH_LOG ? bytes : 0;
                return page;
            }
        }
    }
    return 0;
}

bool slw_blocks_create_as(slw_tracker_t *tracker, uint32_t log) {
    return blocks_find(tracker, log, 0, 0) == 0 && blocks_add_page(tracker, log, 0) != 0;
}

// The nights count too: a programmer may have replaced the counter and spared them.
uint32_t slw_blocks_create(slw_tracker_t *tracker) {
    uint32_t index;
    uint32_t last = 0;
    for (uint32_t page = 0; page < tracker->store.pages; page++) {
        const uint32_t log = blocks_log_of(tracker, page, &index);
        last = slw_umax(last, log < SLW_SCRATCH_LOG ? log : 0);
    }
    if (tracker->store.free_bytes == 0 || last + 1 == SLW_SCRATCH_LOG) {
        return 0;
    }
    const uint32_t in_first = blocks_log_of(tracker, 0, &index);
    const uint32_t older = in_first < blocks_log_of(tracker, 1, &index) ? 0 : 1;
    blocks_stamp(tracker, older, last + 1, 0, BLOCKS_STAMP_BYTES);
    return slw_blocks_create_as(tracker, last + 1) ? last + 1 : 0;
}

void slw_blocks_finish(slw_tracker_t *tracker, uint32_t log) {
    const uint32_t page = blocks_find(tracker, log, 0, 0);
    if (page != 0 && !blocks_is_written(tracker, page, blocks_finished_at(tracker))) {
        blocks_write_zeros(tracker, page, blocks_finished_at(tracker));
    }
}

// Damage may have given it more than one first page.
void slw_blocks_erase(slw_tracker_t *tracker, uint32_t log) {
    BLOCKS_FOR_EACH(page) {
        uint32_t index;
        if (blocks_log_of(tracker, page, &index) == log && index == 0) {
            blocks_free(tracker, page);
        }
    }
    blocks_sweep(tracker);
}

uint32_t slw_blocks_next(slw_tracker_t *tracker, uint32_t after, bool finished) {
    uint32_t lowest = 0;
    BLOCKS_FOR_EACH(page) {
        uint32_t index;
        const uint32_t log = blocks_log_of(tracker, page, &index);
        if (log > after && index == 0 && (lowest == 0 || log < lowest) &&
            finished == (log < SLW_SCRATCH_LOG &&
                         blocks_is_written(tracker, page, blocks_finished_at(tracker)))) {
            lowest = log;
        }
    }
    return lowest;
}

// A whole record ends in a zero, so the log ends with its last unit that is not blank.
uint32_t slw_blocks_size(slw_tracker_t *tracker, uint32_t log) {
    uint32_t last = 0;
    uint32_t last_index = 0;
    BLOCKS_FOR_EACH(page) {
        uint32_t index;
        if (blocks_log_of(tracker, page, &index) == log && (last == 0 || index > last_index)) {
            last = page;
            last_index = index;
        }
    }
    const uint32_t start = blocks_content_at(tracker);
    return last == 0 ? 0
                     : last_index * tracker->store.content_bytes - start +
                           slw_page_written_end(tracker, last, start, tracker->store.page_bytes);
}

// Finds the page of the cursor's offset, if there is one, and returns the offset in it.
static uint32_t blocks_locate(slw_cursor_t *cursor) {
    slw_tracker_t *tracker = cursor->tracker;
    const uint32_t index = slw_udiv(cursor->offset, tracker->store.content_bytes);
    if (cursor->page == 0 || cursor->page_index != index) {
        cursor->page = blocks_find(tracker, cursor->log, index, cursor->page);
        cursor->page_index = index;
    }
    return blocks_content_at(tracker) + cursor->offset - index * tracker->store.content_bytes;
}

void slw_blocks_read(slw_cursor_t *cursor, uint8_t *bytes, uint32_t size) {
    while (size > 0) {
        const uint32_t at = blocks_locate(cursor);
        const uint32_t part = slw_umin(size, cursor->tracker->store.page_bytes - at);
        if (cursor->page != 0) {
            slw_page_read(cursor->tracker, cursor->page, at, bytes, part);
        } else {
            slw_fill(bytes, 0, part);
        }
        cursor->offset += part;
        bytes += part;
        size -= part;
    }
}

bool slw_blocks_append(slw_cursor_t *cursor, uint32_t *words, uint32_t size) {
    slw_tracker_t *tracker = cursor->tracker;
    while (size > 0) {
        const uint32_t at = blocks_locate(cursor);
        const uint32_t part = slw_umin(size, tracker->store.page_bytes - at);
        if (cursor->page == 0) {
            cursor->page = blocks_add_page(tracker, cursor->log, cursor->page_index);
        }
        if (cursor->page == 0) {
            return false;
        }
        slw_page_write(tracker, cursor->page, at, words, part);
        cursor->offset += part;
        words += part / 4;
        size -= part;
    }
    return tracker->failure == SLW_OK;
}

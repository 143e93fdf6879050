// Changes the flash image: at random, and in ways that its stamps and checksums do not show.
#include "flash.h"
#include "fuzz.h"
#include "simulated_flash.h"
#include "store/log_records.h"
#include "wearable.h"

enum { HEADER_BYTES = 16 };

// Counts from the night in progress, through its tail. Without one, it is the oldest night.
static uint32_t choose_log(uint32_t skipped) {
    uint32_t log = slw_store_next(wearable_tracker(), 0, false);
    for (skipped %= 4; skipped > 0 && slw_store_next(wearable_tracker(), log, false) != 0;
         skipped--) {
        log = slw_store_next(wearable_tracker(), log, false);
    }
    return log != 0 ? log : slw_store_next(wearable_tracker(), 0, true);
}

static bool patch(part_t part) {
    const size_t flash_bytes = flash_region()->pages * FLASH_PAGE_BYTES;
    const size_t offset = field(part, 0, 2) % flash_bytes;
    if (part.size <= 2 || offset + part.size > flash_bytes) {
        return false;
    }
    simulated_flash_damage((const uint8_t *)flash_region()->start + offset, part.bytes + 2,
                           part.size - 2);
    return true;
}

// As docs/formats.md lays out a log's page. A slot and a counter have only the stamp.
static bool forge(part_t part) {
    const uint32_t page = field(part, 0, 1) % flash_region()->pages;
    const uint32_t stamp = field(part, 1, 4);
    const uint32_t half = 0x1000U | field(part, 5, 2) % 0x1000U;
    const uint32_t words[] = {stamp, ~stamp, half | ~half << 16, field(part, 7, 1) % 2 - 1};
    const bool is_logs = page >= 2 * flash_region()->slot_pages + 2;
    simulated_flash_damage(flash_region()->start + page * FLASH_PAGE_WORDS, words,
                           is_logs ? 16 : 8);
    return true;
}

// A frame's length depends on that of its payload alone, so it fits the same place.
static bool alter(part_t part) {
    const uint32_t log = choose_log(field(part, 0, 1));
    const uint32_t size = log != 0 ? slw_store_size(wearable_tracker(), log) : 0;
    uint8_t payload[SLW_FRAME_MAX_PAYLOAD];
    uint8_t wire[SLW_FRAME_MAX_BYTES];
    slw_frame_t frame = {0, 0, 0, payload};
    slw_cursor_t cursor;
    slw_record_t record;
    uint32_t end = 0;
    slw_store_seek(&cursor, wearable_tracker(), log, 0);
    for (uint32_t i = 0; i <= field(part, 2, 1) &&
                         slw_records_next(&cursor, size, 1U << field(part, 1, 1) % 16, &record);
         i++) {
        frame = record.frame;
        frame.payload = memcpy(payload, record.frame.payload, record.frame.size);
        end = cursor.offset;
    }
    for (size_t i = 4; i < part.size && frame.size > 0; i++) {
        payload[(field(part, 3, 1) + i - 4) % frame.size] = part.bytes[i];
    }
    const uint32_t count = end != 0 ? (uint32_t)slw_frame_encode(&frame, wire) - 1 : 0;
    slw_store_seek(&cursor, wearable_tracker(), log, end - count);
    for (uint32_t i = 1; i <= count; i++) {
        const uint32_t within = HEADER_BYTES + cursor.offset % (FLASH_PAGE_BYTES - HEADER_BYTES);
        uint8_t byte;
        slw_store_read(&cursor, &byte, 1);
        if (cursor.page != 0) {
            const uint32_t page = 2 * flash_region()->slot_pages + cursor.page;
            const uint32_t *start = flash_region()->start + page * FLASH_PAGE_WORDS;
            simulated_flash_damage((const uint8_t *)start + within, &wire[i], 1);
        }
    }
    return count > 0;
}

static bool append(part_t part) {
    const uint32_t log = choose_log(field(part, 0, 1));
    slw_log_writer_t writer;
    if (log == 0 || part.size < 2 || part.size > 2 + SLW_FRAME_MAX_PAYLOAD) {
        return false;
    }
    simulated_flash_note();
    slw_records_continue(&writer, wearable_tracker(), log);
    slw_records_add(&writer, (slw_log_record_t)part.bytes[1], part.bytes + 2, part.size - 2);
    return true;
}

bool damage_flash(part_t part) {
    return part.tag == TAG_PATCH    ? patch(part)
           : part.tag == TAG_FORGE  ? forge(part)
           : part.tag == TAG_ALTER  ? alter(part)
           : part.tag == TAG_APPEND ? append(part)
                                    : false;
}

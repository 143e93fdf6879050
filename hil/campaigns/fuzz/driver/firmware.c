// The bare-metal firmware on the simulated flash. Whatever it is sent, and whatever it boots from,
// it answers, hands over its nights, and can then take a model and keep another night.
#include "board.h"
#include "fuzz.h"
#include "host_board.h"
#include "simulated_flash.h"
#include "store/store.h"
#include "wearable.h"

enum { SLOT_PAGES = 3, LOG_PAGES = 22, RAM_BYTES = 24000, MOST_TICKS = 4096 };
enum { STATUS_CRC_AT = 16 };
enum { PIECE_BYTES = 200, MOST_WATCHED = 4 };

typedef struct {
    uint32_t night;
    uint32_t size;
    uint32_t digest;
} watched_t;

static slw_frame_reader_t reader;
static uint8_t reply_bytes[SLW_FRAME_MAX_PAYLOAD];
static slw_frame_t reply;
static uint8_t sequence;
static watched_t watched[MOST_WATCHED];

void board_write_byte(uint8_t byte) {
    if (slw_frame_read(&reader, byte, &reply)) {
        reply.payload = memcpy(reply_bytes, reply.payload, reply.size);
    }
}

static slw_status_t ask(uint32_t type, const uint8_t *payload, size_t size) {
    uint8_t wire[SLW_FRAME_MAX_BYTES];
    size = size < SLW_FRAME_MAX_PAYLOAD ? size : SLW_FRAME_MAX_PAYLOAD;
    const slw_frame_t frame = {(uint8_t)(type % SLW_REPLY_BIT), ++sequence, (uint8_t)size, payload};
    reply.type = 0;
    host_board_send(wire, slw_frame_encode(&frame, wire));
    CHECK(reply.type == (frame.type | SLW_REPLY_BIT) && reply.sequence == sequence);
    CHECK(reply.size >= SLW_REPLY_HEADER_BYTES && reply_bytes[0] <= SLW_ERR_FAULT);
    return (slw_status_t)reply_bytes[0];
}

static uint32_t replied(size_t offset) {
    return field((part_t){0, reply_bytes, reply.size}, SLW_REPLY_HEADER_BYTES + offset, 4);
}

static void send_blob(part_t blob, bool is_put) {
    uint8_t payload[5 + PIECE_BYTES] = {0};
    for (size_t done = 0; done < blob.size; done += PIECE_BYTES) {
        const size_t size = blob.size - done < PIECE_BYTES ? blob.size - done : PIECE_BYTES;
        memcpy(slw_put_u32(payload + 1, (uint32_t)done), blob.bytes + done, size);
        (void)(is_put ? ask(SLW_REQUEST_PUT, payload, 5 + size)
                      : ask(SLW_REQUEST_MODEL, payload + 1, 4 + size));
    }
}

static void install(part_t blob) {
    send_blob(blob, true);
    CHECK(ask(SLW_REQUEST_COMMIT, (const uint8_t[]){0}, 1) == SLW_OK);
    CHECK(ask(SLW_REQUEST_STATUS, blob.bytes, 0) == SLW_OK);
    CHECK(replied(STATUS_CRC_AT) == field(blob, blob.size - 4, 4));
}

// False if there is no night.
static bool collect_oldest(void) {
    uint8_t payload[12] = {0, 0, 0, 0, 0, 0, 0, 0, 2, PIECE_BYTES};
    CHECK(ask(SLW_REQUEST_LIST, payload, 4) == SLW_OK);
    const uint32_t night = replied(0);
    const uint32_t size = replied(4);
    if (night == 0) {
        return false;
    }
    CHECK(night < SLW_SCRATCH_LOG && size <= wearable_tracker()->store.total_bytes);
    (void)slw_put_u32(slw_put_u32(payload, night), size / 2);
    CHECK(ask(SLW_REQUEST_READ, payload, 10) == SLW_OK);
    CHECK(ask(SLW_REQUEST_DIGEST, payload, 4) == SLW_OK && replied(0) == size);
    (void)slw_put_u32(slw_put_u32(payload + 4, size), replied(4));
    CHECK(ask(SLW_REQUEST_ERASE, payload, 12) == SLW_OK);
    return true;
}

static uint32_t digest_of(uint32_t night, uint32_t size) {
    slw_cursor_t cursor;
    uint32_t digest = 0;
    for (slw_store_seek(&cursor, wearable_tracker(), night, 0); cursor.offset < size;) {
        uint8_t byte;
        slw_store_read(&cursor, &byte, 1);
        digest = slw_log_digest(digest, &byte, 1);
    }
    return digest;
}

// A finished night may only grow, by its date.
static void check_watched(void) {
    for (watched_t *one = watched; one < watched + MOST_WATCHED && one->night != 0; one++) {
        CHECK(slw_store_is_finished(wearable_tracker(), one->night) &&
              digest_of(one->night, one->size) == one->digest);
    }
}

static void watch_finished(void) {
    uint32_t night = 0;
    memset(watched, 0, sizeof watched);
    for (size_t i = 0;
         i < MOST_WATCHED && (night = slw_store_next(wearable_tracker(), night, true)) != 0; i++) {
        watched[i] = (watched_t){night, slw_store_size(wearable_tracker(), night),
                                 digest_of(night, slw_store_size(wearable_tracker(), night))};
    }
}

static void obey(part_t part, part_t blob) {
    if (part.tag == TAG_CUT && simulated_flash_operations() > 0) {
        simulated_flash_cut(field(part, 0, 2) % simulated_flash_operations(),
                            (tear_t)(field(part, 2, 1) % (TEAR_NONE + 1)));
    }
    simulated_flash_note();
    if (part.tag < TAG_MODEL) {
        (void)ask(part.tag, part.bytes, part.size);
    } else if (part.tag == TAG_BYTES) {
        host_board_send(part.bytes, part.size);
    } else if (part.tag == TAG_BOOT || part.tag == TAG_CUT) {
        host_board_boot();
    } else if (part.tag == TAG_WAIT) {
        host_board_wait(field(part, 0, 2) % MOST_TICKS, (int32_t)(field(part, 2, 2) % 4097) - 1,
                        field(part, 4, 1) % 2 == 1);
    } else if (part.tag == TAG_SEND_BLOB) {
        send_blob(blob, field(part, 0, 1) % 2 == 1);
    } else if (part.tag == TAG_COLLECT) {
        (void)collect_oldest();
    }
}

static void check_still_serves(part_t blob) {
    uint8_t start[1 + 4 * (SLW_SIGNAL_ACTIVITY + 1)] = {1};
    CHECK(ask(SLW_REQUEST_STOP, start, 0) == SLW_OK);
    for (uint32_t collected = 0; collect_oldest(); collected++) {
        CHECK(collected < LOG_PAGES);
    }
    CHECK(wearable_tracker()->store.free_bytes == wearable_tracker()->store.total_bytes);
    install(blob);
    for (size_t at = 1; at < sizeof start; at += 4) {
        (void)slw_put_u32(start + at, 1000);
    }
    CHECK(ask(SLW_REQUEST_START, start, sizeof start) == SLW_OK);
    const uint32_t night = replied(0);
    CHECK(ask(SLW_REQUEST_STOP, start, 0) == SLW_OK &&
          slw_store_is_finished(wearable_tracker(), night));
}

static bool run_board(blob_t input, bool may_damage) {
    const part_t blob = find_part(input, TAG_MODEL);
    bool has_effect = false;
    part_t part;
    simulated_flash_open(2 * SLOT_PAGES + 2 + LOG_PAGES, SLOT_PAGES, 0xFF);
    host_board_open(RAM_BYTES);
    host_board_boot();
    install(blob);
    watch_finished();
    for (size_t at = 0; next_part(input, &at, &part);) {
        if (may_damage && damage_flash(part)) {
            has_effect = true;
            simulated_flash_note();
            host_board_boot();
        } else if (may_damage) {
            obey(part, blob);
        } else {
            // A cut takes back the step before, so nights are watched from a step later.
            const bool erases = part.tag == TAG_COLLECT || part.tag == SLW_REQUEST_ERASE;
            if (part.tag != TAG_CUT && part.tag != SLW_REQUEST_PUSH) {
                check_watched();
                watch_finished();
            }
            obey(part, blob);
            if (erases) {
                memset(watched, 0, sizeof watched);
            }
            has_effect = has_effect || (part.tag < TAG_MODEL && reply_bytes[0] == SLW_OK);
        }
    }
    check_watched();
    check_still_serves(blob);
    return has_effect;
}

bool fuzz_requests(blob_t input) {
    return run_board(input, false);
}

bool fuzz_flash(blob_t input) {
    return run_board(input, true);
}

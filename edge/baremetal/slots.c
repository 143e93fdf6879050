// A slot is a stamp, which counts the updates and may wrap, and the blob.
#include "slots.h"

#include "flash.h"

// A stamp is a number followed by its complement. An unfinished write or erasure errs in one
// direction only, so it can spoil a stamp but never turn it into another.
enum { STAMP_WORDS = 2 };

static const uint8_t *blob;
static uint32_t in_use;
static uint32_t put_bytes;
static uint32_t put_word; // the bytes that do not yet fill one

// 0 if there is none.
static uint32_t stamp_read(const uint32_t *at) {
    return at[0] == ~at[1] && at[1] != 0 ? at[0] : 0;
}

static void stamp_write(const uint32_t *at, uint32_t number) {
    flash_write(at + 1, ~number);
    flash_write(at, number);
}

static const uint32_t *slot(uint32_t which) {
    return flash_region()->start + which * flash_region()->slot_pages * FLASH_PAGE_WORDS;
}

static const uint8_t *content(uint32_t which) {
    return (const uint8_t *)(slot(which) + STAMP_WORDS);
}

static uint32_t room_bytes(void) {
    return flash_region()->slot_pages * FLASH_PAGE_BYTES - 4 * STAMP_WORDS;
}

static bool use(uint32_t which) {
    slw_model_t model;
    const bool is_valid = stamp_read(slot(which)) != 0 &&
                          slw_model_load(&model, content(which), room_bytes()) == SLW_OK;
    in_use = which;
    blob = is_valid ? content(which) : NULL;
    return is_valid;
}

void slots_open(void) {
    const uint32_t newer = stamp_read(slot(1)) - stamp_read(slot(0)) - 1 < INT32_MAX ? 1 : 0;
    put_bytes = 0;
    if (!use(newer)) {
        (void)use(1 - newer);
    }
}

const uint8_t *slots_blob(size_t *size) {
    *size = room_bytes();
    return blob;
}

static void write_word(void) {
    const uint32_t index = STAMP_WORDS + (put_bytes - 1) / 4;
    if (index == STAMP_WORDS || index % FLASH_PAGE_WORDS == 0) {
        flash_erase(slot(1 - in_use) + index - index % FLASH_PAGE_WORDS);
    }
    flash_write(slot(1 - in_use) + index, put_word);
}

slw_status_t slots_put(uint32_t offset, const uint8_t *bytes, uint32_t size) {
    if (offset != 0 && offset != put_bytes) {
        return SLW_ERR_ORDER;
    }
    if (size > room_bytes() - offset) {
        return SLW_ERR_FULL;
    }
    put_bytes = offset;
    for (uint32_t i = 0; i < size; i++) {
        const uint32_t place = put_bytes++ % 4;
        put_word = (place != 0 ? put_word : 0) | (uint32_t)bytes[i] << 8 * place;
        if (place == 3) {
            write_word();
        }
    }
    return SLW_OK;
}

slw_status_t slots_check(slw_model_t *model) {
    const uint32_t size = put_bytes;
    if (size == 0) {
        return SLW_ERR_ORDER;
    }
    if (size % 4 != 0) {
        write_word();
    }
    put_bytes = 0;
    return slw_model_load(model, content(1 - in_use), size);
}

void slots_switch(void) {
    const uint32_t updates = stamp_read(slot(in_use)) + 1;
    stamp_write(slot(1 - in_use), updates != FLASH_BLANK ? updates : 1);
    slots_open();
}

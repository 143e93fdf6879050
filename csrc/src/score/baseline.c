#include "score/baseline.h"

#include "base/bytes.h"
#include "base/crc32.h"
#include "base/fixed.h"

enum {
    BASELINE_MAGIC = 0x42574C53,
    BASELINE_VERSION = 1,
    BASELINE_HEADER_BYTES = 6,
    ENTRY_BYTES = 10,
    BASELINE_CRC_BYTES = 4
};
enum { LIMIT_Q4 = 32767 * 16 };

static size_t entry_offset(uint32_t index) {
    return BASELINE_HEADER_BYTES + (size_t)ENTRY_BYTES * index;
}

slw_status_t slw_baseline_check(const uint8_t *baseline, size_t size) {
    if (size < BASELINE_HEADER_BYTES + BASELINE_CRC_BYTES ||
        slw_get_u32(baseline) != BASELINE_MAGIC ||
        slw_crc32(baseline, size - BASELINE_CRC_BYTES) !=
            slw_get_u32(baseline + size - BASELINE_CRC_BYTES)) {
        return SLW_ERR_CHECKSUM;
    }
    if (baseline[4] != BASELINE_VERSION) {
        return SLW_ERR_VERSION;
    }
    return size == entry_offset(baseline[5]) + BASELINE_CRC_BYTES ? SLW_OK : SLW_ERR_MALFORMED;
}

bool slw_baseline_find(const uint8_t *baseline, uint32_t feature, slw_baseline_entry_t *entry) {
    for (uint32_t i = 0; i < baseline[5]; i++) {
        const uint8_t *stored = baseline + entry_offset(i);
        if (slw_get_u16(stored) == feature && slw_abs(slw_get_i32(stored + 2)) <= LIMIT_Q4) {
            entry->mean_q4 = slw_get_i32(stored + 2);
            entry->sd_q4 = slw_umin(slw_get_u32(stored + 6), LIMIT_Q4);
            return true;
        }
    }
    return false;
}

void slw_baseline_put(uint8_t *out, uint32_t index, uint32_t feature,
                      const slw_baseline_entry_t *entry) {
    uint8_t *at = slw_put_u16(out + entry_offset(index), feature);
    (void)slw_put_u32(slw_put_u32(at, (uint32_t)entry->mean_q4), entry->sd_q4);
}

size_t slw_baseline_finish(uint8_t *out, uint32_t count) {
    (void)slw_put_u16(slw_put_u32(out, BASELINE_MAGIC), BASELINE_VERSION | count << 8);
    (void)slw_put_u32(out + entry_offset(count), slw_crc32(out, entry_offset(count)));
    return entry_offset(count) + BASELINE_CRC_BYTES;
}

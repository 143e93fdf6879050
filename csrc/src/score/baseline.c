#include "score/baseline.h"

#include "base/bytes.h"
#include "base/crc32.h"
#include "base/fixed.h"

enum { MAGIC = 0x42574C53, VERSION = 1, HEADER_BYTES = 6, ENTRY_BYTES = 10, CRC_BYTES = 4 };
enum { LIMIT_Q4 = 32767 * 16 };

static size_t place_of(uint32_t index) {
    return HEADER_BYTES + (size_t)ENTRY_BYTES * index;
}

slw_status_t slw_baseline_check(const uint8_t *baseline, size_t size) {
    if (size < HEADER_BYTES + CRC_BYTES || slw_get_u32(baseline) != MAGIC ||
        slw_crc32(baseline, size - CRC_BYTES) != slw_get_u32(baseline + size - CRC_BYTES)) {
        return SLW_ERR_CHECKSUM;
    }
    if (baseline[4] != VERSION) {
        return SLW_ERR_VERSION;
    }
    return size == place_of(baseline[5]) + CRC_BYTES ? SLW_OK : SLW_ERR_MALFORMED;
}

bool slw_baseline_find(const uint8_t *baseline, uint32_t feature, slw_usual_t *usual) {
    for (uint32_t i = 0; i < baseline[5]; i++) {
        const uint8_t *entry = baseline + place_of(i);
        if (slw_get_u16(entry) == feature && slw_abs(slw_get_i32(entry + 2)) <= LIMIT_Q4) {
            usual->centre_q4 = slw_get_i32(entry + 2);
            usual->spread_q4 = slw_umin(slw_get_u32(entry + 6), LIMIT_Q4);
            return true;
        }
    }
    return false;
}

void slw_baseline_put(uint8_t *out, uint32_t index, uint32_t feature, const slw_usual_t *usual) {
    uint8_t *at = slw_put_u16(out + place_of(index), feature);
    (void)slw_put_u32(slw_put_u32(at, (uint32_t)usual->centre_q4), usual->spread_q4);
}

size_t slw_baseline_seal(uint8_t *out, uint32_t count) {
    (void)slw_put_u16(slw_put_u32(out, MAGIC), VERSION | count << 8);
    (void)slw_put_u32(out + place_of(count), slw_crc32(out, place_of(count)));
    return place_of(count) + CRC_BYTES;
}

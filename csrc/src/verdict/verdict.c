// A verdict as bytes that mean the same on every processor, and as names.
#include "sleepwarp/verdict.h"

#include "base/bytes.h"
#include "frontend/evidence.h"

// A version, the grade, and for each reason a word: its signals above 24 bits of epochs.
enum { VERDICT_FORMAT = 1, REASON_EPOCHS_MASK = 0xFFFFFF };

size_t slw_verdict_encode(const slw_verdict_t *verdict, uint8_t *out) {
    uint8_t *at = slw_put_u16(out, VERDICT_FORMAT | (uint32_t)verdict->grade << 8);
    for (size_t i = 0; i < SLW_MAX_REASONS; i++) {
        at = slw_put_u32(at, (verdict->epochs[i] & REASON_EPOCHS_MASK) |
                                 (uint32_t)verdict->signals[i] << 24);
    }
    return SLW_VERDICT_BYTES;
}

slw_status_t slw_verdict_decode(const uint8_t *bytes, size_t size, slw_verdict_t *verdict) {
    if (size > 0 && bytes[0] > VERDICT_FORMAT) {
        return SLW_ERR_VERSION;
    }
    if (size != SLW_VERDICT_BYTES || bytes[0] != VERDICT_FORMAT || bytes[1] > SLW_GRADE_UNUSABLE) {
        return SLW_ERR_MALFORMED;
    }
    verdict->grade = (slw_grade_t)bytes[1];
    verdict->reasons = 0;
    for (size_t i = 0; i < SLW_MAX_REASONS; i++) {
        const uint32_t word = slw_get_u32(bytes + 2 + 4 * i);
        verdict->epochs[i] = word & REASON_EPOCHS_MASK;
        verdict->signals[i] = (uint8_t)(word >> 24);
        verdict->reasons |= verdict->epochs[i] != 0 ? 1U << i : 0U;
    }
    return SLW_OK;
}

// A table of pointers would need relocating, which not every loader of the core can do. So the
// names lie end to end, with that of any higher number last.
static const char *nth_verdict_name(const char *names, uint32_t number, uint32_t count) {
    for (uint32_t passed = 0; passed < number && passed < count; names++) {
        passed += *names == '\0' ? 1U : 0U;
    }
    return names;
}

const char *slw_grade_name(slw_grade_t grade) {
    return nth_verdict_name("ok\0doubtful\0unusable\0unknown", grade, SLW_GRADE_UNUSABLE + 1);
}

const char *slw_reason_name(slw_reason_t reason) {
    return nth_verdict_name("no_signal\0too_short\0too_long\0gaps\0signal_lost\0no_breathing\0"
                            "steady_pulse\0irregular_pulse\0extreme_pulse\0not_worn\0restless\0"
                            "sparse_readings\0wrong_unit\0counts_scale\0unchecked\0unknown",
                            reason, SLW_REASON_UNCHECKED + 1);
}

void slw_row_drop_evidence(slw_row_t *row) {
    slw_evidence_put(row, 0);
}

#include "readings/periods.h"

#include "base/fixed.h"

static bool is_overdue(const slw_periods_t *periods) {
    return periods->now_ms - periods->end_ms > SLW_LONGEST_READING_MS;
}

bool slw_periods_is_ready(const slw_periods_t *periods) {
    return periods->taken_ms < (is_overdue(periods) ? periods->now_ms : periods->end_ms);
}

int32_t slw_periods_take(slw_periods_t *periods, uint32_t *length_ms) {
    const bool in_period = periods->taken_ms < periods->end_ms;
    const uint32_t end_ms = in_period ? periods->end_ms : periods->now_ms;
    *length_ms = slw_umin(*length_ms, end_ms - periods->taken_ms);
    periods->taken_ms += *length_ms;
    if (!in_period || periods->counts < 0) {
        return SLW_NO_READING;
    }
    const int32_t before = periods->taken_counts;
    periods->taken_counts =
        slw_div_round(slw_mul(periods->counts, (int32_t)(periods->taken_ms - periods->start_ms)),
                      periods->end_ms - periods->start_ms);
    return periods->taken_counts - before;
}

void slw_periods_add(slw_periods_t *periods, int32_t counts) {
    periods->counts = is_overdue(periods) ? SLW_NO_READING : counts;
    periods->taken_counts = 0;
    periods->start_ms = periods->end_ms;
    periods->end_ms = periods->now_ms;
}

#include "trend/pace.h"

#include "base/fixed.h"
#include "model/settings.h"

void slw_pace_add(slw_epoch_pace_t *pace, uint32_t index, const slw_read_second_t *second) {
    if (index == 0) {
        pace->held = 0;
        pace->joined = 0;
        pace->joined_ms = 0;
    }
    if (second->value != 0 && second->is_held) {
        const uint32_t change = slw_abs((int32_t)second->value - (int32_t)second->earlier);
        pace->held |= 1U << index;
        pace->held_ms = second->interval_ms;
        pace->change = second->earlier != 0 ? (int32_t)change : SLW_NO_READING;
    } else if (second->value != 0) {
        pace->joined++;
        pace->joined_ms += second->interval_ms;
    }
}

bool slw_pace_is_sparse(const slw_epoch_pace_t *pace) {
    return pace->held != 0 && 2 * pace->joined < SLW_TREND_SAMPLES;
}

uint32_t slw_pace_interval_ms(const slw_epoch_pace_t *pace) {
    const uint32_t mean_ms = slw_udiv(pace->joined_ms, slw_umax(pace->joined, 1));
    return slw_umax(slw_pace_is_sparse(pace) ? pace->held_ms : mean_ms, 1000);
}

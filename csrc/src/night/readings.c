// The calls for timed readings. Each sets a front end's clock, and then offers it the reading.
#include "night/readings.h"

#include "activity/front_end.h"
#include "base/fixed.h"
#include "trend/front_end.h"

enum {
    HAS_TIMED_COUNTS = SLW_HAS(READINGS) && SLW_HAS(ACTIVITY),
    HAS_TIMED_TREND = SLW_HAS(READINGS) && (SLW_HAS(HEART_RATE) || SLW_HAS(SPO2))
};

// 46 days. The clock stops there, so that no sum of times wraps.
#define LATEST_READING_MS 4000000000U

static uint32_t *clock_of(slw_front_progress_t *front_end, slw_signal_t signal) {
    if (HAS_TIMED_COUNTS && (!HAS_TIMED_TREND || signal == SLW_SIGNAL_ACTIVITY)) {
        return slw_activity_clock_ms((void *)front_end);
    }
    return HAS_TIMED_TREND ? slw_trend_clock_ms((void *)front_end) : NULL;
}

static bool offer_reading(slw_front_progress_t *front_end, slw_signal_t signal,
                          const int32_t *value) {
    if (signal == SLW_SIGNAL_ACTIVITY) {
        return HAS_TIMED_COUNTS && slw_activity_read((void *)front_end, value);
    }
    return HAS_TIMED_TREND && slw_trend_read((void *)front_end, value);
}

slw_status_t slw_night_push_reading(slw_night_t *night, slw_signal_t signal, uint32_t time_ms,
                                    int32_t value) {
    slw_front_progress_t *front_end = slw_night_timed_front_end(night, signal);
    uint32_t *clock_ms = front_end != NULL ? clock_of(front_end, signal) : NULL;
    if (clock_ms == NULL || time_ms > LATEST_READING_MS) {
        return SLW_ERR_ARGUMENT;
    }
    if (front_end->finished || time_ms < *clock_ms) {
        return SLW_ERR_ORDER;
    }
    *clock_ms = time_ms;
    return offer_reading(front_end, signal, &value) ? SLW_OK : SLW_ERR_BUSY;
}

void slw_night_advance(slw_night_t *night, slw_signal_t signal, uint32_t time_ms) {
    slw_front_progress_t *front_end = slw_night_timed_front_end(night, signal);
    uint32_t *clock_ms = front_end != NULL ? clock_of(front_end, signal) : NULL;
    if (clock_ms != NULL && !front_end->finished && time_ms <= LATEST_READING_MS) {
        *clock_ms = slw_umax(*clock_ms, time_ms);
    }
}

uint32_t slw_night_reading_interval_ms(const slw_night_t *night, slw_signal_t signal) {
    slw_front_progress_t *front_end = slw_night_timed_front_end(night, signal);
    const bool has_pace = HAS_TIMED_TREND && front_end != NULL && signal != SLW_SIGNAL_ACTIVITY;
    return has_pace ? slw_trend_interval_ms((void *)front_end) : 0;
}

int32_t slw_wait_word(uint32_t wait_ms) {
    return SLW_NO_READING - (int32_t)wait_ms;
}

uint32_t slw_word_ms(int32_t word) {
    return word < SLW_NO_READING ? (uint32_t)(SLW_NO_READING - word) : 0;
}

// A wait, too, is refused while the front end is behind, so that no signal runs far ahead.
size_t slw_timed_push(slw_front_progress_t *front_end, slw_signal_t signal, const int32_t *words,
                      size_t count) {
    uint32_t *clock_ms = clock_of(front_end, signal);
    size_t taken = 0;
    while (clock_ms != NULL && taken < count) {
        const size_t left = count - taken;
        const uint32_t wait_ms =
            words != NULL ? slw_umin(slw_word_ms(words[taken]), SLW_LONGEST_WAIT_MS)
                          : (uint32_t)(left < SLW_LONGEST_WAIT_MS ? left : SLW_LONGEST_WAIT_MS);
        if (!offer_reading(front_end, signal, wait_ms == 0 ? &words[taken] : NULL)) {
            break;
        }
        *clock_ms = slw_umin(*clock_ms + wait_ms, LATEST_READING_MS);
        taken += words != NULL ? 1 : wait_ms;
    }
    return taken;
}

#include "readings/stretches.h"

#include "base/fixed.h"

enum {
    LONGEST_STEP_MS = 15000,
    STEPS_IN_MEAN = 64,
    LONGEST_BURST_MS = 120000 // a pause after a longer stretch is a dropout
};

// Halves go to the even side. The released models' stages rest on that.
static uint32_t divide_to_even(uint32_t dividend, uint32_t divisor) {
    const uint32_t quotient = slw_udiv(dividend, divisor);
    const uint32_t twice_rest = 2 * (dividend - quotient * divisor);
    return quotient + (twice_rest + (quotient & 1U) > divisor ? 1U : 0U);
}

// Long enough that one reading may be lost.
static uint32_t with_margin(uint32_t interval_ms) {
    return 5 * interval_ms / 2;
}

static bool stretch_is_open(const slw_stretches_t *stretches) {
    const uint32_t longest_ms = slw_umax(LONGEST_STEP_MS, with_margin(stretches->step_ms));
    return stretches->end_second != 0 && !stretches->ended &&
           stretches->now_ms - stretches->last.time_ms <= longest_ms;
}

static uint32_t longest_pause_ms(const slw_stretches_t *stretches) {
    const uint32_t *pauses_ms = stretches->pauses_ms;
    return slw_umax(slw_umax(pauses_ms[0], pauses_ms[1]), pauses_ms[2]);
}

// The median of the last three, so that one lost reading does not show. Of fewer, the shortest.
static uint32_t usual_pause_ms(const slw_stretches_t *stretches) {
    const uint32_t *pauses_ms = stretches->pauses_ms;
    const uint32_t lower_ms = slw_umin(pauses_ms[0], pauses_ms[1]);
    const uint32_t upper_ms = slw_umax(pauses_ms[0], pauses_ms[1]);
    return pauses_ms[1] == 0 ? pauses_ms[0] : slw_umax(lower_ms, slw_umin(upper_ms, pauses_ms[2]));
}

// For how long the last reading stands, once its stretch has closed.
static uint32_t hold_ms(const slw_stretches_t *stretches) {
    const uint32_t stretch_ms = stretches->last.time_ms - stretches->start_ms;
    const uint32_t pause_ms = longest_pause_ms(stretches);
    if (pause_ms == 0) {
        return stretch_ms == 0 ? SLW_LONGEST_READING_MS : 0; // the night's first stretch
    }
    const bool pauses_are_usual = stretches->holds_bursts ? stretch_ms <= LONGEST_BURST_MS
                                                          : stretches->steps_over_pauses <= 0;
    return pauses_are_usual ? slw_umin(with_margin(pause_ms), SLW_LONGEST_READING_MS) : 0;
}

static bool is_between_readings(const slw_stretches_t *stretches) {
    return stretches->end_second != 0 && stretches->second_ms <= stretches->last.time_ms;
}

bool slw_stretches_is_ready(const slw_stretches_t *stretches) {
    return stretches->ended || is_between_readings(stretches) ||
           (!stretch_is_open(stretches) &&
            stretches->second < divide_to_even(stretches->now_ms, 1000));
}

// No line is drawn to or from a reading without a value.
static uint32_t on_line(const slw_reading_t *from, const slw_reading_t *to, uint32_t time_ms) {
    if (time_ms >= to->time_ms) {
        return to->value;
    }
    if (from->value == 0 || to->value == 0) {
        return 0;
    }
    // Values are under 2^16 and steps at most 37.5 s, so this fits.
    const uint32_t weighted =
        from->value * (to->time_ms - time_ms) + to->value * (time_ms - from->time_ms);
    return divide_to_even(weighted, to->time_ms - from->time_ms);
}

void slw_stretches_take(slw_stretches_t *stretches, slw_read_second_t *second) {
    second->is_held = stretches->second >= stretches->end_second;
    second->earlier = stretches->held_earlier;
    if (second->is_held) {
        const uint32_t age_ms = stretches->second_ms - stretches->last.time_ms;
        second->value = age_ms < hold_ms(stretches) ? stretches->last.value : 0;
        second->interval_ms = slw_umax(usual_pause_ms(stretches), age_ms);
    } else {
        second->value = on_line(&stretches->before, &stretches->last, stretches->second_ms);
        second->interval_ms = stretches->last.time_ms - stretches->before.time_ms;
    }
    stretches->second++;
    stretches->second_ms += 1000;
}

static void note_step(slw_stretches_t *stretches, uint32_t step_ms) {
    stretches->steps_over_pauses++;
    if (step_ms <= LONGEST_STEP_MS) {
        const uint32_t earlier = slw_umin(stretches->steps, STEPS_IN_MEAN - 1);
        stretches->steps = earlier + 1;
        stretches->step_ms = divide_to_even(earlier * stretches->step_ms + step_ms, earlier + 1);
    }
}

static void note_pause(slw_stretches_t *stretches, uint32_t pause_ms) {
    stretches->held_earlier = pause_ms <= hold_ms(stretches) ? stretches->last.value : 0;
    stretches->steps_over_pauses--;
    stretches->paused_ms += slw_umin(pause_ms, SLW_LONGEST_READING_MS);
    stretches->pauses_ms[2] = stretches->pauses_ms[1];
    stretches->pauses_ms[1] = stretches->pauses_ms[0];
    stretches->pauses_ms[0] = slw_umin(pause_ms, 2 * SLW_LONGEST_READING_MS);
}

void slw_stretches_add(slw_stretches_t *stretches, uint32_t value) {
    const uint32_t time_ms = stretches->now_ms;
    const bool is_first = stretches->end_second == 0;
    if (!is_first && time_ms == stretches->last.time_ms) {
        return;
    }
    if (stretch_is_open(stretches)) {
        note_step(stretches, time_ms - stretches->last.time_ms);
        stretches->before.time_ms = stretches->last.time_ms;
        stretches->before.value = stretches->last.value;
    } else {
        if (!is_first) {
            note_pause(stretches, time_ms - stretches->last.time_ms);
        }
        stretches->start_ms = time_ms;
        stretches->second_ms = time_ms;
        stretches->before.time_ms = time_ms;
    }
    stretches->last.time_ms = time_ms;
    stretches->last.value = value;
    stretches->end_second = divide_to_even(stretches->start_ms, 1000) +
                            divide_to_even(time_ms - stretches->start_ms, 1000) + 1;
}

uint32_t slw_stretches_seconds(const slw_stretches_t *stretches) {
    // A reading fills its second, but word that there is none does not.
    const bool ends_on_none = stretches->end_second != 0 && stretches->last.value == 0;
    return slw_umax(stretches->end_second - (ends_on_none ? 1U : 0U),
                    divide_to_even(stretches->now_ms, 1000));
}

uint32_t slw_stretches_interval_ms(const slw_stretches_t *stretches) {
    const bool mostly_paused = stretches->paused_ms > stretches->last.time_ms / 2;
    return mostly_paused || stretches->steps == 0 ? usual_pause_ms(stretches) : stretches->step_ms;
}

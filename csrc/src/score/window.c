#include "score/window.h"

#include "base/fixed.h"
#include "model/scoring_settings.h"
#include "model/settings.h"

static uint32_t span_for(const slw_model_t *model, uint32_t future) {
    return slw_widest_radius(model) + slw_setting(model, SLW_SETTING_DELAY) + 1 + future;
}

size_t slw_window_bytes(const slw_model_t *model, uint32_t future) {
    const size_t span = span_for(model, future);
    return slw_aligned(sizeof(int16_t) * span * slw_channel_count(model)) + slw_aligned(span);
}

void slw_window_init(slw_window_t *window, const slw_model_t *model, uint32_t future,
                     slw_arena_t *arena) {
    window->model = model;
    window->future = (uint16_t)future;
    window->span = (uint16_t)span_for(model, future);
    window->channels = (uint16_t)slw_channel_count(model);
    window->values = slw_arena_take(arena, sizeof(int16_t) * window->span * window->channels);
    window->usable = slw_arena_take(arena, window->span);
    for (size_t i = 0; i < window->span; i++) {
        (void)slw_window_slide(window, 0);
    }
}

static size_t slot_at_age(const slw_window_t *window, uint32_t age) {
    const uint32_t newest = window->newest;
    return age <= newest ? newest - age : newest + window->span - age;
}

int16_t *slw_window_slide(slw_window_t *window, uint32_t usable) {
    window->newest = (uint16_t)slot_at_age(window, window->span - 1U);
    window->usable[window->newest] = (uint8_t)usable;
    int16_t *values = &window->values[(size_t)window->newest * window->channels];
    for (uint32_t i = 0; i < window->channels; i++) {
        values[i] = SLW_MISSING;
    }
    return values;
}

uint32_t slw_window_usable(const slw_window_t *window) {
    return window->usable[slot_at_age(window, window->future)];
}

// A host's compiler turns a run of channels into vectors. A device would only spend stack on it.
enum { LONGEST_RUN = SLW_IS_HOST ? 32 : 1 };

// Of count neighbouring channels. A negative age has yet to come.
static void smooth_run(const slw_window_t *window, int32_t centre_age, uint32_t channel,
                       uint32_t count, const uint8_t *smoother, int16_t *smoothed) {
    const int32_t radius = smoother[0];
    count = LONGEST_RUN > 1 ? count : 1;
    int32_t sums[LONGEST_RUN];
    int32_t totals[LONGEST_RUN];
    for (uint32_t i = 0; i < count; i++) {
        sums[i] = totals[i] = 0;
    }
    const int32_t first = slw_max(-radius, -centre_age); // as a distance from the centre
    const size_t channels = window->channels;
    const int16_t *lowest = window->values + channel;
    const int16_t *values = lowest + slot_at_age(window, (uint32_t)(centre_age + first)) * channels;
    const int16_t *highest = lowest + (window->span - 1U) * channels;
    for (int32_t distance = first; distance <= radius; distance++) {
        const uint16_t weight = (uint16_t)slw_get_u16(smoother + 1 + (size_t)2 * slw_abs(distance));
        for (uint32_t i = 0; i < count; i++) {
            const uint16_t own = values[i] != SLW_MISSING ? weight : 0;
            sums[i] += own * values[i];
            totals[i] += own;
        }
        values = values == lowest ? highest : values - channels;
    }
    for (uint32_t i = 0; i < count; i++) {
        smoothed[i] =
            (int16_t)(totals[i] > 0 ? slw_div_round(sums[i], (uint32_t)totals[i]) : SLW_MISSING);
    }
}

// How many smoothed features from this one on take neighbouring channels through one smoother.
static uint32_t run_from(const uint8_t *entry, uint32_t most) {
    uint32_t run = 1;
    while (run < slw_umin(most, LONGEST_RUN) && entry[run * SLW_SMOOTHED_BYTES] == entry[0] + run &&
           entry[run * SLW_SMOOTHED_BYTES + 1] == entry[1]) {
        run++;
    }
    return run;
}

void slw_window_smooth(const slw_window_t *window, uint32_t delay, int16_t *smoothed) {
    const slw_model_t *model = window->model;
    const uint8_t *entry = slw_section(model, SLW_SECTION_SMOOTHED);
    const uint32_t count = slw_smoothed_count(model);
    for (uint32_t i = 0, run = 1; i < count; i += run, entry += (size_t)run * SLW_SMOOTHED_BYTES) {
        const int32_t age = (int32_t)(window->future + delay) - slw_smoother_shift(model, entry[1]);
        smoothed[i] = SLW_MISSING;
        run = 1;
        if (!slw_smoothed_is_spline(model, entry)) {
            run = run_from(entry, count - i);
            smooth_run(window, age, entry[0], run, slw_smoother(model, entry[1]), smoothed + i);
        }
    }
}

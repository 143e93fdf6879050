#include "score/window.h"

#include "base/fixed.h"
#include "model/scoring_settings.h"
#include "model/settings.h"

static uint32_t span_for(const slw_model_t *model) {
    return 2 * slw_widest_radius(model) + 1 + slw_setting(model, SLW_SETTING_DELAY);
}

size_t slw_window_bytes(const slw_model_t *model) {
    const size_t span = span_for(model);
    return slw_aligned(sizeof(int16_t) * span * slw_channel_count(model)) +
           slw_aligned(sizeof(bool) * span);
}

void slw_window_init(slw_window_t *window, const slw_model_t *model, slw_arena_t *arena) {
    window->model = model;
    window->radius = slw_widest_radius(model);
    window->channels = slw_channel_count(model);
    window->span = span_for(model);
    const size_t span = window->span;
    window->z_q12 = slw_arena_take(arena, sizeof(int16_t) * span * window->channels);
    window->scorable = slw_arena_take(arena, sizeof(bool) * span);
    for (size_t i = 0; i < span; i++) {
        (void)slw_window_slide(window, false);
    }
}

static size_t slot_of(const slw_window_t *window, uint32_t age) {
    const uint32_t newest = window->newest;
    return age <= newest ? newest - age : newest + window->span - age;
}

int16_t *slw_window_slide(slw_window_t *window, bool scorable) {
    window->newest = (uint32_t)slot_of(window, window->span - 1);
    window->scorable[window->newest] = scorable;
    int16_t *z_q12 = &window->z_q12[(size_t)window->newest * window->channels];
    for (uint32_t i = 0; i < window->channels; i++) {
        z_q12[i] = SLW_MISSING;
    }
    return z_q12;
}

bool slw_window_centre_is_scorable(const slw_window_t *window) {
    return window->scorable[slot_of(window, window->radius)];
}

static int16_t smooth(const slw_window_t *window, uint32_t age, uint32_t channel,
                      const uint8_t *smoother) {
    const int32_t radius = smoother[0];
    int32_t sum = 0;
    uint32_t total = 0;
    for (int32_t offset = -radius; offset <= radius; offset++) {
        const size_t slot = slot_of(window, (uint32_t)((int32_t)age + offset));
        const int32_t z_q12 = window->z_q12[slot * window->channels + channel];
        if (z_q12 != SLW_MISSING) {
            const uint32_t weight = slw_get_u16(smoother + 1 + (size_t)2 * slw_abs(offset));
            sum += (int32_t)weight * z_q12;
            total += weight;
        }
    }
    return (int16_t)(total > 0 ? slw_div_round(sum, total) : 0);
}

void slw_window_smooth(const slw_window_t *window, uint32_t delay, int16_t *terms_q12) {
    const uint8_t *term = slw_section(window->model, SLW_SECTION_TERMS);
    const uint32_t terms = slw_term_count(window->model);
    for (uint32_t i = 0; i < terms; i++, term += SLW_TERM_BYTES) {
        if (!slw_term_is_spline(window->model, term)) {
            terms_q12[i] = smooth(window, window->radius + delay, term[0],
                                  slw_smoother(window->model, term[1]));
        }
    }
}

// The window holds features as they came. A term is smoothed first and then normalised, so that
// all of it has the benefit of the latest estimate.
#include "sleepwarp/live.h"

#include "base/fixed.h"
#include "model/settings.h"
#include "score/baseline.h"
#include "score/discriminant.h"
#include "score/levels.h"
#include "score/normaliser.h"
#include "score/window.h"

// What was usual before the night counts as an hour of it.
enum { SEED_EPOCHS = 120, LEAST_SPREAD_SHARE = 4 };

typedef struct {
    slw_normaliser_t normaliser;
    slw_usual_t seed;
    bool has_centre; // false while a sensor's gain is anyone's guess
    bool is_wearers;
} channel_t;

struct slw_live {
    const slw_model_t *model;
    uint32_t fed;
    uint32_t slid; // the rows fed, and then empty ones
    uint32_t taken;
    uint32_t saturations;
    bool finished;
    channel_t *channels;
    int16_t *terms_q12;
    slw_window_t window;
    slw_levels_t levels;
};

size_t slw_live_bytes(const slw_model_t *model) {
    slw_head_t head;
    if (slw_model_class_count(model) == 0 || !slw_find_head(model, SLW_ROLE_LIVE, 0, &head)) {
        return 0;
    }
    return SLW_ALIGNMENT + slw_aligned(sizeof(slw_live_t)) +
           slw_aligned(sizeof(channel_t) * slw_channel_count(model)) +
           slw_aligned(sizeof(int16_t) * slw_term_count(model)) +
           slw_window_bytes(model, slw_setting(model, SLW_SETTING_LIVE_LOOKAHEAD));
}

static uint32_t feature_of(const slw_model_t *model, uint32_t channel) {
    return slw_model_feature(model, slw_channel(model, channel)[0]);
}

// By night, the blob's spread is the least allowed, which is a quarter of the usual.
static void seed(channel_t *own, const uint8_t *channel, const uint8_t *baseline,
                 uint32_t feature) {
    const bool by_night = channel[1] == SLW_NORMALISE_NIGHT || channel[1] == SLW_NORMALISE_ANY_GAIN;
    own->seed.centre_q4 = slw_get_i32(channel + 2);
    own->seed.spread_q4 = slw_get_u32(channel + 6) * (by_night ? LEAST_SPREAD_SHARE : 1U);
    own->is_wearers = baseline != NULL && slw_baseline_find(baseline, feature, &own->seed);
    own->has_centre = own->is_wearers || channel[1] != SLW_NORMALISE_ANY_GAIN;
}

slw_status_t slw_live_open(const slw_model_t *model, const uint8_t *baseline, size_t baseline_bytes,
                           void *arena, size_t arena_bytes, slw_live_t **live) {
    const slw_status_t status =
        baseline != NULL ? slw_baseline_check(baseline, baseline_bytes) : SLW_OK;
    if (status != SLW_OK || slw_live_bytes(model) == 0) {
        return status != SLW_OK ? status : SLW_ERR_ARGUMENT;
    }
    if (arena == NULL || arena_bytes < slw_live_bytes(model)) {
        return SLW_ERR_MEMORY;
    }
    slw_arena_t pieces = {arena};
    slw_live_t *opened = slw_arena_take(&pieces, sizeof(slw_live_t));
    opened->model = model;
    opened->channels = slw_arena_take(&pieces, sizeof(channel_t) * slw_channel_count(model));
    opened->terms_q12 = slw_arena_take(&pieces, sizeof(int16_t) * slw_term_count(model));
    slw_window_init(&opened->window, model, slw_setting(model, SLW_SETTING_LIVE_LOOKAHEAD),
                    &pieces);
    for (uint32_t i = 0; i < opened->window.channels; i++) {
        seed(&opened->channels[i], slw_channel(model, i), baseline, feature_of(model, i));
    }
    *live = opened;
    return SLW_OK;
}

static int32_t blend(int32_t own, uint32_t count, int32_t seeded) {
    return slw_div_round(slw_mul(own, (int32_t)count) + slw_mul(seeded, SEED_EPOCHS),
                         count + SEED_EPOCHS);
}

static void estimate(const channel_t *own, slw_usual_t *usual) {
    const slw_normaliser_t *seen = &own->normaliser;
    slw_normaliser_t night = {seen->count, 0, 0, seen->sum, seen->sum_of_squares};
    (void)slw_normaliser_measure(&night);
    usual->centre_q4 = own->has_centre ? blend(night.centre_q4, night.count, own->seed.centre_q4)
                                       : night.centre_q4;
    usual->spread_q4 =
        (uint32_t)blend((int32_t)night.spread_q4, night.count, (int32_t)own->seed.spread_q4);
}

static bool result_is_waiting(const slw_live_t *live) {
    return live->taken + (live->finished ? 0 : live->window.future) < live->fed;
}

slw_status_t slw_live_feed(slw_live_t *live, const slw_row_t *row) {
    if (row == NULL) {
        live->finished = true;
        return SLW_OK;
    }
    if (live->finished || result_is_waiting(live) || row->epoch != live->fed) {
        return SLW_ERR_ORDER;
    }
    slw_levels_add(&live->levels, row);
    slw_levels_settle(&live->levels);
    const uint32_t usable = slw_levels_usable(&live->levels, row) & slw_model_signals(live->model);
    int16_t *values = slw_window_slide(&live->window, usable);
    for (uint32_t i = 0; i < live->window.channels; i++) {
        slw_normaliser_t *normaliser = &live->channels[i].normaliser;
        slw_usual_t usual;
        values[i] = (int16_t)slw_channel_value(live->model, i, row, usable);
        if (normaliser->count < SLW_MAX_EPOCHS) {
            slw_normaliser_observe(normaliser, values[i]);
        }
        estimate(&live->channels[i], &usual);
        normaliser->centre_q4 = usual.centre_q4;
        normaliser->spread_q4 = usual.spread_q4;
        slw_normaliser_scope(normaliser, slw_channel(live->model, i));
    }
    live->fed++;
    live->slid++;
    return SLW_OK;
}

static void make_terms(slw_live_t *live) {
    const uint8_t *term = slw_section(live->model, SLW_SECTION_TERMS);
    slw_window_smooth(&live->window, 0, live->terms_q12);
    for (uint32_t i = 0; i < slw_term_count(live->model); i++, term += SLW_TERM_BYTES) {
        live->terms_q12[i] = slw_normaliser_z_q12(&live->channels[term[0]].normaliser,
                                                  live->terms_q12[i], slw_clip_q12(live->model));
    }
}

static bool decide(slw_live_t *live, slw_role_t role, slw_result_t *result) {
    slw_head_t head;
    const bool found = slw_find_head(live->model, role, slw_window_usable(&live->window), &head);
    if (found) {
        slw_discriminate(live->model, &head, live->terms_q12, result, &live->saturations);
    }
    return found;
}

static uint16_t forecast_q15(slw_live_t *live, uint32_t epoch) {
    slw_result_t ahead;
    slw_result_clear(&ahead, epoch + SLW_FORECAST_EPOCHS);
    for (uint32_t i = 0; i < slw_model_class_count(live->model); i++) {
        if (slw_model_class(live->model, i) == SLW_STAGE_DEEP &&
            decide(live, SLW_ROLE_FORECAST, &ahead)) {
            return ahead.probability_q15[i];
        }
    }
    return SLW_NO_FORECAST;
}

bool slw_live_take(slw_live_t *live, slw_live_result_t *result) {
    if (!result_is_waiting(live)) {
        return false;
    }
    for (; live->slid <= live->taken + live->window.future; live->slid++) {
        (void)slw_window_slide(&live->window, 0);
    }
    slw_result_clear(&result->now, live->taken++);
    result->deep_ahead_q15 = SLW_NO_FORECAST;
    if (slw_window_usable(&live->window) != 0) {
        make_terms(live);
        (void)decide(live, SLW_ROLE_LIVE, &result->now);
        result->deep_ahead_q15 = forecast_q15(live, result->now.epoch);
    }
    return true;
}

// A feature that the night hardly had keeps what the wearer's baseline had, if anything.
size_t slw_live_baseline(const slw_live_t *live, uint8_t *out) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < live->window.channels && count < SLW_MAX_FEATURES; i++) {
        const channel_t *own = &live->channels[i];
        slw_usual_t usual;
        if (own->is_wearers ||
            own->normaliser.count >= slw_umax(slw_least_epochs(live->model), 1)) {
            estimate(own, &usual);
            slw_baseline_put(out, count++, feature_of(live->model, i), &usual);
        }
    }
    return slw_baseline_seal(out, count);
}

uint32_t slw_live_baseline_features(const slw_live_t *live) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < live->window.channels; i++) {
        count += live->channels[i].is_wearers ? 1U : 0U;
    }
    return count;
}

uint32_t slw_live_saturations(const slw_live_t *live) {
    return live->saturations;
}

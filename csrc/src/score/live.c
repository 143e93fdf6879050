// The window holds features as they came. They are smoothed first and then normalised, so that
// the whole window has the benefit of the latest estimate.
#include "sleepwarp/live.h"

#include "base/fixed.h"
#include "model/settings.h"
#include "score/baseline.h"
#include "score/classifier.h"
#include "score/levels.h"
#include "score/normaliser.h"
#include "score/window.h"

// The baseline counts as an hour of the night.
enum { SEED_EPOCHS = 120, LEAST_SD_SHARE = 4 };

typedef struct {
    slw_normaliser_t normaliser;
    slw_baseline_entry_t seed;
    bool has_mean; // false while a sensor's gain is anyone's guess
    bool from_baseline;
} live_channel_t;

struct slw_live {
    slw_classifier_t classifier;
    uint32_t fed;
    uint32_t slid; // the rows fed, and then empty ones
    uint32_t taken;
    bool finished;
    live_channel_t *channels;
    slw_window_t window;
    slw_levels_t levels;
};

size_t slw_live_bytes(const slw_model_t *model) {
    const size_t classifier_bytes = slw_classifier_bytes(model, SLW_ROLE_LIVE);
    if (classifier_bytes == 0) {
        return 0;
    }
    return SLW_ALIGNMENT + slw_aligned(sizeof(slw_live_t)) + classifier_bytes +
           slw_aligned(sizeof(live_channel_t) * slw_channel_count(model)) +
           slw_window_bytes(model, slw_setting(model, SLW_SETTING_LIVE_LOOKAHEAD));
}

static uint32_t channel_feature(const slw_model_t *model, uint32_t channel) {
    return slw_model_feature(model, slw_channel(model, channel)[0]);
}

// By night, the blob's SD is the least allowed, which is a quarter of the cohort's.
static void seed(live_channel_t *own, const uint8_t *channel, const uint8_t *baseline,
                 uint32_t feature) {
    const bool by_night = channel[1] == SLW_NORMALISE_NIGHT || channel[1] == SLW_NORMALISE_ANY_GAIN;
    own->seed.mean_q4 = slw_get_i32(channel + 2);
    own->seed.sd_q4 = slw_get_u32(channel + 6) * (by_night ? LEAST_SD_SHARE : 1U);
    own->from_baseline = baseline != NULL && slw_baseline_find(baseline, feature, &own->seed);
    own->has_mean = own->from_baseline || channel[1] != SLW_NORMALISE_ANY_GAIN;
}

slw_status_t slw_live_open(const slw_model_t *model, const uint8_t *baseline, size_t baseline_bytes,
                           void *arena, size_t arena_bytes, slw_live_t **live) {
    const slw_status_t status =
        baseline != NULL ? slw_baseline_check(baseline, baseline_bytes) : SLW_OK;
    const size_t bytes = slw_live_bytes(model);
    if (status != SLW_OK || bytes == 0) {
        return status != SLW_OK ? status : SLW_ERR_ARGUMENT;
    }
    if (arena == NULL || arena_bytes < bytes) {
        return SLW_ERR_MEMORY;
    }
    slw_arena_t pieces = {arena};
    slw_live_t *opened = slw_arena_take(&pieces, sizeof(slw_live_t));
    opened->channels = slw_arena_take(&pieces, sizeof(live_channel_t) * slw_channel_count(model));
    slw_classifier_init(&opened->classifier, model, SLW_ROLE_LIVE, &pieces);
    slw_window_init(&opened->window, model, slw_setting(model, SLW_SETTING_LIVE_LOOKAHEAD),
                    &pieces);
    for (uint32_t i = 0; i < opened->window.channels; i++) {
        seed(&opened->channels[i], slw_channel(model, i), baseline, channel_feature(model, i));
    }
    *live = opened;
    return SLW_OK;
}

static int32_t blend(int32_t own, uint32_t count, int32_t seeded) {
    return slw_div_round(slw_mul(own, (int32_t)count) + slw_mul(seeded, SEED_EPOCHS),
                         count + SEED_EPOCHS);
}

static void estimate(const live_channel_t *own, slw_baseline_entry_t *entry) {
    const slw_normaliser_t *seen = &own->normaliser;
    slw_normaliser_t night = {seen->count, 0, 0, seen->sum, seen->sum_of_squares};
    (void)slw_normaliser_measure(&night);
    entry->mean_q4 =
        own->has_mean ? blend(night.mean_q4, night.count, own->seed.mean_q4) : night.mean_q4;
    entry->sd_q4 = (uint32_t)blend((int32_t)night.sd_q4, night.count, (int32_t)own->seed.sd_q4);
}

// How many later rows an epoch's result waits for.
static uint32_t lookahead_of(const slw_live_t *live) {
    return live->window.future + slw_classifier_lag(&live->classifier);
}

static bool result_is_waiting(const slw_live_t *live) {
    return live->taken + (live->finished ? 0 : lookahead_of(live)) < live->fed;
}

// After each slide of the window: gives the classifier the epoch that has reached its centre.
static void add_centre_epoch(slw_live_t *live) {
    if (live->slid++ < live->window.future) {
        return;
    }
    const slw_model_t *model = live->classifier.model;
    const uint8_t *smoothed = slw_section(model, SLW_SECTION_SMOOTHED);
    int16_t *smoothed_q12 = live->classifier.smoothed_q12;
    slw_window_smooth(&live->window, 0, smoothed_q12);
    for (uint32_t i = 0; i < slw_smoothed_count(model); i++, smoothed += SLW_SMOOTHED_BYTES) {
        smoothed_q12[i] = slw_normaliser_z_q12(&live->channels[smoothed[0]].normaliser,
                                               smoothed_q12[i], slw_clip_q12(model));
    }
    slw_classifier_add(&live->classifier, live->slid - 1 - live->window.future,
                       slw_window_usable(&live->window));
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
    const uint32_t usable =
        slw_levels_usable(&live->levels, row) & slw_model_signals(live->classifier.model);
    int16_t *values = slw_window_slide(&live->window, usable);
    for (uint32_t i = 0; i < live->window.channels; i++) {
        slw_normaliser_t *normaliser = &live->channels[i].normaliser;
        slw_baseline_entry_t entry;
        values[i] = (int16_t)slw_channel_value(live->classifier.model, i, row, usable);
        if (normaliser->count < SLW_MAX_EPOCHS) {
            slw_normaliser_observe(normaliser, values[i]);
        }
        estimate(&live->channels[i], &entry);
        normaliser->mean_q4 = entry.mean_q4;
        normaliser->sd_q4 = entry.sd_q4;
        slw_normaliser_scope(normaliser, slw_channel(live->classifier.model, i));
    }
    live->fed++;
    add_centre_epoch(live);
    return SLW_OK;
}

bool slw_live_take(slw_live_t *live, slw_live_result_t *result) {
    if (!result_is_waiting(live)) {
        return false;
    }
    while (live->slid <= live->taken + lookahead_of(live)) {
        (void)slw_window_slide(&live->window, 0);
        add_centre_epoch(live);
    }
    slw_classifier_decide(&live->classifier, live->taken, &result->now);
    result->deep_ahead_q15 = slw_classifier_forecast_q15(&live->classifier, live->taken++);
    return true;
}

// A feature that the night hardly had keeps what the wearer's baseline had, if anything.
size_t slw_live_baseline(const slw_live_t *live, uint8_t *out) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < live->window.channels && count < SLW_MAX_FEATURES; i++) {
        const live_channel_t *own = &live->channels[i];
        slw_baseline_entry_t entry;
        if (own->from_baseline ||
            own->normaliser.count >= slw_umax(slw_least_epochs(live->classifier.model), 1)) {
            estimate(own, &entry);
            slw_baseline_put(out, count++, channel_feature(live->classifier.model, i), &entry);
        }
    }
    return slw_baseline_finish(out, count);
}

uint32_t slw_live_baseline_features(const slw_live_t *live) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < live->window.channels; i++) {
        count += live->channels[i].from_baseline ? 1U : 0U;
    }
    return count;
}

uint32_t slw_live_saturations(const slw_live_t *live) {
    return live->classifier.saturations;
}

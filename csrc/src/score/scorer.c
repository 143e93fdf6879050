// Three passes over the rows: to find the sensor's typical level, to measure the night, to score
// it. Splines add a fourth, which runs ahead of the third.
#include "sleepwarp/scorer.h"

#include "base/fixed.h"
#include "model/scoring_settings.h"
#include "model/settings.h"
#include "score/classifier.h"
#include "score/levels.h"
#include "score/normaliser.h"
#include "score/splines.h"
#include "score/window.h"

struct slw_scorer {
    slw_classifier_t classifier;
    uint32_t epochs;
    uint32_t levelled; // rows of the first pass
    uint32_t measured; // rows of the second
    uint32_t scorable;
    uint32_t slid;   // rows of the third, and then empty ones
    uint32_t added;  // epochs that the classifier has had
    uint8_t signals; // a bit for each that the model uses
    uint8_t delay;
    slw_normaliser_t *normalisers;
    slw_window_t window;
    slw_splines_t splines;
    slw_levels_t levels;
};

size_t slw_scorer_bytes(const slw_model_t *model) {
    const size_t classifier_bytes = slw_classifier_bytes(model, SLW_ROLE_FINAL);
    if (classifier_bytes == 0) {
        return 0;
    }
    return SLW_ALIGNMENT + slw_aligned(sizeof(slw_scorer_t)) + classifier_bytes +
           slw_aligned(sizeof(slw_normaliser_t) * slw_channel_count(model)) +
           slw_window_bytes(model, slw_widest_radius(model)) + slw_splines_bytes(model);
}

slw_status_t slw_scorer_open(const slw_model_t *model, uint32_t epochs, void *arena,
                             size_t arena_bytes, slw_scorer_t **scorer) {
    const size_t bytes = slw_scorer_bytes(model);
    if (bytes == 0 || epochs > SLW_MAX_EPOCHS) {
        return SLW_ERR_ARGUMENT;
    }
    if (arena == NULL || arena_bytes < bytes) {
        return SLW_ERR_MEMORY;
    }
    slw_arena_t pieces = {arena};
    slw_scorer_t *opened = slw_arena_take(&pieces, sizeof(slw_scorer_t));
    opened->epochs = epochs;
    opened->delay = (uint8_t)slw_setting(model, SLW_SETTING_DELAY);
    opened->signals = (uint8_t)slw_model_signals(model);
    opened->normalisers =
        slw_arena_take(&pieces, sizeof(slw_normaliser_t) * slw_channel_count(model));
    slw_classifier_init(&opened->classifier, model, SLW_ROLE_FINAL, &pieces);
    slw_window_init(&opened->window, model, slw_widest_radius(model), &pieces);
    slw_splines_init(&opened->splines, model, &pieces);
    *scorer = opened;
    return SLW_OK;
}

static bool is_levelling(const slw_scorer_t *scorer) {
    return scorer->levelled < scorer->epochs;
}

static bool is_measuring(const slw_scorer_t *scorer) {
    return scorer->measured < scorer->epochs;
}

// Whether the next epoch to add has yet to reach the window's centre.
static bool window_is_behind(const slw_scorer_t *scorer) {
    return scorer->slid <= scorer->added + scorer->window.future;
}

// The first epochs have nothing as early as the delay, and take the very first.
static uint32_t delay_now(const slw_scorer_t *scorer) {
    return slw_umin(scorer->delay, scorer->added);
}

static bool splines_are_behind(const slw_scorer_t *scorer) {
    return slw_splines_are_behind(&scorer->splines, scorer->added - delay_now(scorer));
}

static bool splines_need_row(const slw_scorer_t *scorer) {
    return splines_are_behind(scorer) && scorer->splines.added < scorer->epochs;
}

static bool needs_row(const slw_scorer_t *scorer) {
    return is_measuring(scorer) || splines_need_row(scorer) ||
           (window_is_behind(scorer) && scorer->slid < scorer->epochs);
}

uint32_t slw_scorer_wanted(const slw_scorer_t *scorer) {
    if (is_measuring(scorer)) {
        return is_levelling(scorer) ? scorer->levelled : scorer->measured;
    }
    return splines_need_row(scorer) ? scorer->splines.added : scorer->slid;
}

static uint32_t usable_signals(const slw_scorer_t *scorer, const slw_row_t *row) {
    return slw_levels_usable(&scorer->levels, row) & scorer->signals;
}

static void note_level(slw_scorer_t *scorer, const slw_row_t *row) {
    slw_levels_add(&scorer->levels, row);
    if (++scorer->levelled == scorer->epochs) {
        slw_levels_settle(&scorer->levels);
    }
}

static void measure_row(slw_scorer_t *scorer, const slw_row_t *row) {
    scorer->measured++;
    const uint32_t usable = usable_signals(scorer, row);
    scorer->scorable += usable != 0 ? 1U : 0U;
    for (uint32_t i = 0; i < scorer->window.channels; i++) {
        slw_normaliser_t *normaliser = &scorer->normalisers[i];
        slw_normaliser_observe(normaliser,
                               slw_channel_value(scorer->classifier.model, i, row, usable));
        if (!is_measuring(scorer)) {
            (void)slw_normaliser_measure(normaliser);
            slw_normaliser_scope(normaliser, slw_channel(scorer->classifier.model, i));
        }
    }
}

static void normalise(const slw_scorer_t *scorer, const slw_row_t *row, int16_t *z_q12) {
    const uint32_t usable = usable_signals(scorer, row);
    for (uint32_t i = 0; i < scorer->window.channels; i++) {
        const int32_t value = slw_channel_value(scorer->classifier.model, i, row, usable);
        z_q12[i] = slw_normaliser_z_q12(&scorer->normalisers[i], value,
                                        slw_clip_q12(scorer->classifier.model));
    }
}

static void slide_in(slw_scorer_t *scorer, const slw_row_t *row) {
    // A night too short to normalise would give stages that only look confident.
    const bool long_enough = scorer->scorable >= slw_least_epochs(scorer->classifier.model);
    const uint32_t usable = long_enough ? usable_signals(scorer, row) : 0;
    normalise(scorer, row, slw_window_slide(&scorer->window, usable));
    scorer->slid++;
}

slw_status_t slw_scorer_feed(slw_scorer_t *scorer, const slw_row_t *row) {
    if (!needs_row(scorer) || row->epoch != slw_scorer_wanted(scorer)) {
        return SLW_ERR_ORDER;
    }
    if (is_levelling(scorer)) {
        note_level(scorer, row);
    } else if (is_measuring(scorer)) {
        measure_row(scorer, row);
    } else if (splines_need_row(scorer)) {
        normalise(scorer, row, scorer->splines.next_q12);
        slw_splines_add_next(&scorer->splines);
    } else {
        slide_in(scorer, row);
    }
    return SLW_OK;
}

static void add_epoch(slw_scorer_t *scorer) {
    for (; window_is_behind(scorer); scorer->slid++) {
        (void)slw_window_slide(&scorer->window, 0);
    }
    while (splines_are_behind(scorer)) {
        slw_splines_end_span(&scorer->splines);
    }
    const uint32_t delay = delay_now(scorer);
    const uint32_t usable = slw_window_usable(&scorer->window);
    if (usable != 0) {
        int16_t *smoothed_q12 = scorer->classifier.smoothed_q12;
        slw_window_smooth(&scorer->window, delay, smoothed_q12);
        slw_splines_smooth(&scorer->splines, scorer->added - delay, smoothed_q12);
    }
    slw_classifier_add(&scorer->classifier, scorer->added++, usable);
}

slw_progress_t slw_scorer_next(slw_scorer_t *scorer, slw_result_t *result) {
    const uint32_t lag = slw_classifier_lag(&scorer->classifier);
    do {
        if (scorer->epochs == 0 || scorer->added == scorer->epochs + lag) {
            return SLW_DONE;
        }
        if (needs_row(scorer)) {
            return SLW_NEED_INPUT;
        }
        add_epoch(scorer);
    } while (scorer->added <= lag);
    slw_classifier_decide(&scorer->classifier, scorer->added - 1 - lag, result);
    return SLW_READY;
}

uint32_t slw_scorer_saturations(const slw_scorer_t *scorer) {
    return scorer->classifier.saturations;
}

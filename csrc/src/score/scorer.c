// Three passes over the rows: to find the sensor's usual level, to measure the night, to score it.
// Splines add a fourth, which runs ahead of the third.
#include "sleepwarp/scorer.h"

#include "base/fixed.h"
#include "model/scoring_settings.h"
#include "model/settings.h"
#include "score/discriminant.h"
#include "score/levels.h"
#include "score/normaliser.h"
#include "score/splines.h"
#include "score/window.h"

struct slw_scorer {
    const slw_model_t *model;
    uint32_t epochs;
    uint32_t signals; // a bit for each that the model uses
    uint32_t delay;
    uint32_t levelled; // rows of the first pass
    uint32_t measured; // rows of the second
    uint32_t scorable;
    uint32_t slid; // rows of the third, and then empty ones
    uint32_t scored;
    uint32_t saturations;
    slw_normaliser_t *normalisers;
    int16_t *terms_q12;
    slw_window_t window;
    slw_splines_t splines;
    slw_levels_t levels;
};

size_t slw_scorer_bytes(const slw_model_t *model) {
    if (slw_model_class_count(model) == 0) {
        return 0;
    }
    return SLW_ALIGNMENT + slw_aligned(sizeof(slw_scorer_t)) +
           slw_aligned(sizeof(slw_normaliser_t) * slw_channel_count(model)) +
           slw_aligned(sizeof(int16_t) * slw_term_count(model)) +
           slw_window_bytes(model, slw_widest_radius(model)) + slw_splines_bytes(model);
}

slw_status_t slw_scorer_open(const slw_model_t *model, uint32_t epochs, void *arena,
                             size_t arena_bytes, slw_scorer_t **scorer) {
    if (slw_model_class_count(model) == 0 || epochs > SLW_MAX_EPOCHS) {
        return SLW_ERR_ARGUMENT;
    }
    if (arena == NULL || arena_bytes < slw_scorer_bytes(model)) {
        return SLW_ERR_MEMORY;
    }
    slw_arena_t pieces = {arena};
    slw_scorer_t *opened = slw_arena_take(&pieces, sizeof(slw_scorer_t));
    opened->model = model;
    opened->epochs = epochs;
    opened->delay = slw_setting(model, SLW_SETTING_DELAY);
    opened->signals = slw_model_signals(model);
    opened->normalisers =
        slw_arena_take(&pieces, sizeof(slw_normaliser_t) * slw_channel_count(model));
    opened->terms_q12 = slw_arena_take(&pieces, sizeof(int16_t) * slw_term_count(model));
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

// Whether the next epoch to score has yet to reach the window's centre.
static bool window_is_behind(const slw_scorer_t *scorer) {
    return scorer->slid <= scorer->scored + scorer->window.future;
}

// The first epochs have nothing as early as the delay, and take the very first.
static uint32_t delay_now(const slw_scorer_t *scorer) {
    return slw_umin(scorer->delay, scorer->scored);
}

static bool splines_are_behind(const slw_scorer_t *scorer) {
    return slw_splines_are_behind(&scorer->splines, scorer->scored - delay_now(scorer));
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

static void measure(slw_scorer_t *scorer, const slw_row_t *row) {
    scorer->measured++;
    const uint32_t usable = usable_signals(scorer, row);
    scorer->scorable += usable != 0 ? 1U : 0U;
    for (uint32_t i = 0; i < scorer->window.channels; i++) {
        slw_normaliser_t *normaliser = &scorer->normalisers[i];
        slw_normaliser_observe(normaliser, slw_channel_value(scorer->model, i, row, usable));
        if (!is_measuring(scorer)) {
            (void)slw_normaliser_measure(normaliser);
            slw_normaliser_scope(normaliser, slw_channel(scorer->model, i));
        }
    }
}

static void normalise(const slw_scorer_t *scorer, const slw_row_t *row, int16_t *z_q12) {
    const uint32_t usable = usable_signals(scorer, row);
    for (uint32_t i = 0; i < scorer->window.channels; i++) {
        const int32_t value = slw_channel_value(scorer->model, i, row, usable);
        z_q12[i] =
            slw_normaliser_z_q12(&scorer->normalisers[i], value, slw_clip_q12(scorer->model));
    }
}

static void slide_in(slw_scorer_t *scorer, const slw_row_t *row) {
    // A night too short to normalise would give stages that only look confident.
    const bool long_enough = scorer->scorable >= slw_least_epochs(scorer->model);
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
        measure(scorer, row);
    } else if (splines_need_row(scorer)) {
        normalise(scorer, row, scorer->splines.next_q12);
        slw_splines_add_next(&scorer->splines);
    } else {
        slide_in(scorer, row);
    }
    return SLW_OK;
}

slw_progress_t slw_scorer_next(slw_scorer_t *scorer, slw_result_t *result) {
    if (scorer->scored == scorer->epochs) {
        return SLW_DONE;
    }
    if (needs_row(scorer)) {
        return SLW_NEED_INPUT;
    }
    for (; window_is_behind(scorer); scorer->slid++) {
        (void)slw_window_slide(&scorer->window, 0);
    }
    while (splines_are_behind(scorer)) {
        slw_splines_end_span(&scorer->splines);
    }
    const uint32_t delay = delay_now(scorer);
    const uint32_t usable = slw_window_usable(&scorer->window);
    slw_result_clear(result, scorer->scored++);
    if (usable != 0) {
        slw_head_t head;
        (void)slw_find_head(scorer->model, SLW_ROLE_FINAL, usable, &head);
        slw_window_smooth(&scorer->window, delay, scorer->terms_q12);
        slw_splines_smooth(&scorer->splines, result->epoch - delay, scorer->terms_q12);
        slw_discriminate(scorer->model, &head, scorer->terms_q12, result, &scorer->saturations);
    }
    return SLW_READY;
}

uint32_t slw_scorer_saturations(const slw_scorer_t *scorer) {
    return scorer->saturations;
}

// Three passes over the rows: to find the sensor's usual level, to measure the night, to score it.
#include "sleepwarp/scorer.h"

#include "model/scoring_settings.h"
#include "score/discriminant.h"
#include "score/levels.h"
#include "score/normaliser.h"
#include "score/window.h"

struct slw_scorer {
    const slw_model_t *model;
    uint32_t epochs;
    uint32_t levelled; // rows of the first pass
    uint32_t least_level;
    uint32_t measured; // rows of the second
    uint32_t scorable;
    uint32_t slid; // rows of the third, and then empty ones
    uint32_t scored;
    uint32_t saturations;
    slw_normaliser_t *normalisers;
    int16_t *terms_q12;
    slw_window_t window;
    slw_levels_t levels;
};

size_t slw_scorer_bytes(const slw_model_t *model) {
    if (slw_model_class_count(model) == 0) {
        return 0;
    }
    return SLW_ALIGNMENT + slw_aligned(sizeof(slw_scorer_t)) +
           slw_aligned(sizeof(slw_normaliser_t) * slw_channel_count(model)) +
           slw_aligned(sizeof(int16_t) * slw_term_count(model)) + slw_window_bytes(model);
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
    opened->normalisers =
        slw_arena_take(&pieces, sizeof(slw_normaliser_t) * slw_channel_count(model));
    opened->terms_q12 = slw_arena_take(&pieces, sizeof(int16_t) * slw_term_count(model));
    slw_window_init(&opened->window, model, &pieces);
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
    return scorer->slid <= scorer->scored + scorer->window.radius;
}

static bool needs_row(const slw_scorer_t *scorer) {
    return is_measuring(scorer) || (window_is_behind(scorer) && scorer->slid < scorer->epochs);
}

uint32_t slw_scorer_wanted(const slw_scorer_t *scorer) {
    if (is_levelling(scorer)) {
        return scorer->levelled;
    }
    return is_measuring(scorer) ? scorer->measured : scorer->slid;
}

static bool is_scorable(const slw_scorer_t *scorer, const slw_row_t *row) {
    return row->quality[SLW_SIGNAL_RESP] == SLW_QUALITY_GOOD &&
           row->level[SLW_SIGNAL_RESP] >= scorer->least_level;
}

static int32_t value_of(const slw_scorer_t *scorer, const slw_row_t *row, const uint8_t *channel) {
    return is_scorable(scorer, row) ? row->values[channel[0]] : SLW_MISSING;
}

static void note_level(slw_scorer_t *scorer, const slw_row_t *row) {
    slw_levels_add(&scorer->levels, row);
    if (++scorer->levelled == scorer->epochs) {
        scorer->least_level = slw_levels_floor(&scorer->levels);
    }
}

static void measure(slw_scorer_t *scorer, const slw_row_t *row) {
    scorer->measured++;
    scorer->scorable += is_scorable(scorer, row) ? 1U : 0U;
    for (uint32_t i = 0; i < scorer->window.channels; i++) {
        const uint8_t *channel = slw_channel(scorer->model, i);
        slw_normaliser_observe(&scorer->normalisers[i], value_of(scorer, row, channel));
        if (!is_measuring(scorer)) {
            slw_normaliser_settle(&scorer->normalisers[i], channel);
        }
    }
}

static void slide_in(slw_scorer_t *scorer, const slw_row_t *row) {
    const uint8_t *header = slw_section(scorer->model, SLW_SECTION_CHANNELS);
    // A night too short to normalise would give stages that only look confident.
    const bool long_enough = scorer->scorable >= slw_get_u16(header);
    int16_t *z_q12 = slw_window_slide(&scorer->window, long_enough && is_scorable(scorer, row));
    for (uint32_t i = 0; i < scorer->window.channels; i++) {
        const int32_t value = value_of(scorer, row, slw_channel(scorer->model, i));
        z_q12[i] = slw_normaliser_z_q12(&scorer->normalisers[i], value, slw_get_u16(header + 2));
    }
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
        (void)slw_window_slide(&scorer->window, false);
    }
    result->epoch = scorer->scored++;
    result->stage = SLW_STAGE_UNSCORED;
    for (size_t i = 0; i < SLW_MAX_CLASSES; i++) {
        result->score_q16[i] = 0;
        result->probability_q15[i] = 0;
    }
    if (slw_window_centre_is_scorable(&scorer->window)) {
        slw_window_smooth(&scorer->window, scorer->terms_q12);
        slw_discriminate(scorer->model, scorer->terms_q12, result, &scorer->saturations);
    }
    return SLW_READY;
}

uint32_t slw_scorer_saturations(const slw_scorer_t *scorer) {
    return scorer->saturations;
}

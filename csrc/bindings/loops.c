#include "loops.h"

#include "score/levels.h"

static uint32_t catch_up(slw_night_t *night, slw_row_t *rows, uint32_t room) {
    uint32_t taken = 0;
    while (taken < room) {
        const slw_progress_t progress = slw_night_step(night, UINT32_MAX);
        if (progress != SLW_READY && progress != SLW_BUSY) {
            break;
        }
        taken += slw_night_take_row(night, &rows[taken]) ? 1U : 0U;
    }
    return taken;
}

uint32_t slw_loop_night(slw_night_t *night, slw_piece_t *pieces, uint32_t piece_count,
                        slw_row_t *rows, uint32_t room) {
    uint32_t written = catch_up(night, rows, room);
    for (bool goes_on = true; goes_on && written < room;) {
        bool pushed = false;
        for (slw_piece_t *piece = pieces; piece < pieces + piece_count; piece++) {
            const size_t taken = slw_night_push(night, piece->signal, piece->samples, piece->count);
            piece->samples = piece->samples != NULL ? piece->samples + taken : NULL;
            piece->count -= taken;
            pushed = pushed || taken > 0;
            goes_on = goes_on && piece->count > 0;
        }
        written += catch_up(night, rows + written, room - written);
        goes_on = goes_on && pushed;
    }
    return written;
}

void slw_loop_qualities(const slw_row_t *rows, uint32_t count, bool live, uint8_t *qualities) {
    slw_levels_t levels = {0};
    for (uint32_t epoch = 0; epoch < count && !live; epoch++) {
        slw_levels_add(&levels, &rows[epoch]);
    }
    slw_levels_settle(&levels);
    for (uint32_t epoch = 0; epoch < count; epoch++) {
        if (live) {
            slw_levels_add(&levels, &rows[epoch]);
            slw_levels_settle(&levels);
        }
        for (uint32_t signal = 0; signal < SLW_MAX_SIGNALS; signal++) {
            *qualities++ = (uint8_t)slw_levels_quality(&levels, &rows[epoch], signal);
        }
    }
}

slw_status_t slw_loop_scorer(slw_scorer_t *scorer, const slw_row_t *rows, uint32_t count,
                             slw_result_t *results) {
    slw_status_t status = SLW_OK;
    for (uint32_t epoch = 0; epoch < count && status == SLW_OK;) {
        if (slw_scorer_next(scorer, &results[epoch]) == SLW_NEED_INPUT) {
            status = slw_scorer_feed(scorer, &rows[slw_scorer_wanted(scorer)]);
        } else {
            epoch++;
        }
    }
    return status;
}

slw_status_t slw_loop_live(slw_live_t *live, const slw_row_t *rows, uint32_t count,
                           slw_live_result_t *results) {
    slw_status_t status = SLW_OK;
    for (uint32_t epoch = 0; epoch <= count && status == SLW_OK; epoch++) {
        status = slw_live_feed(live, epoch < count ? &rows[epoch] : NULL);
        while (slw_live_take(live, results)) {
            results++;
        }
    }
    return status;
}

void slw_loop_assessor(slw_assessor_t *assessor, const slw_row_t *rows, uint32_t count) {
    for (uint32_t epoch = 0; epoch < count; epoch++) {
        slw_assessor_feed(assessor, &rows[epoch]);
    }
}

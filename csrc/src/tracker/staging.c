#include "tracker/staging.h"

#include "base/fixed.h"
#include "tracker/watch.h"

// A nap says little of the wearer's normal night.
enum { STAGING_LEAST_BASELINE_EPOCHS = 2 * SLW_HOUR_EPOCHS };

// Results that the log had before a reset are not written twice.
SLW_NOINLINE static void staging_score_live(slw_session_t *session, const slw_row_t *row) {
    slw_tracker_t *tracker = session->tracker;
    slw_live_result_t result;
    for (size_t i = 0; row != NULL && i < SLW_MAX_SIGNALS; i++) {
        session->quality[i] = row->quality[i];
    }
    if (session->live == NULL || slw_live_feed(session->live, row) != SLW_OK) {
        return;
    }
    while (slw_live_take(session->live, &result)) {
        session->live_stage = (uint8_t)result.now.stage;
        if (result.now.epoch >= tracker->live.made) {
            if (tracker->live.polled >= tracker->live.made) {
                tracker->live.offset = session->log.end.offset;
            }
            tracker->live.made = result.now.epoch + 1;
            tracker->live.size =
                (uint8_t)slw_live_result_encode(&session->model, &result, tracker->live.latest);
            slw_records_add(&session->log, SLW_LOG_LIVE, tracker->live.latest, tracker->live.size);
        }
    }
}

SLW_NOINLINE static void staging_store_row(slw_session_t *session, const slw_row_t *row) {
    uint8_t payload[SLW_ROW_MAX_BYTES];
    slw_records_add(&session->log, SLW_LOG_ROW, payload,
                    slw_row_encode(&session->model, row, payload));
    session->rows++;
}

static void staging_add(slw_session_t *session, slw_row_t *row) {
    if (slw_session_watches(session) ? slw_watch_admits(session, row)
                                     : row->epoch == session->rows) {
        staging_store_row(session, row);
        staging_score_live(session, row);
        if (slw_session_watches(session)) {
            slw_watch_decide(session);
        }
    }
}

SLW_NOINLINE static void staging_take_row(slw_session_t *session) {
    slw_row_t row;
    (void)slw_night_take_row(session->front_end, &row);
    row.epoch += session->first_epoch;
    staging_add(session, &row);
}

bool slw_staging_step(slw_session_t *session, uint32_t budget) {
    const slw_progress_t progress = slw_night_step(session->front_end, budget);
    if (progress == SLW_READY) {
        staging_take_row(session);
    }
    return progress == SLW_BUSY || progress == SLW_READY;
}

void slw_staging_catch_up(slw_session_t *session) {
    while (slw_staging_step(session, SLW_STEP_BUDGET)) {
        slw_keep_alive(session->tracker);
    }
}

void slw_staging_add_gap(slw_session_t *session) {
    slw_row_t row;
    slw_records_gap_row(&session->model, session->rows, &row);
    staging_add(session, &row);
}

void slw_staging_reread(slw_session_t *session) {
    slw_cursor_t cursor;
    slw_row_t row;
    slw_store_seek(&cursor, session->tracker, session->log.end.log, 0);
    for (uint32_t epoch = 0; epoch < session->rows; epoch++) {
        slw_records_row(&cursor, session->log.end.offset, &session->model, epoch, &row);
        staging_score_live(session, &row);
        if (slw_session_watches(session)) {
            slw_watch_reread(session, &row);
        }
    }
}

void slw_staging_end_live(slw_session_t *session) {
    const slw_tracker_config_t *config = session->tracker->config;
    staging_score_live(session, NULL);
    slw_store_sync(session->tracker);
    if (config->on_baseline != NULL && session->live != NULL &&
        session->rows >= STAGING_LEAST_BASELINE_EPOCHS &&
        (session->flags & SLW_NIGHT_REPLAYED) == 0 && session->tracker->failure == SLW_OK) {
        uint8_t *baseline = slw_session_scratch(session);
        config->on_baseline(config->context, baseline, slw_live_baseline(session->live, baseline));
    }
}

// The scorer reads in up to two places, each in order, and starts again from the first row.
SLW_NOINLINE static void staging_feed_scorer(slw_session_t *session) {
    const uint32_t wanted = slw_scorer_wanted(session->scorer);
    slw_row_pass_t *passes = session->work.scoring.passes;
    slw_row_pass_t *pass = &passes[passes[1].epoch == wanted ? 1 : 0];
    slw_row_t row;
    if (pass->epoch != wanted && passes[1].epoch > pass->epoch) {
        pass++;
    }
    if (pass->epoch > wanted || pass->epoch == 0) {
        slw_store_seek(&pass->cursor, session->tracker, session->log.end.log, 0);
    }
    slw_records_row(&pass->cursor, session->log.end.offset, &session->model, wanted, &row);
    pass->epoch = wanted + 1;
    (void)slw_scorer_feed(session->scorer, &row);
    if (SLW_HAS(VERDICT) && wanted == session->work.scoring.assessed_rows) {
        slw_assessor_feed(session->assessor, &row);
        session->work.scoring.assessed_rows++;
    }
}

SLW_NOINLINE static void staging_store_verdict(slw_session_t *session) {
    slw_verdict_t verdict;
    uint8_t payload[SLW_VERDICT_BYTES];
    slw_assessor_verdict(session->assessor, &verdict);
    slw_records_add(&session->log, SLW_LOG_VERDICT, payload, slw_verdict_encode(&verdict, payload));
}

bool slw_staging_score_some(slw_session_t *session) {
    slw_result_t result;
    uint8_t payload[SLW_RESULT_MAX_BYTES];
    const slw_progress_t progress =
        session->scorer != NULL ? slw_scorer_next(session->scorer, &result) : SLW_DONE;
    if (progress == SLW_NEED_INPUT) {
        staging_feed_scorer(session);
    } else if (progress == SLW_READY && result.epoch >= session->final_results) {
        slw_records_add(&session->log, SLW_LOG_FINAL, payload,
                        slw_result_encode(&session->model, &result, payload));
    } else if (SLW_HAS(VERDICT) && progress == SLW_DONE && session->assessor != NULL) {
        staging_store_verdict(session);
    }
    return progress != SLW_DONE;
}

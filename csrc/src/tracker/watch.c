#include "tracker/watch.h"

#include "base/fixed.h"
#include "tracker/dates.h"
#include "tracker/kept_signals.h"
#include "tracker/recorder.h"
#include "tracker/room.h"
#include "tracker/staging.h"

enum { WATCH_RENEWAL_EPOCHS = 24 * SLW_HOUR_EPOCHS, WATCH_RENEWAL_LEAD_MS = 55000 };

static bool watch_is_resting(const slw_watch_t *watch) {
    const slw_rest_state_t state = slw_rest_state(&watch->rest);
    return state == SLW_REST_SETTLING || state == SLW_REST_RESTING;
}

void slw_watch_open(slw_session_t *session, uint32_t up_pulse) {
    slw_rest_open(&session->watch->rest, up_pulse);
}

static void watch_note_period(slw_watch_t *watch, const slw_rest_period_t *period) {
    if (watch->night_epochs == 0 && period->end > watch->first_row) {
        watch->night_epochs = period->end - watch->first_row;
    }
}

void slw_watch_reread(slw_session_t *session, const slw_row_t *row) {
    slw_watch_t *watch = session->watch;
    slw_rest_period_t period;
    if (slw_rest_feed(&watch->rest, &session->model, row, &period)) {
        watch_note_period(watch, &period);
    }
    watch->rows++;
    watch->is_night = watch->is_night || slw_rest_state(&watch->rest) == SLW_REST_RESTING;
}

// The number of a log that was erased is used again, so that nights count up by one.
static void watch_begin_night(slw_session_t *session, uint32_t epoch) {
    slw_tracker_t *tracker = session->tracker;
    slw_watch_t *watch = session->watch;
    if (!slw_room_to_start(tracker, &session->model)) {
        return;
    }
    if (watch->spare_number == 0 || !slw_store_create_as(tracker, watch->spare_number)) {
        watch->spare_number = slw_store_create(tracker);
    }
    if (watch->spare_number != 0) {
        uint32_t now_ms = 0;
        SLW_FOR_EACH_INPUT(input, session) {
            now_ms = slw_umax(now_ms, slw_input_time_ms(input, input->position));
        }
        watch->origin_epoch = epoch;
        watch->first_row = watch->rows - 1;
        slw_recorder_begin_log(session, watch->spare_number, slw_rest_up_pulse(&watch->rest));
        slw_keep_open(session);
        slw_dates_note(tracker, 0, slw_udiv(now_ms - epoch * SLW_EPOCH_MS, 1000));
    }
}

bool slw_watch_admits(slw_session_t *session, slw_row_t *row) {
    slw_watch_t *watch = session->watch;
    while (session->is_scoring && session->tracker->failure == SLW_OK) {
        slw_recorder_score_some(session);
    }
    if (watch->is_resuming && row->epoch != session->rows) {
        return false;
    }
    if (session->log.end.log == 0) {
        watch->night_epochs = 0;
        watch->is_night = false;
    }
    slw_watch_reread(session, row);
    if (session->log.end.log == 0 && watch_is_resting(watch) &&
        session->marked_epochs < WATCH_RENEWAL_EPOCHS) {
        watch_begin_night(session, row->epoch);
    }
    row->epoch -= watch->origin_epoch;
    return slw_session_is_logging(session);
}

void slw_watch_forget_night(slw_session_t *session) {
    session->log.end.log = 0;
    session->tail.end.log = 0;
    session->live = NULL;
    session->scorer = NULL;
    session->is_scoring = false;
    session->rows = 0;
    session->final_results = 0;
    session->reserved_epochs = 0;
    session->zero_unix_s = 0;
    session->watch->is_night = false;
    session->watch->has_model = false;
}

static void watch_write_model(slw_session_t *session) {
    if (!session->watch->has_model) {
        session->watch->has_model = true;
        slw_recorder_write_model(session);
    }
}

static void watch_close(slw_session_t *session, slw_stop_cause_t cause) {
    slw_tracker_t *tracker = session->tracker;
    slw_watch_t *watch = session->watch;
    slw_tail_erase(tracker);
    if (watch->night_epochs == 0) {
        watch->spare_number = session->log.end.log;
        tracker->live.polled = tracker->live.made;
        slw_dates_forget(tracker, watch->spare_number);
        slw_store_erase(tracker, watch->spare_number);
        slw_watch_forget_night(session);
        return;
    }
    const uint32_t epochs = slw_umin(watch->night_epochs, session->rows);
    watch->spare_number = 0;
    watch_write_model(session);
    slw_recorder_write_stop(&session->log, cause, epochs * SLW_EPOCH_MS, NULL);
    slw_staging_end_live(session);
    session->rows = epochs;
    slw_session_open_scorer(session);
}

void slw_watch_decide(slw_session_t *session) {
    if (session->watch->is_resuming) {
        return;
    }
    if (!watch_is_resting(session->watch) || session->watch->night_epochs != 0) {
        watch_close(session, SLW_STOP_GOT_UP);
    } else if (session->rows >= SLW_WATCH_MODEL_AT_ROW) {
        watch_write_model(session);
    }
}

// The finder has lost what it knew of the day, so its doubt alone must not cost a long night.
void slw_watch_resumed(slw_session_t *session) {
    slw_watch_t *watch = session->watch;
    watch->is_resuming = false;
    if (watch->night_epochs == 0 && !watch_is_resting(watch) &&
        session->rows >= 2 * SLW_REST_MIN_EPOCHS) {
        watch->night_epochs = session->rows;
    }
    if (slw_session_is_logging(session)) {
        slw_watch_decide(session);
    }
}

void slw_watch_end_night(slw_session_t *session, slw_stop_cause_t cause) {
    slw_rest_period_t period;
    if (slw_session_is_logging(session)) {
        if (slw_rest_finish(&session->watch->rest, &period)) {
            watch_note_period(session->watch, &period);
        }
        watch_close(session, cause);
    }
}

// Each input goes on as far ahead as it was, so that time stays whole.
void slw_watch_renew(slw_session_t *session) {
    const uint32_t zero_ms = session->marked_epochs * SLW_EPOCH_MS;
    uint32_t ahead[SLW_MAX_INPUTS];
    if (session->log.end.log != 0 || session->marked_epochs < WATCH_RENEWAL_EPOCHS) {
        return;
    }
    SLW_FOR_EACH_INPUT(input, session) {
        ahead[input - session->inputs] = input->position - slw_input_position_at(input, zero_ms);
        if (slw_input_time_ms(input, input->position) > zero_ms + WATCH_RENEWAL_LEAD_MS) {
            return;
        }
    }
    session->zero_ms -= zero_ms;
    session->watch->origin_epoch = 0;
    (void)slw_session_open_inputs(session, session->rates_mhz, 0, true);
    SLW_FOR_EACH_INPUT(input, session) {
        (void)slw_recorder_feed(session, input->signal, NULL, ahead[input - session->inputs]);
    }
}

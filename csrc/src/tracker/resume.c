#include "tracker/resume.h"

#include "base/bytes.h"
#include "base/fixed.h"
#include "tracker/dates.h"
#include "tracker/kept_signals.h"
#include "tracker/recorder.h"
#include "tracker/recovery.h"
#include "tracker/staging.h"
#include "tracker/watch.h"

// What an unfinished log holds.
typedef struct {
    slw_log_writer_t log;
    slw_log_night_t night;
    slw_log_clock_t clock; // the latest that still holds; unix_s is 0 without one
    slw_log_stop_t stop;
    uint32_t types;       // a bit for each that it has
    uint32_t model_bytes; // at its start that are those of the model in use
    bool has_other_model;
    uint32_t rows;
    uint32_t live_results;
    uint32_t final_results;
} resume_found_t;

static bool resume_has(const resume_found_t *found, slw_log_record_t type) {
    return (found->types >> type & 1U) != 0;
}

static void resume_note_model(resume_found_t *found, const slw_frame_t *frame) {
    const slw_tracker_config_t *config = found->log.end.tracker->config;
    const uint8_t *blob = config->blob;
    for (size_t i = 0; i < frame->size && !found->has_other_model; i++) {
        found->has_other_model = blob == NULL || found->model_bytes == config->blob_bytes ||
                                 frame->payload[i] != blob[found->model_bytes++];
    }
}

static void resume_note(resume_found_t *found, const slw_frame_t *frame) {
    const uint32_t epoch = frame->size >= 4 ? slw_get_u32(frame->payload) : 0;
    slw_log_resume_t resume;
    found->types |= 1U << (frame->type & 31U);
    found->log.sequence = (uint8_t)(frame->sequence + 1);
    if (frame->type == SLW_LOG_NIGHT) {
        (void)slw_log_night_decode(frame->payload, frame->size, &found->night);
    } else if (frame->type == SLW_LOG_MODEL) {
        resume_note_model(found, frame);
    } else if (frame->type == SLW_LOG_CLOCK) {
        (void)slw_log_clock_decode(frame->payload, frame->size, &found->clock);
    } else if (frame->type == SLW_LOG_STOP) {
        (void)slw_log_stop_decode(frame->payload, frame->size, &found->stop);
    } else if (frame->type == SLW_LOG_RESUME) {
        if (slw_log_resume_decode(frame->payload, frame->size, &resume) && !resume.kept_power) {
            found->clock.unix_s = 0;
        }
    } else if (epoch >= SLW_SESSION_MAX_EPOCHS) {
        return; // the tracker wrote no such row or result
    } else if (frame->type == SLW_LOG_ROW) {
        found->rows = epoch + 1;
    } else if (frame->type == SLW_LOG_LIVE) {
        found->live_results = epoch + 1;
    } else if (frame->type == SLW_LOG_FINAL) {
        found->final_results = epoch + 1;
    }
}

// A zero comes first, since it may complete a record whose end was cut off.
SLW_NOINLINE static void resume_read(slw_tracker_t *tracker, uint32_t log, resume_found_t *found) {
    slw_cursor_t cursor;
    slw_record_t record;
    slw_fill(found, 0, sizeof *found);
    slw_store_seek(&found->log.end, tracker, log, slw_store_size(tracker, log));
    (void)slw_records_pad(&found->log);
    slw_store_seek(&cursor, tracker, log, 0);
    while (slw_records_next(&cursor, found->log.end.offset, SLW_ANY_RECORD, &record)) {
        resume_note(found, &record.frame);
    }
}

// A night that was cut while it began holds nothing, nor does a few minutes' settling that has not
// got its model yet. Of any other, a host can score the rows.
static void resume_give_up(resume_found_t *found) {
    const uint32_t header = 1U << SLW_LOG_NIGHT | 1U << SLW_LOG_MODEL | 1U << SLW_LOG_BASELINE;
    const bool is_settling =
        (found->night.flags & SLW_NIGHT_FOUND) != 0 && found->rows <= SLW_WATCH_MODEL_AT_ROW;
    if ((found->types & ~header) == 0 || is_settling) {
        slw_store_erase(found->log.end.tracker, found->log.end.log);
        return;
    }
    if (!resume_has(found, SLW_LOG_STOP)) {
        slw_recorder_write_stop(&found->log, SLW_STOP_FAULT, found->rows * SLW_EPOCH_MS, NULL);
    }
    slw_recorder_close(&found->log);
}

// From the baseline that the night began with, which is gathered in the scratch memory.
SLW_NOINLINE static void resume_open_live(slw_session_t *session, const resume_found_t *found) {
    const uint32_t end = resume_has(found, SLW_LOG_BASELINE) ? found->log.end.offset : 0;
    uint8_t *baseline = slw_session_scratch(session);
    size_t size = 0;
    slw_cursor_t cursor;
    slw_record_t record;
    slw_store_seek(&cursor, session->tracker, found->log.end.log, 0);
    while (slw_records_next(&cursor, end, 1U << SLW_LOG_BASELINE | 1U << SLW_LOG_ROW, &record) &&
           record.frame.type == SLW_LOG_BASELINE) {
        for (size_t i = 0; i < record.frame.size && size < SLW_BASELINE_MAX_BYTES; i++) {
            baseline[size++] = record.frame.payload[i];
        }
    }
    (void)slw_session_open_live(session, baseline, size);
}

// Makes it the tracker's night, if its model and memory are still there.
static bool resume_claim(slw_tracker_t *tracker, const resume_found_t *found) {
    slw_session_t *session;
    if (found->has_other_model || found->night.version != SLW_LOG_VERSION ||
        slw_session_claim(tracker, found->night.rate_mhz, found->night.flags, &session) != SLW_OK ||
        found->model_bytes != slw_blob_bytes(&session->model)) {
        return false;
    }
    resume_open_live(session, found);
    slw_store_seek(&session->log.end, tracker, found->log.end.log, found->log.end.offset);
    session->log.sequence = found->log.sequence;
    session->awaits_hello = true;
    session->rows = found->rows;
    session->final_results = found->final_results;
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        session->rates_mhz[i] = found->night.rate_mhz[i];
    }
    if (slw_session_watches(session)) {
        slw_watch_open(session, found->night.up_pulse);
        session->watch->has_model = true;
        session->watch->is_resuming = true;
        if (resume_has(found, SLW_LOG_STOP)) {
            session->rows = slw_umin(found->rows, slw_udiv(found->stop.length_ms, SLW_EPOCH_MS));
        }
    }
    if (found->clock.unix_s != 0) {
        session->zero_unix_s = found->clock.unix_s - SLW_EPOCH_S * found->clock.epoch;
        tracker->clock.offset_min = found->clock.offset_min;
    }
    tracker->session = session;
    tracker->last_night = found->log.end.log;
    tracker->live.made = found->live_results;
    return true;
}

// True if the night had stopped already.
SLW_NOINLINE static bool resume_take_up(slw_tracker_t *tracker, uint32_t log, bool is_latest) {
    resume_found_t found;
    resume_read(tracker, log, &found);
    if (resume_has(&found, SLW_LOG_END)) {
        slw_store_finish(tracker, log);
    } else if (!is_latest || !resume_claim(tracker, &found)) {
        resume_give_up(&found);
    }
    return resume_has(&found, SLW_LOG_STOP);
}

// 0 after the last.
static uint32_t resume_next_unfinished(slw_tracker_t *tracker, uint32_t after) {
    const uint32_t log = slw_store_next(tracker, after, false);
    return log < SLW_SCRATCH_LOG ? log : 0;
}

// An earlier night can be unfinished too: a flag whose write was cut may read either way.
void slw_resume(slw_tracker_t *tracker) {
    bool has_stopped = false;
    for (uint32_t log = 0; (log = resume_next_unfinished(tracker, log)) != 0;) {
        has_stopped = resume_take_up(tracker, log, resume_next_unfinished(tracker, log) == 0);
    }
    slw_session_t *session = tracker->session;
    if (session == NULL || has_stopped) {
        slw_tail_erase(tracker);
    }
    if (session == NULL) {
        return;
    }
    slw_staging_reread(session);
    if (has_stopped) {
        slw_staging_end_live(session);
        slw_session_open_scorer(session);
    } else {
        slw_recover_rows(session);
        slw_recorder_go_on(session);
    }
    if (slw_session_watches(session)) {
        slw_watch_resumed(session);
    }
    tracker->live.polled = tracker->live.made; // a stage that hung the caller must not come again
    if (tracker->config->kept_power && session->zero_unix_s != 0) { // good enough for an alarm
        slw_dates_set(tracker, session->zero_unix_s + SLW_EPOCH_S * session->rows,
                      tracker->clock.offset_min, false);
    }
}

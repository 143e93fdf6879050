// The tracker's calls for the night in progress. Those for finished nights are in stored_nights.c.
#include "sleepwarp/tracker.h"

#include "base/fixed.h"
#include "tracker/dates.h"
#include "tracker/recorder.h"
#include "tracker/resume.h"
#include "tracker/staging.h"
#include "tracker/timed_readings.h"

enum { TRACKER_ABANDONED_S = 600 }; // that a replayed night waits for samples
enum { TRACKER_LONGEST_GAP_S = 2 * 3600, TRACKER_LONGEST_NIGHT_H = 24 };

void slw_tracker_init(slw_tracker_config_t *config, const void *blob, size_t blob_bytes,
                      void *memory, size_t memory_bytes) {
    slw_fill(config, 0, sizeof *config);
    config->blob = blob;
    config->blob_bytes = blob_bytes;
    config->memory = memory;
    config->memory_bytes = memory_bytes;
}

size_t slw_tracker_bytes(const slw_tracker_config_t *config) {
    slw_model_t model;
    return config->blob != NULL &&
                   slw_model_load(&model, config->blob, config->blob_bytes) == SLW_OK
               ? slw_session_bytes(&model, config->rate_mhz, true, config->finds_nights)
               : 0;
}

slw_status_t slw_tracker_open(slw_tracker_t *tracker, const slw_tracker_config_t *config) {
    slw_fill(tracker, 0, sizeof *tracker);
    tracker->config = config;
    tracker->failure = slw_store_open(tracker);
    if (tracker->failure == SLW_OK) {
        slw_resume(tracker);
    } else {
        tracker->store.pages = 0; // so that no later call looks at any
    }
    return tracker->failure;
}

slw_status_t slw_tracker_start(slw_tracker_t *tracker) {
    const slw_tracker_config_t *config = tracker->config;
    while (slw_recording(tracker) == NULL && slw_tracker_step(tracker, SLW_STEP_BUDGET)) {
        slw_keep_alive(tracker);
    }
    if (tracker->session != NULL || tracker->failure != SLW_OK) {
        return tracker->failure;
    }
    if (config->longest_night_h > TRACKER_LONGEST_NIGHT_H) {
        return SLW_ERR_ARGUMENT;
    }
    const uint32_t flags = (config->keeps_signals ? SLW_NIGHT_KEEPS_SIGNALS : 0U) |
                           (config->is_simulated ? SLW_NIGHT_SIMULATED : 0U) |
                           (config->finds_nights ? SLW_NIGHT_FOUND : 0U);
    return slw_recorder_start(tracker, flags, config->rate_mhz);
}

size_t slw_tracker_push(slw_tracker_t *tracker, slw_signal_t signal, const int32_t *samples,
                        size_t count) {
    slw_session_t *session = slw_recording(tracker);
    const uint32_t offered = count < UINT32_MAX ? (uint32_t)count : UINT32_MAX;
    uint32_t done = 0;
    if (session == NULL) {
        return 0;
    }
    // Timed signals follow after each part, and may then let more in.
    for (uint32_t taken = 1; done < offered && taken != 0; done += taken) {
        taken = slw_recorder_feed(session, signal, samples != NULL ? samples + done : NULL,
                                  offered - done);
        slw_recorder_after_input(session);
    }
    session->refused_samples += offered - done;
    return done;
}

size_t slw_tracker_skip(slw_tracker_t *tracker, slw_signal_t signal, size_t count) {
    return slw_tracker_push(tracker, signal, NULL, count);
}

bool slw_tracker_step(slw_tracker_t *tracker, uint32_t budget) {
    slw_session_t *session = tracker->session;
    if (session == NULL || tracker->failure != SLW_OK) {
        return false;
    }
    if (session->is_scoring) {
        slw_recorder_score_some(session);
        return tracker->session != NULL;
    }
    if ((session->flags & SLW_NIGHT_REPLAYED) != 0 &&
        slw_dates_uptime_s(tracker) - session->fed_at_s > TRACKER_ABANDONED_S) {
        slw_recorder_stop(session, SLW_STOP_NO_INPUT);
        return true;
    }
    return slw_staging_step(session, budget);
}

// False if damage has taken all that wait.
SLW_NOINLINE static bool tracker_read_live(slw_tracker_t *tracker, slw_live_result_t *result) {
    const uint32_t end = slw_store_size(tracker, tracker->last_night);
    slw_cursor_t cursor;
    slw_record_t record;
    slw_store_seek(&cursor, tracker, tracker->last_night, tracker->live.offset);
    while (slw_records_next(&cursor, end, 1U << SLW_LOG_LIVE, &record)) {
        if (slw_live_result_decode(record.frame.payload, record.frame.size, result) == SLW_OK &&
            result->now.epoch >= tracker->live.polled) {
            tracker->live.offset = cursor.offset;
            return true;
        }
    }
    return false;
}

bool slw_tracker_poll(slw_tracker_t *tracker, slw_live_result_t *result) {
    bool has_work = true;
    while (tracker->live.polled >= tracker->live.made) {
        if (!has_work) {
            return false;
        }
        slw_keep_alive(tracker);
        has_work = slw_tracker_step(tracker, SLW_STEP_BUDGET);
    }
    if (tracker->live.polled + 1 == tracker->live.made || !tracker_read_live(tracker, result)) {
        (void)slw_live_result_decode(tracker->live.latest, tracker->live.size, result);
    }
    tracker->live.polled = result->now.epoch + 1;
    return true;
}

slw_status_t slw_tracker_stop(slw_tracker_t *tracker, slw_stop_cause_t cause) {
    slw_session_t *session = slw_recording(tracker);
    if (SLW_HAS(READINGS) && session != NULL && (session->flags & SLW_NIGHT_REPLAYED) == 0) {
        slw_timed_catch_up(session);
        session = slw_recording(tracker); // that may have filled the storage
    }
    if (session != NULL) {
        slw_recorder_stop(session, cause);
    }
    return tracker->failure;
}

void slw_tracker_progress(const slw_tracker_t *tracker, slw_tracker_progress_t *progress) {
    const slw_session_t *session = tracker->session;
    slw_fill(progress, 0, sizeof *progress);
    progress->failure = tracker->failure;
    progress->storage_bytes = tracker->store.total_bytes;
    progress->free_bytes = tracker->store.free_bytes + tracker->store.scratch_bytes;
    if (tracker->clock.is_set) {
        progress->unix_s = tracker->clock.zero_unix_s + slw_dates_uptime_s(tracker);
        progress->offset_min = tracker->clock.offset_min;
    }
    if (session == NULL) {
        return;
    }
    progress->refused_samples = session->refused_samples;
    progress->lacks_live_memory = session->lacks_live_memory;
    if (slw_session_watches(session) && !session->watch->is_night && !session->is_scoring) {
        progress->state = SLW_TRACKER_WATCHING;
        return;
    }
    progress->state = session->is_scoring ? SLW_TRACKER_SCORING : SLW_TRACKER_RECORDING;
    progress->night = session->log.end.log;
    progress->epochs = session->marked_epochs - slw_session_origin(session);
    progress->rows = session->rows;
    progress->live_results = tracker->live.made;
    progress->flags = session->flags;
    progress->live_stage = (slw_stage_t)session->live_stage;
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        progress->quality[i] = session->quality[i];
    }
}

// Power that came back hours later, as for collecting, has resumed a night that is over.
void slw_tracker_set_clock(slw_tracker_t *tracker, uint32_t unix_s, int16_t offset_min) {
    slw_dates_set(tracker, unix_s, offset_min, true);
    slw_session_t *session = slw_recording(tracker);
    if (session != NULL && session->zero_unix_s != 0 &&
        unix_s >
            session->zero_unix_s + SLW_EPOCH_S * session->marked_epochs + TRACKER_LONGEST_GAP_S) {
        slw_recorder_end_night(session, SLW_STOP_NO_INPUT);
    }
}

#include "tracker/recorder.h"

#include "base/fixed.h"
#include "tracker/dates.h"
#include "tracker/kept_signals.h"
#include "tracker/room.h"
#include "tracker/staging.h"
#include "tracker/timed_readings.h"
#include "tracker/watch.h"

enum { RECORDER_SAMPLES_AT_ONCE = 16, RECORDER_SKIP_AT_ONCE_MS = 5000, RECORDER_DEFAULT_H = 16 };
enum { RECORDER_SPARE_EPOCHS = 2 }; // the one under way, and a reset's gap

static void recorder_write_pieces(slw_session_t *session, slw_log_record_t type,
                                  const uint8_t *bytes, uint32_t size) {
    for (uint32_t done = 0; done < size; done += SLW_FRAME_MAX_PAYLOAD) {
        slw_records_add(&session->log, type, bytes + done,
                        slw_umin(size - done, SLW_FRAME_MAX_PAYLOAD));
    }
}

void slw_recorder_write_model(slw_session_t *session) {
    recorder_write_pieces(session, SLW_LOG_MODEL, session->model.blob,
                          slw_blob_bytes(&session->model));
}

void slw_recorder_begin_log(slw_session_t *session, uint32_t number, uint32_t up_pulse) {
    slw_tracker_t *tracker = session->tracker;
    const slw_tracker_config_t *config = tracker->config;
    uint8_t payload[SLW_LOG_NIGHT_BYTES];
    slw_log_night_t night;
    tracker->last_night = number;
    tracker->live.made = 0;
    tracker->live.polled = 0;
    slw_records_begin(&session->log, tracker, number);
    night.up_pulse = up_pulse;
    night.version = SLW_LOG_VERSION;
    night.flags = session->flags;
    night.number = number;
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        night.device_id[i] = config->device_id[i];
        night.rate_mhz[i] = session->rates_mhz[i];
    }
    slw_records_add(&session->log, SLW_LOG_NIGHT, payload, slw_log_night_encode(&night, payload));
    if (slw_session_open_live(session, config->baseline,
                              (session->flags & SLW_NIGHT_REPLAYED) == 0 ? config->baseline_bytes
                                                                         : 0)) {
        recorder_write_pieces(session, SLW_LOG_BASELINE, config->baseline,
                              (uint32_t)config->baseline_bytes);
    }
}

static void recorder_begin_input(slw_session_t *session) {
    slw_keep_open(session);
    session->zero_ms = session->first_epoch * SLW_EPOCH_MS;
    session->fed_at_s = slw_dates_uptime_s(session->tracker);
    slw_dates_note(session->tracker, session->first_epoch, 0);
    slw_store_sync(session->tracker);
}

slw_status_t slw_recorder_start(slw_tracker_t *tracker, uint32_t flags, const uint32_t *rates_mhz) {
    slw_session_t *session;
    slw_status_t status = slw_session_claim(tracker, rates_mhz, flags, &session);
    if (status == SLW_OK) {
        status = slw_session_open_inputs(session, rates_mhz, 0, true);
    }
    if (status != SLW_OK) {
        return status;
    }
    SLW_FOR_EACH_INPUT(input, session) {
        session->rates_mhz[input->signal] = rates_mhz[input->signal];
    }
    slw_store_sync(tracker);
    if (slw_session_watches(session)) {
        tracker->session = session;
        slw_watch_open(session, 0);
        return tracker->failure;
    }
    const uint32_t number =
        slw_room_to_start(tracker, &session->model) ? slw_store_create(tracker) : 0;
    if (number == 0) {
        return tracker->failure != SLW_OK ? tracker->failure : SLW_ERR_FULL;
    }
    tracker->session = session;
    slw_recorder_begin_log(session, number, 0);
    slw_recorder_write_model(session);
    recorder_begin_input(session);
    return tracker->failure;
}

slw_session_t *slw_recording(const slw_tracker_t *tracker) {
    slw_session_t *session = tracker->session;
    return session != NULL && session->front_end != NULL && tracker->failure == SLW_OK ? session
                                                                                       : NULL;
}

// The rest finder has a limit of its own.
static bool recorder_is_too_long(const slw_session_t *session) {
    const uint32_t hours = session->tracker->config->longest_night_h;
    return !slw_session_watches(session) &&
           session->marked_epochs >= SLW_HOUR_EPOCHS * (hours != 0 ? hours : RECORDER_DEFAULT_H);
}

// Ends the night unless it may go on to so many of the inputs' epochs. False if it has ended.
static bool recorder_may_reach(slw_session_t *session, uint32_t epochs) {
    epochs -= slw_umin(epochs, slw_session_origin(session));
    if (!slw_session_is_logging(session)) {
        return false;
    }
    if (recorder_is_too_long(session) || epochs > SLW_SESSION_MAX_EPOCHS) {
        slw_recorder_end_night(session, SLW_STOP_TOO_LONG);
    } else if (!slw_room_reserve(session, epochs + RECORDER_SPARE_EPOCHS)) {
        slw_recorder_end_night(session, SLW_STOP_FULL);
    } else {
        slw_tail_make_way(session);
    }
    return slw_session_is_logging(session);
}

// No clock survives a reset, so the gap is one epoch long.
void slw_recorder_go_on(slw_session_t *session) {
    const slw_log_resume_t resume = {session->rows, session->rows + 1,
                                     session->tracker->config->kept_power};
    uint8_t payload[SLW_LOG_RESUME_BYTES];
    session->marked_epochs = session->rows;
    if (!recorder_may_reach(session, session->rows)) {
        return;
    }
    slw_records_add(&session->log, SLW_LOG_RESUME, payload,
                    slw_log_resume_encode(&resume, payload));
    slw_staging_add_gap(session);
    if (slw_session_open_inputs(session, session->rates_mhz, session->rows, true) == SLW_OK) {
        recorder_begin_input(session);
    } else {
        slw_recorder_stop(session, SLW_STOP_FAULT);
    }
}

static void recorder_mark_whole_epochs(slw_session_t *session) {
    uint32_t time_ms = UINT32_MAX;
    SLW_FOR_EACH_INPUT(input, session) {
        time_ms = slw_umin(time_ms, slw_input_time_ms(input, input->position));
    }
    const uint32_t epochs = slw_udiv(time_ms, SLW_EPOCH_MS);
    if (epochs > session->marked_epochs) {
        slw_keep_mark(session, epochs * SLW_EPOCH_MS);
        session->marked_epochs = epochs;
    }
}

// Offers the front end a little, and returns how much it took.
static uint32_t recorder_offer(slw_session_t *session, slw_input_t *input, const int32_t *samples,
                               uint32_t count) {
    const slw_signal_t signal = (slw_signal_t)input->signal;
    const uint32_t span = samples != NULL ? slw_input_span(input, *samples) : 1;
    count = slw_umin(count, samples == NULL ? slw_input_position_at(input, RECORDER_SKIP_AT_ONCE_MS)
                            : input->logged_as == SLW_LOGGED_INTERVALS ? 1
                                                                       : RECORDER_SAMPLES_AT_ONCE);
    const uint32_t end_ms = slw_input_time_ms(input, input->position + count * span);
    if (!recorder_may_reach(session, slw_udiv(end_ms, SLW_EPOCH_MS)) &&
        session->front_end == NULL) {
        return 0;
    }
    const uint32_t taken =
        (uint32_t)(samples != NULL ? slw_night_push(session->front_end, signal, samples, count)
                                   : slw_night_skip(session->front_end, signal, count));
    for (uint32_t i = 0; samples != NULL && input->logged_as <= SLW_LOGGED_INTERVALS && i < taken;
         i++) {
        slw_keep_sample(session, input, input->position + i * span, samples[i]);
    }
    input->position += taken * span;
    recorder_mark_whole_epochs(session);
    return taken;
}

uint32_t slw_recorder_feed(slw_session_t *session, uint32_t signal, const int32_t *samples,
                           uint32_t count) {
    slw_input_t *input = slw_session_input(session, signal);
    uint32_t done = input != NULL ? 0 : count;
    bool has_caught_up = false;
    while (done < count && slw_recording(session->tracker) != NULL) {
        const uint32_t taken =
            recorder_offer(session, input, samples != NULL ? samples + done : NULL, count - done);
        if (taken == 0 && (has_caught_up || session->front_end == NULL)) {
            break;
        }
        has_caught_up = taken == 0;
        if (has_caught_up) {
            slw_staging_catch_up(session);
        }
        done += taken;
    }
    return done;
}

// A replay's host keeps its own time.
void slw_recorder_after_input(slw_session_t *session) {
    if (slw_recording(session->tracker) == NULL) {
        return;
    }
    if (SLW_HAS(READINGS) && (session->flags & SLW_NIGHT_REPLAYED) == 0) {
        slw_timed_follow(session);
    }
    if (slw_session_watches(session)) {
        slw_watch_renew(session);
    }
}

// Returns the night's length.
static uint32_t recorder_end_input(slw_session_t *session) {
    uint32_t length_ms = 0;
    slw_night_finish(session->front_end);
    slw_staging_catch_up(session);
    SLW_FOR_EACH_INPUT(input, session) {
        length_ms = slw_umax(length_ms, slw_input_time_ms(input, input->position));
    }
    slw_keep_mark(session, length_ms);
    return length_ms;
}

void slw_recorder_write_stop(slw_log_writer_t *log, slw_stop_cause_t cause, uint32_t length_ms,
                             const slw_night_t *front_end) {
    uint8_t payload[SLW_LOG_STOP_BYTES];
    slw_log_stop_t stop;
    stop.cause = (uint8_t)cause;
    stop.length_ms = length_ms;
    stop.has_saturations = front_end != NULL;
    for (int kind = 0; stop.has_saturations && kind <= SLW_SATURATED_TEMPLATE; kind++) {
        stop.saturations[kind] = slw_night_saturations(front_end, (slw_saturation_t)kind);
    }
    slw_records_add(log, SLW_LOG_STOP, payload, slw_log_stop_encode(&stop, payload));
}

void slw_recorder_stop(slw_session_t *session, slw_stop_cause_t cause) {
    const uint32_t length_ms =
        session->front_end != NULL ? recorder_end_input(session) : session->rows * SLW_EPOCH_MS;
    if (slw_session_watches(session)) {
        slw_watch_end_night(session, cause);
    } else {
        slw_tail_erase(session->tracker);
        slw_recorder_write_stop(&session->log, cause, length_ms, session->front_end);
        slw_staging_end_live(session); // only now, since its results hold only if no row follows
        slw_session_open_scorer(session);
    }
    session->front_end = NULL;
    session->tracker->session = session->is_scoring ? session : NULL;
}

void slw_recorder_end_night(slw_session_t *session, slw_stop_cause_t cause) {
    if (slw_session_watches(session) && session->front_end != NULL) {
        slw_watch_end_night(session, cause);
    } else {
        slw_recorder_stop(session, cause);
    }
}

void slw_recorder_score_some(slw_session_t *session) {
    if (slw_staging_score_some(session)) {
        return;
    }
    slw_recorder_close(&session->log);
    if (slw_session_watches(session) && session->front_end != NULL) {
        slw_watch_forget_night(session);
    } else {
        session->tracker->session = NULL;
    }
}

// The last page keeps room for a date, which may come when the storage is full.
void slw_recorder_close(slw_log_writer_t *log) {
    slw_tracker_t *tracker = log->end.tracker;
    const uint32_t needed =
        slw_record_bytes(tracker, 0) + slw_record_bytes(tracker, SLW_LOG_CLOCK_BYTES);
    while (slw_store_page_room(&log->end) - 1 < needed - 1 && slw_records_pad(log)) {
    }
    slw_records_add(log, SLW_LOG_END, NULL, 0);
    slw_store_finish(tracker, log->end.log);
}

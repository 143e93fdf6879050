// Each of the tail's logs is numbered by its first epoch.
#include "tracker/kept_signals.h"

#include "base/fixed.h"
#include "tracker/room.h"

enum { KEEP_TAIL_LOG_EPOCHS = 8, KEEP_LONGEST_INTERVAL_MS = 5000 };

uint32_t slw_tail_next(slw_tracker_t *tracker, uint32_t after) {
    return tracker->store.scratch_bytes != 0
               ? slw_store_next(tracker, slw_umax(after, SLW_SCRATCH_LOG - 1), false)
               : 0;
}

void slw_tail_erase(slw_tracker_t *tracker) {
    for (uint32_t log = 0; (log = slw_tail_next(tracker, log)) != 0;) {
        slw_store_erase(tracker, log);
    }
}

void slw_tail_make_way(slw_session_t *session) {
    slw_tracker_t *tracker = session->tracker;
    for (uint32_t log = 0; tracker->store.scratch_bytes != 0 && !slw_room_for_tail(session) &&
                           (log = slw_tail_next(tracker, log)) != 0;) {
        slw_store_erase(tracker, log);
        session->tail.end.log = log != session->tail.end.log ? session->tail.end.log : 0;
    }
}

// A log goes on until it has used half a page, so that large pages are not erased for little.
static void keep_turn_tail(slw_session_t *session) {
    slw_tracker_t *tracker = session->tracker;
    const slw_cursor_t *end = &session->tail.end;
    const uint32_t newest = SLW_SCRATCH_LOG + session->marked_epochs - slw_session_origin(session);
    if (end->log != 0 && (newest < end->log + KEEP_TAIL_LOG_EPOCHS ||
                          end->offset < tracker->store.content_bytes / 2)) {
        return;
    }
    for (uint32_t oldest = slw_tail_next(tracker, 0), second = slw_tail_next(tracker, oldest);
         second != 0 && second - SLW_SCRATCH_LOG + SLW_WARM_UP_EPOCHS <= session->rows;
         oldest = second, second = slw_tail_next(tracker, second)) {
        slw_store_erase(tracker, oldest);
    }
    if (slw_store_create_as(tracker, newest)) {
        slw_records_begin(&session->tail, tracker, newest);
    }
}

static void keep_record(slw_session_t *session, slw_log_record_t type, const uint8_t *payload,
                        size_t size) {
    session->keeps_signals = session->keeps_signals && slw_room_for_signals(session);
    if (session->keeps_signals) {
        slw_records_add(&session->log, type, payload, size);
    } else if (slw_room_for_tail(session)) {
        keep_turn_tail(session);
        if (session->tail.end.log != 0) {
            slw_records_add(&session->tail, type, payload, size);
        }
    }
}

void slw_keep_open(slw_session_t *session) {
    session->keeps_signals = (session->flags & SLW_NIGHT_KEEPS_SIGNALS) != 0 &&
                             session->tracker->store.scratch_bytes == 0;
    session->held_room = (uint8_t)slw_udiv(sizeof session->work.held, session->input_count);
    SLW_FOR_EACH_INPUT(input, session) {
        input->held_bytes = 0;
    }
}

// The input's position at the night's start.
static uint32_t keep_origin(const slw_session_t *session, const slw_input_t *input) {
    const uint32_t epoch = slw_session_origin(session);
    return epoch == 0 || input->logged_as == SLW_LOGGED_COUNTS ? epoch
           : input->logged_as == SLW_LOGGED_BEATS
               ? epoch * SLW_EPOCH_MS
               : slw_input_position_at(input, epoch * SLW_EPOCH_MS);
}

static uint8_t *keep_held(slw_session_t *session, const slw_input_t *input) {
    uint8_t *held = session->work.held;
    for (const slw_input_t *before = session->inputs; before < input; before++) {
        held += session->held_room;
    }
    return held;
}

static void keep_flush(slw_session_t *session, slw_input_t *input) {
    if (input->held_bytes != 0) {
        keep_record(session, SLW_LOG_SAMPLES, keep_held(session, input), input->held_bytes);
        input->held_bytes = 0;
    }
}

void slw_keep_sample(slw_session_t *session, slw_input_t *input, uint32_t position,
                     int32_t sample) {
    uint8_t *held = keep_held(session, input);
    if (!slw_session_is_logging(session)) {
        return;
    }
    sample = slw_min(slw_max(sample, -SLW_MAX_PACKED_SAMPLE), SLW_MAX_PACKED_SAMPLE);
    if (position != input->held_end ||
        input->held_bytes + SLW_PACKED_SAMPLE_MAX_BYTES > session->held_room) {
        keep_flush(session, input);
    }
    size_t size = input->held_bytes;
    if (size == 0) {
        const uint32_t origin = keep_origin(session, input);
        if (position < origin) {
            return;
        }
        size = slw_log_samples_encode(input->signal, position - origin, held);
        input->previous = 0;
    }
    input->held_bytes = (uint8_t)(size + slw_sample_pack(input->previous, sample, held + size));
    input->previous = sample;
    input->held_end =
        position +
        (input->logged_as == SLW_LOGGED_BEATS ? (uint32_t)sample : slw_input_span(input, sample));
}

// The front end tells only of an input that it has.
static slw_input_t *keep_input(slw_session_t *session, slw_logged_t logged_as) {
    slw_input_t *input = session->inputs;
    while (input->logged_as != logged_as) {
        input++;
    }
    return input;
}

void slw_keep_beat(void *context, uint32_t peak_ms) {
    slw_session_t *session = context;
    slw_input_t *input = keep_input(session, SLW_LOGGED_BEATS);
    const uint32_t at_ms = session->first_epoch * SLW_EPOCH_MS + peak_ms;
    const bool follows = input->held_end > slw_session_origin(session) * SLW_EPOCH_MS &&
                         at_ms - input->held_end <= KEEP_LONGEST_INTERVAL_MS;
    const uint32_t from_ms = follows ? input->held_end : at_ms;
    slw_keep_sample(session, input, from_ms, (int32_t)(at_ms - from_ms));
}

void slw_keep_counts(void *context, uint32_t epoch, uint32_t counts) {
    slw_session_t *session = context;
    slw_keep_sample(session, keep_input(session, SLW_LOGGED_COUNTS), session->first_epoch + epoch,
                    (int32_t)slw_umin(counts, SLW_MAX_SAMPLE));
}

void slw_keep_mark(slw_session_t *session, uint32_t time_ms) {
    uint8_t payload[SLW_LOG_MARK_BYTES];
    if (!slw_session_is_logging(session)) {
        return;
    }
    time_ms -= slw_umin(time_ms, slw_session_origin(session) * SLW_EPOCH_MS);
    SLW_FOR_EACH_INPUT(input, session) {
        keep_flush(session, input);
    }
    keep_record(session, SLW_LOG_MARK, payload, slw_log_mark_encode(time_ms, payload));
    slw_store_sync(session->tracker);
}

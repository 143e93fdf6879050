#include "tracker/recovery.h"

#include "base/fixed.h"
#include "tracker/kept_signals.h"
#include "tracker/staging.h"

enum { RECOVERY_BEAT_DELAY_MS = 15000 }; // by which a detector may be late with a beat
enum { RECOVERY_MAX_MS = SLW_SESSION_MAX_EPOCHS * SLW_EPOCH_MS };

// One sample, or so many lost ones for NULL. Returns how many the front end took.
static uint32_t recovery_offer(slw_session_t *session, slw_input_t *input, const int32_t *sample,
                               uint32_t count) {
    const slw_signal_t signal = (slw_signal_t)input->signal;
    const uint32_t taken =
        (uint32_t)(sample != NULL ? slw_night_push(session->front_end, signal, sample, 1)
                                  : slw_night_skip(session->front_end, signal, count));
    input->position += sample != NULL && taken != 0 ? slw_input_span(input, *sample) : taken;
    slw_staging_catch_up(session);
    return taken;
}

// No signal may get a minute ahead, so one that was lost must move on too.
static bool recovery_move_the_last_on(slw_session_t *session) {
    slw_input_t *last = session->inputs;
    SLW_FOR_EACH_INPUT(input, session) {
        if (slw_input_time_ms(input, input->position) < slw_input_time_ms(last, last->position)) {
            last = input;
        }
    }
    return recovery_offer(session, last, NULL, slw_input_position_at(last, 1000)) != 0;
}

static void recovery_skip_to(slw_session_t *session, slw_input_t *input, uint32_t position) {
    while (input->position < position &&
           (recovery_offer(session, input, NULL, position - input->position) != 0 ||
            recovery_move_the_last_on(session))) {
    }
}

static void recovery_skip_all_to(slw_session_t *session, uint32_t time_ms) {
    SLW_FOR_EACH_INPUT(input, session) {
        recovery_skip_to(session, input, slw_input_position_at(input, time_ms));
    }
}

static void recovery_play(slw_session_t *session, slw_input_t *input, uint32_t position,
                          int32_t sample) {
    recovery_skip_to(session, input, position);
    while (input->position == position && recovery_offer(session, input, &sample, 1) == 0 &&
           recovery_move_the_last_on(session)) {
    }
}

// The signal whose samples a log has kept of this one.
static uint32_t recovery_kept_signal(uint32_t signal) {
    const slw_logged_t logged_as = slw_logged_as(signal);
    return logged_as == SLW_LOGGED_BEATS    ? SLW_SIGNAL_BEATS
           : logged_as == SLW_LOGGED_COUNTS ? SLW_SIGNAL_ACTIVITY
                                            : signal;
}

static void recovery_play_samples(slw_session_t *session, const slw_frame_t *frame) {
    uint32_t signal;
    uint32_t position;
    if (!slw_log_samples_decode(frame->payload, frame->size, &signal, &position)) {
        return;
    }
    slw_input_t *input = slw_session_input(session, recovery_kept_signal(signal));
    // An epoch's counts, and then zeros.
    const uint32_t repeats = slw_logged_as(signal) == SLW_LOGGED_COUNTS ? SLW_EPOCH_S : 1;
    slw_sample_reader_t packed = {frame->payload + SLW_LOG_SAMPLES_HEADER_BYTES,
                                  (size_t)frame->size - SLW_LOG_SAMPLES_HEADER_BYTES, 0, false};
    const uint32_t last = input != NULL ? slw_input_position_at(input, RECOVERY_MAX_MS) : 0;
    position *= repeats;
    for (int32_t sample; input != NULL && slw_samples_unpack(&packed, &sample, 1) == 1 &&
                         position <= last && position + slw_input_span(input, sample) <= last;) {
        for (uint32_t i = 0; i < repeats; i++) {
            recovery_play(session, input, position, i == 0 ? sample : 0);
            position += slw_input_span(input, sample);
        }
    }
}

static void recovery_play_log(slw_session_t *session, uint32_t log, uint32_t *marked_ms) {
    const uint32_t size = slw_store_size(session->tracker, log);
    slw_cursor_t cursor;
    slw_record_t record;
    uint32_t time_ms;
    slw_store_seek(&cursor, session->tracker, log, 0);
    while (slw_records_next(&cursor, size, 1U << SLW_LOG_SAMPLES | 1U << SLW_LOG_MARK, &record)) {
        if (record.frame.type == SLW_LOG_SAMPLES) {
            recovery_play_samples(session, &record.frame);
        } else if (record.frame.type == SLW_LOG_MARK &&
                   slw_log_mark_decode(record.frame.payload, record.frame.size, &time_ms) &&
                   time_ms <= RECOVERY_MAX_MS) {
            *marked_ms = time_ms;
            recovery_skip_all_to(session, slw_umax(time_ms, RECOVERY_BEAT_DELAY_MS) -
                                              RECOVERY_BEAT_DELAY_MS);
        }
    }
}

// Beats were kept in milliseconds, and counts are played at 1 Hz.
SLW_NOINLINE static bool recovery_open(slw_session_t *session) {
    uint32_t rates_mhz[SLW_MAX_SIGNALS];
    slw_fill(rates_mhz, 0, sizeof rates_mhz);
    for (uint32_t signal = 0; signal < SLW_MAX_SIGNALS; signal++) {
        const uint32_t kept = recovery_kept_signal(signal);
        if (session->rates_mhz[signal] != 0) {
            rates_mhz[kept] = kept == signal             ? session->rates_mhz[signal]
                              : kept == SLW_SIGNAL_BEATS ? 1000000
                                                         : 1000;
        }
    }
    const uint32_t first_epoch = slw_umax(session->rows, SLW_WARM_UP_EPOCHS) - SLW_WARM_UP_EPOCHS;
    return slw_session_open_inputs(session, rates_mhz, first_epoch, false) == SLW_OK;
}

void slw_recover_rows(slw_session_t *session) {
    uint32_t marked_ms = 0;
    if (recovery_open(session)) {
        recovery_play_log(session, session->log.end.log, &marked_ms);
        for (uint32_t log = 0; (log = slw_tail_next(session->tracker, log)) != 0;) {
            recovery_play_log(session, log, &marked_ms);
        }
        recovery_skip_all_to(session, marked_ms);
        slw_night_finish(session->front_end);
        slw_staging_catch_up(session);
    }
    session->front_end = NULL;
}

// Readings with their times, as the words that the front end and the log both take.
#include "tracker/timed_readings.h"

#include "base/fixed.h"
#include "tracker/recorder.h"

// A reading may come this late, by the signal that is furthest on, and still count.
enum { TIMED_GRACE_MS = 15000, TIMED_WAIT_MS = 5000, TIMED_LONGEST_JUMP_MS = 2 * 3600 * 1000 };

static bool timed_is(const slw_session_t *session, const slw_input_t *input) {
    return session->rates_mhz[input->signal] == SLW_RATE_TIMED;
}

// Brings one input to a time and the others near it, together, since none may get a minute ahead.
static void timed_wait_until(slw_session_t *session, const slw_input_t *exact, uint32_t time_ms) {
    for (bool has_moved = true; has_moved;) {
        has_moved = false;
        SLW_FOR_EACH_INPUT(input, session) {
            const uint32_t short_of_ms = input == exact ? 0 : TIMED_GRACE_MS + TIMED_WAIT_MS;
            if (timed_is(session, input) && input->position + short_of_ms < time_ms) {
                const int32_t word =
                    slw_wait_word(slw_umin(time_ms - input->position, TIMED_WAIT_MS));
                has_moved |= slw_recorder_feed(session, input->signal, &word, 1) != 0;
            }
        }
    }
}

static uint32_t timed_furthest_ms(slw_session_t *session) {
    uint32_t time_ms = 0;
    SLW_FOR_EACH_INPUT(input, session) {
        time_ms = slw_umax(time_ms, slw_input_time_ms(input, input->position));
    }
    return time_ms;
}

void slw_timed_follow(slw_session_t *session) {
    timed_wait_until(session, NULL, timed_furthest_ms(session));
}

void slw_timed_catch_up(slw_session_t *session) {
    const uint32_t time_ms = slw_umax(timed_furthest_ms(session), session->told_ms);
    SLW_FOR_EACH_INPUT(input, session) {
        timed_wait_until(session, input, time_ms);
    }
}

// The time in the night, or 0 for one that is before its start.
static uint32_t timed_in_night(const slw_session_t *session, uint32_t time_ms) {
    return (uint32_t)slw_max((int32_t)(time_ms + session->zero_ms), 0);
}

static bool timed_is_absurd(const slw_session_t *session, uint32_t night_ms) {
    return night_ms > session->marked_epochs * SLW_EPOCH_MS + TIMED_LONGEST_JUMP_MS;
}

static slw_status_t timed_not_recording(const slw_tracker_t *tracker) {
    return tracker->failure != SLW_OK ? tracker->failure : SLW_ERR_ORDER;
}

slw_status_t slw_tracker_push_reading(slw_tracker_t *tracker, slw_signal_t signal, uint32_t time_ms,
                                      int32_t value) {
    slw_session_t *session = slw_recording(tracker);
    if (!SLW_HAS(READINGS) || session == NULL) {
        return SLW_HAS(READINGS) ? timed_not_recording(tracker) : SLW_ERR_VERSION;
    }
    const slw_input_t *input = slw_session_input(session, signal);
    const uint32_t night_ms = timed_in_night(session, time_ms);
    const int32_t word = slw_max(value, SLW_NO_READING);
    if (input == NULL) {
        return SLW_OK;
    }
    slw_status_t status =
        !timed_is(session, input) || timed_is_absurd(session, night_ms)           ? SLW_ERR_ARGUMENT
        : night_ms < input->position || (int32_t)(time_ms + session->zero_ms) < 0 ? SLW_ERR_ORDER
                                                                                  : SLW_OK;
    if (status == SLW_OK) {
        timed_wait_until(session, input, night_ms);
        if (input->position != night_ms || slw_recorder_feed(session, signal, &word, 1) == 0) {
            status = slw_recording(tracker) != NULL ? SLW_ERR_BUSY : timed_not_recording(tracker);
        }
    }
    session->refused_samples += status != SLW_OK ? 1U : 0U;
    slw_recorder_after_input(session);
    return status;
}

slw_status_t slw_tracker_advance(slw_tracker_t *tracker, uint32_t time_ms) {
    slw_session_t *session = slw_recording(tracker);
    if (!SLW_HAS(READINGS) || session == NULL) {
        return SLW_HAS(READINGS) ? timed_not_recording(tracker) : SLW_ERR_VERSION;
    }
    const uint32_t night_ms = timed_in_night(session, time_ms);
    if (timed_is_absurd(session, night_ms)) {
        return SLW_ERR_ARGUMENT;
    }
    session->told_ms = night_ms;
    timed_wait_until(session, NULL, night_ms);
    slw_recorder_after_input(session);
    return tracker->failure;
}

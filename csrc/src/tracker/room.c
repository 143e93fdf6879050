#include "tracker/room.h"

#include "base/fixed.h"

enum { ROOM_LONG_NIGHT_EPOCHS = 10 * SLW_HOUR_EPOCHS };

// The last samples, the records that close a night, and one that a power cut tears.
enum { ROOM_CLOSING_BYTES = 3 * SLW_FRAME_MAX_BYTES + SLW_HAS(VERDICT) * 2 * SLW_VERDICT_BYTES };

static uint32_t room_row_bytes(const slw_tracker_t *tracker, const slw_model_t *model) {
    return slw_record_bytes(tracker, 4 + 2 * SLW_MAX_SIGNALS + 2 * slw_model_feature_count(model));
}

static uint32_t room_result_bytes(const slw_tracker_t *tracker, const slw_model_t *model,
                                  bool is_live) {
    return slw_record_bytes(tracker, (is_live ? 7U : 5U) + 6 * slw_model_class_count(model));
}

// With its records' frames and padding.
static uint32_t room_model_bytes(const slw_model_t *model) {
    return slw_blob_bytes(model) + slw_blob_bytes(model) / 8;
}

bool slw_room_to_start(const slw_tracker_t *tracker, const slw_model_t *model) {
    const uint32_t epoch_bytes =
        room_row_bytes(tracker, model) + room_result_bytes(tracker, model, false) +
        (slw_live_bytes(model) != 0 ? room_result_bytes(tracker, model, true) : 0);
    const uint32_t header_bytes =
        room_model_bytes(model) + SLW_FRAME_MAX_BYTES + (uint32_t)tracker->config->baseline_bytes;
    return !slw_store_exists(tracker) ||
           tracker->store.free_bytes >=
               header_bytes + SLW_HOUR_EPOCHS * epoch_bytes + ROOM_CLOSING_BYTES;
}

// Whether the storage holds the night's rows up to this length, and more besides.
static bool room_holds(const slw_session_t *session, uint32_t epochs, uint32_t more_bytes,
                       uint32_t freed_bytes) {
    const slw_tracker_t *tracker = session->tracker;
    const slw_model_t *model = &session->model;
    if (slw_session_watches(session) && !session->watch->has_model) {
        more_bytes += room_model_bytes(model);
    }
    epochs = slw_umax(epochs, session->rows);
    const uint32_t live_results = epochs - slw_umin(tracker->live.made, epochs);
    return tracker->store.free_bytes + freed_bytes + slw_store_page_room(&session->log.end) >=
           (epochs - session->rows) * room_row_bytes(tracker, model) +
               (session->live != NULL ? live_results * room_result_bytes(tracker, model, true)
                                      : 0) +
               ROOM_CLOSING_BYTES + more_bytes;
}

// With its final results, which are written once the tail is gone.
static bool room_holds_night(const slw_session_t *session, uint32_t epochs, uint32_t more_bytes) {
    const slw_tracker_t *tracker = session->tracker;
    return room_holds(session, epochs,
                      epochs * room_result_bytes(tracker, &session->model, false) + more_bytes,
                      tracker->store.scratch_bytes);
}

bool slw_room_reserve(slw_session_t *session, uint32_t epochs) {
    if (epochs > session->reserved_epochs &&
        (!slw_store_exists(session->tracker) || room_holds_night(session, epochs, 0))) {
        session->reserved_epochs = epochs;
    }
    return epochs <= session->reserved_epochs;
}

bool slw_room_for_signals(const slw_session_t *session) {
    const uint32_t epochs =
        slw_umax(session->reserved_epochs + SLW_HOUR_EPOCHS, ROOM_LONG_NIGHT_EPOCHS);
    return room_holds_night(session, epochs, SLW_FRAME_MAX_BYTES);
}

bool slw_room_for_tail(const slw_session_t *session) {
    return room_holds(session, session->reserved_epochs, session->tracker->store.content_bytes, 0);
}

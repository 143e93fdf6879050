// All that a tracker holds while it is not idle. It lies at the start of the night's memory. The
// front end's arena follows, and the live scorer's lies at the far end. The final scorer takes the
// place of both, or of the second alone if the front end runs all day.
#ifndef SLW_TRACKER_SESSION_H
#define SLW_TRACKER_SESSION_H

#include "base/clock.h"
#include "model/signals.h"
#include "sleepwarp/rest.h"
#include "store/log_records.h"

enum { SLW_EPOCH_S = 30, SLW_HOUR_EPOCHS = 120 };
// One signal may be ahead when the night has reached its longest.
enum { SLW_SESSION_MAX_EPOCHS = 48 * SLW_HOUR_EPOCHS, SLW_MAX_INPUTS = SLW_SIGNAL_ACTIVITY + 1 };

typedef struct {
    uint8_t signal;     // an slw_signal_t
    uint8_t logged_as;  // an slw_logged_t
    uint8_t held_bytes; // of the samples record that is being filled
    uint32_t clock_mhz; // positions a second, in each axis
    uint32_t position;  // from the start of the inputs
    uint32_t held_end;  // the position after that record
    int32_t previous;   // and its last sample
} slw_input_t;

typedef struct {
    slw_cursor_t cursor;
    uint32_t epoch; // of the row that comes next
} slw_row_pass_t;

// Of a tracker that finds its nights. The inputs' epochs then count from before the night.
typedef struct {
    slw_rest_t rest;
    uint32_t rows;         // that the finder has seen
    uint32_t first_row;    // of those, the night's first
    uint32_t origin_epoch; // and its epoch, as the inputs count
    uint32_t night_epochs; // 0 until the night's end is known
    uint32_t spare_number; // of a log that came to nothing, or 0
    bool is_night;         // for sure
    bool has_model;        // in its log
    bool is_resuming;
} slw_watch_t;

typedef struct slw_session {
    slw_tracker_t *tracker;
    slw_watch_t *watch;     // NULL unless it finds its nights
    slw_night_t *front_end; // NULL once the input has ended
    slw_live_t *live;       // NULL if the model or the memory does not allow it
    slw_scorer_t *scorer;
    slw_assessor_t *assessor; // beside the scorer, or NULL
    uint8_t flags;            // of slw_night_flag_t
    uint8_t input_count;
    uint8_t held_room;  // in held, for each input
    bool keeps_signals; // in the night's log, and not only in the tail
    bool is_scoring;
    bool awaits_hello; // it is a replay, and the host may not know of the last reset
    bool lacks_live_memory;
    uint8_t live_stage;

    uint32_t rows; // these two count what the log has, as the tracker's live.made does
    uint32_t final_results;
    uint32_t first_epoch;     // the night's epoch that is the front end's first
    uint32_t marked_epochs;   // that every input has passed
    uint32_t reserved_epochs; // for which room is held
    uint32_t refused_samples;
    uint32_t zero_unix_s; // as the log gave it before a reset, or 0
    uint32_t fed_at_s;
    uint32_t zero_ms; // the inputs' time at the caller's time 0, modulo 2^32
    uint32_t told_ms; // in the night, by the last slw_tracker_advance

    uint8_t *arena;
    uint32_t arena_bytes;
    uint32_t side_bytes; // at its end, which the front end leaves alone

    slw_log_writer_t log;  // its log is 0 while it only watches
    slw_log_writer_t tail; // its log is 0 until one is begun
    slw_model_t model;
    uint32_t rates_mhz[SLW_MAX_SIGNALS]; // 0 for a signal that is not used
    uint8_t quality[SLW_MAX_SIGNALS];    // of the latest row
    slw_input_t inputs[SLW_MAX_INPUTS];
    union {
        uint8_t held[SLW_FRAME_MAX_PAYLOAD]; // shared out among the inputs
        struct {                             // once those have ended
            slw_row_pass_t passes[2];
            uint32_t assessed_rows;
        } scoring;
    } work;
} slw_session_t;

// Takes the memory for a night at these rates, and loads the model. It writes no storage, and the
// tracker stays idle until its session is set.
slw_status_t slw_session_claim(slw_tracker_t *tracker, const uint32_t *rates_mhz, uint32_t flags,
                               slw_session_t **claimed);

// Memory for a night with its state, and with or without live scoring.
uint32_t slw_session_bytes(const slw_model_t *model, const uint32_t *rates_mhz, bool with_live,
                           bool finds_nights);

// Whether a night could be opened at these rates.
slw_status_t slw_rates_check(const slw_model_t *model, const uint32_t *rates_mhz);

static inline bool slw_session_watches(const slw_session_t *session) {
    return SLW_HAS(REST) && session->watch != NULL;
}

// The night's first epoch, as the inputs count.
static inline uint32_t slw_session_origin(const slw_session_t *session) {
    return slw_session_watches(session) ? session->watch->origin_epoch : 0;
}

// Whether rows and samples now go to a night's log.
static inline bool slw_session_is_logging(const slw_session_t *session) {
    return session->log.end.log != 0 && !session->is_scoring;
}

// Room for a baseline before and after a night's input, and then the scorer's arena.
uint8_t *slw_session_scratch(const slw_session_t *session);

// Opens the front end and its inputs at an epoch of the night. While it records, the beats and
// counts that it finds are kept.
slw_status_t slw_session_open_inputs(slw_session_t *session, const uint32_t *rates_mhz,
                                     uint32_t first_epoch, bool records);

// False if the baseline is damaged; it then starts from the cohort.
bool slw_session_open_live(slw_session_t *session, const uint8_t *baseline, size_t baseline_bytes);
void slw_session_open_scorer(slw_session_t *session);

// NULL for a signal that is not used.
slw_input_t *slw_session_input(slw_session_t *session, uint32_t signal);

#define SLW_FOR_EACH_INPUT(input, session)                                                         \
    for (slw_input_t *input = (session)->inputs;                                                   \
         input < (session)->inputs + (session)->input_count; input++)

slw_logged_t slw_logged_as(uint32_t signal);

// Between a time and an input's position.
uint32_t slw_input_position_at(const slw_input_t *input, uint32_t time_ms);
uint32_t slw_input_time_ms(const slw_input_t *input, uint32_t position);

// How far a sample moves the position.
uint32_t slw_input_span(const slw_input_t *input, int32_t sample);

// The length of a loaded blob, whatever follows it.
uint32_t slw_blob_bytes(const slw_model_t *model);

#endif

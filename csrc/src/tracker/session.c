#include "tracker/session.h"

#include "base/arena.h"
#include "base/bytes.h"
#include "base/fixed.h"
#include "tracker/kept_signals.h"

#define SESSION_LOGGED(id, name, yields, front_end, lowest, highest, logged, ...)                  \
    | SLW_LOGGED_##logged << 2 * SLW_SIGNAL_##id

enum { SESSION_LOGGED_AS = 0 SLW_SIGNALS(SESSION_LOGGED) };
enum {
    SESSION_STATE_BYTES = SLW_ALIGNMENT +
    (sizeof(slw_session_t) + SLW_ALIGNMENT - 1) / SLW_ALIGNMENT * SLW_ALIGNMENT
};

slw_logged_t slw_logged_as(uint32_t signal) {
    return (slw_logged_t)(SESSION_LOGGED_AS >> 2 * (signal % SLW_MAX_SIGNALS) & 3);
}

uint32_t slw_blob_bytes(const slw_model_t *model) {
    return slw_get_u32(model->blob + 8);
}

static void session_configure(slw_night_config_t *config, const uint32_t *rates_mhz) {
    slw_fill(config, 0, sizeof *config);
    config->keeps_evidence = SLW_HAS(VERDICT);
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        config->rate_mhz[i] = rates_mhz[i];
    }
}

slw_status_t slw_rates_check(const slw_model_t *model, const uint32_t *rates_mhz) {
    slw_night_config_t config;
    slw_night_t *unopened;
    session_configure(&config, rates_mhz);
    const slw_status_t status = slw_night_open(model, &config, NULL, 0, &unopened);
    return status == SLW_ERR_MEMORY ? SLW_OK : status;
}

static uint32_t session_assessor_bytes(const slw_model_t *model) {
    return SLW_HAS(VERDICT) ? (uint32_t)slw_assessor_bytes(model) : 0;
}

static uint32_t session_scoring_bytes(const slw_model_t *model) {
    return (uint32_t)slw_scorer_bytes(model) + session_assessor_bytes(model);
}

// What the front end leaves at the arena's end.
static uint32_t session_side_bytes(const slw_model_t *model, bool with_live, bool finds_nights) {
    const uint32_t live = with_live ? (uint32_t)slw_live_bytes(model) : 0;
    return SLW_HAS(REST) && finds_nights
               ? slw_umax(live + SLW_BASELINE_MAX_BYTES, session_scoring_bytes(model))
               : live;
}

uint32_t slw_session_bytes(const slw_model_t *model, const uint32_t *rates_mhz, bool with_live,
                           bool finds_nights) {
    slw_night_config_t config;
    session_configure(&config, rates_mhz);
    const uint32_t recording =
        slw_umax((uint32_t)slw_night_bytes(model, &config), SLW_BASELINE_MAX_BYTES) +
        session_side_bytes(model, with_live, finds_nights);
    return (uint32_t)(SESSION_STATE_BYTES + (finds_nights ? slw_aligned(sizeof(slw_watch_t)) : 0)) +
           slw_umax(recording, session_scoring_bytes(model));
}

static void *session_memory(const slw_tracker_config_t *config, uint32_t size) {
    return config->allocate != NULL       ? config->allocate(config->context, size)
           : size <= config->memory_bytes ? config->memory
                                          : NULL;
}

slw_status_t slw_session_claim(slw_tracker_t *tracker, const uint32_t *rates_mhz, uint32_t flags,
                               slw_session_t **claimed) {
    const bool finds_nights = (flags & SLW_NIGHT_FOUND) != 0;
    const slw_tracker_config_t *config = tracker->config;
    slw_model_t model;
    slw_status_t status = config->blob != NULL
                              ? slw_model_load(&model, config->blob, config->blob_bytes)
                              : SLW_ERR_NOT_MODEL;
    if (status == SLW_OK) {
        status = slw_model_class_count(&model) != 0 ? slw_rates_check(&model, rates_mhz)
                                                    : SLW_ERR_NOT_MODEL;
    }
    if (status == SLW_OK && finds_nights) {
        status = !SLW_HAS(REST)              ? SLW_ERR_VERSION
                 : slw_rest_can_feed(&model) ? SLW_OK
                                             : SLW_ERR_ARGUMENT;
    }
    if (status != SLW_OK) {
        return status;
    }
    uint32_t size = slw_session_bytes(&model, rates_mhz, true, finds_nights);
    slw_arena_t memory = {session_memory(config, size)};
    const bool lacks_live_memory = memory.next == NULL;
    if (lacks_live_memory && config->live_is_optional) {
        size = slw_session_bytes(&model, rates_mhz, false, finds_nights);
        memory.next = session_memory(config, size);
    }
    if (memory.next == NULL) {
        return SLW_ERR_MEMORY;
    }
    const uint8_t *end = memory.next + size;
    slw_session_t *session = slw_arena_take(&memory, sizeof(slw_session_t));
    if (SLW_HAS(REST) && finds_nights) {
        session->watch = slw_arena_take(&memory, sizeof(slw_watch_t));
    }
    session->tracker = tracker;
    session->flags = (uint8_t)flags;
    session->arena = memory.next;
    session->arena_bytes = (uint32_t)(end - memory.next);
    session->side_bytes = session_side_bytes(&model, !lacks_live_memory, finds_nights);
    session->lacks_live_memory = lacks_live_memory;
    slw_fill(session->quality, SLW_QUALITY_GAP, sizeof session->quality);
    *claimed = session;
    return slw_model_load(&session->model, config->blob, config->blob_bytes);
}

uint8_t *slw_session_scratch(const slw_session_t *session) {
    return session->arena +
           (slw_session_watches(session) ? session->arena_bytes - session->side_bytes : 0);
}

slw_status_t slw_session_open_inputs(slw_session_t *session, const uint32_t *rates_mhz,
                                     uint32_t first_epoch, bool records) {
    slw_night_config_t config;
    session_configure(&config, rates_mhz);
    config.context = session;
    config.on_beat = records ? slw_keep_beat : NULL;
    config.on_counts = records ? slw_keep_counts : NULL;
    const slw_status_t status =
        slw_night_open(&session->model, &config, session->arena,
                       session->arena_bytes - session->side_bytes, &session->front_end);
    session->first_epoch = first_epoch;
    session->marked_epochs = first_epoch;
    session->told_ms = 0;
    session->input_count = 0;
    slw_fill(session->inputs, 0, sizeof session->inputs);
    for (uint32_t signal = 0; status == SLW_OK && signal < SLW_MAX_SIGNALS; signal++) {
        if (slw_night_uses(session->front_end, (slw_signal_t)signal)) {
            slw_input_t *input = &session->inputs[session->input_count++];
            input->signal = (uint8_t)signal;
            const bool is_timed = SLW_HAS(READINGS) && rates_mhz[signal] == SLW_RATE_TIMED;
            input->logged_as = (uint8_t)(is_timed ? SLW_LOGGED_INTERVALS : slw_logged_as(signal));
            input->clock_mhz = is_timed ? SLW_TIMED_CLOCK_MHZ : rates_mhz[signal];
            input->position = slw_input_position_at(input, first_epoch * SLW_EPOCH_MS);
        }
    }
    return status;
}

bool slw_session_open_live(slw_session_t *session, const uint8_t *baseline, size_t baseline_bytes) {
    const uint32_t bytes =
        session->lacks_live_memory ? 0 : (uint32_t)slw_live_bytes(&session->model);
    uint8_t *arena = session->arena + session->arena_bytes - bytes;
    const slw_model_t *model = &session->model;
    if (bytes != 0 && baseline_bytes != 0 &&
        slw_live_open(model, baseline, baseline_bytes, arena, bytes, &session->live) == SLW_OK) {
        return true;
    }
    if (bytes != 0) {
        (void)slw_live_open(model, NULL, 0, arena, bytes, &session->live);
    }
    return false;
}

void slw_session_open_scorer(slw_session_t *session) {
    uint8_t *arena = slw_session_scratch(session);
    session->live = NULL;
    session->is_scoring = true;
    slw_fill(&session->work, 0, sizeof session->work);
    if (slw_store_exists(session->tracker)) {
        const uint32_t assessor_bytes = session_assessor_bytes(&session->model);
        if (SLW_HAS(VERDICT)) {
            (void)slw_assessor_open(&session->model, arena, assessor_bytes, &session->assessor);
        }
        arena += assessor_bytes;
        (void)slw_scorer_open(&session->model, session->rows, arena,
                              (size_t)(session->arena + session->arena_bytes - arena),
                              &session->scorer);
    }
}

slw_input_t *slw_session_input(slw_session_t *session, uint32_t signal) {
    SLW_FOR_EACH_INPUT(input, session) {
        if (input->signal == signal) {
            return input;
        }
    }
    return NULL;
}

static uint32_t session_axes(const slw_input_t *input) {
    return input->signal == SLW_SIGNAL_ACCEL ? 3 : 1;
}

uint32_t slw_input_position_at(const slw_input_t *input, uint32_t time_ms) {
    const uint64_t millionths = (uint64_t)slw_mul((int32_t)time_ms, (int32_t)input->clock_mhz);
    return (uint32_t)slw_udiv64(millionths + 999999, 1000000) * session_axes(input);
}

uint32_t slw_input_time_ms(const slw_input_t *input, uint32_t position) {
    const int32_t steps = (int32_t)slw_umin(position, INT32_MAX);
    const uint64_t time_ms =
        slw_udiv64((uint64_t)slw_mul(steps, 1000000), input->clock_mhz * session_axes(input));
    return time_ms < INT32_MAX ? (uint32_t)time_ms : INT32_MAX;
}

uint32_t slw_input_span(const slw_input_t *input, int32_t sample) {
    if (input->logged_as != SLW_LOGGED_INTERVALS) {
        return 1;
    }
    return SLW_HAS(READINGS) && input->signal != SLW_SIGNAL_BEATS
               ? slw_word_ms(sample)
               : (uint32_t)slw_min(slw_max(sample, 0), SLW_MAX_SAMPLE);
}

// Free memory holds the blob, unless the board has its own, and after it one arena: the night's,
// and then a scorer's.
#include "replay.h"

#include "board.h"
#include "board_extras.h"
#include "memory.h"
#include "sleepwarp.h"

#ifndef REPLAY_STEP_BUDGET
#define REPLAY_STEP_BUDGET 2000
#endif

#ifdef SLW_NO_VERDICT
enum { HAS_VERDICT = 0 };
#else
enum { HAS_VERDICT = 1 };
#endif

enum { SAMPLES_AT_ONCE = 32 };

static slw_model_t model;
static uint32_t blob_bytes;
static slw_night_t *night;
static slw_scorer_t *scorer;
static slw_live_t *live;
static slw_assessor_t *assessor;
static uint32_t arena_bytes; // the most that this replay has needed
static uint32_t longest_step_ticks;

static void forget_objects(void) {
    night = NULL;
    scorer = NULL;
    live = NULL;
    assessor = NULL;
}

static uint32_t stop_watch(slw_reply_t *reply) {
    const uint32_t ticks = board_stopwatch_ticks();
    reply->ticks += ticks;
    return ticks;
}

static slw_status_t load_model(void) {
    uint32_t size = 0;
    const uint8_t *own = board_model(&size);
    return slw_model_load(&model, own != NULL ? own : memory_free_start(), blob_bytes);
}

static uint8_t *claim_arena(size_t needed, slw_reply_t *reply) {
    uint32_t size = 0;
    const uint32_t used = board_model(&size) != NULL ? 0 : blob_bytes;
    forget_objects();
    arena_bytes = needed > arena_bytes ? (uint32_t)needed : arena_bytes;
    slw_reply_u32(reply, used + (uint32_t)needed);
    return needed <= memory_free_bytes() - used ? memory_free_start() + used : NULL;
}

static slw_status_t store_model(slw_request_t *request, slw_reply_t *reply) {
    uint32_t own_bytes = 0;
    const uint8_t *own = board_model(&own_bytes);
    const uint32_t offset = slw_request_u32(request);
    if (request->malformed || (offset != 0 && offset != blob_bytes)) {
        return SLW_ERR_ARGUMENT;
    }
    if (own == NULL && request->left > memory_free_bytes() - offset) {
        return SLW_ERR_MEMORY;
    }
    forget_objects();
    for (blob_bytes = offset; request->left > 0; blob_bytes++) {
        const uint8_t byte = (uint8_t)slw_request_u8(request);
        if (own == NULL) {
            memory_free_start()[blob_bytes] = byte;
        } else if (blob_bytes == own_bytes || own[blob_bytes] != byte) {
            slw_reply_text(reply,
                           "another model is compiled into it; give that as --model, or export "
                           "this one and build again");
            return SLW_ERR_FAULT;
        }
    }
    return SLW_OK;
}

NOINLINE static slw_status_t begin(slw_request_t *request, slw_reply_t *reply,
                                   bool keeps_evidence) {
    slw_night_config_t config;
    for (size_t i = 0; i < sizeof config; i++) {
        ((volatile uint8_t *)&config)[i] = 0; // an initialiser would call memset
    }
    config.keeps_evidence = keeps_evidence;
    slw_request_rates(request, config.rate_mhz);
    if (request->malformed) {
        return SLW_ERR_ARGUMENT;
    }
    const slw_status_t status = load_model();
    if (status != SLW_OK) {
        return status;
    }
    arena_bytes = 0;
    longest_step_ticks = 0;
    memory_paint_stack();
    const size_t needed = slw_night_bytes(&model, &config);
    return slw_night_open(&model, &config, claim_arena(needed, reply), needed, &night);
}

NOINLINE static slw_status_t push(slw_request_t *request, slw_reply_t *reply) {
    const slw_signal_t signal = (slw_signal_t)slw_request_u8(request);
    int32_t samples[SAMPLES_AT_ONCE];
    slw_sample_reader_t packed;
    size_t taken = 0;
    slw_request_samples(request, &packed);
    for (size_t offered = 0; packed.left > 0 && taken == offered;) {
        const size_t count = slw_samples_unpack(&packed, samples, SAMPLES_AT_ONCE);
        if (packed.malformed) {
            return SLW_ERR_ARGUMENT;
        }
        board_stopwatch_start();
        offered += count;
        taken += slw_night_push(night, signal, samples, count);
        (void)stop_watch(reply);
    }
    slw_reply_u32(reply, (uint32_t)taken);
    return request->malformed ? SLW_ERR_ARGUMENT : SLW_OK;
}

static slw_status_t skip(slw_request_t *request, slw_reply_t *reply) {
    const slw_signal_t signal = (slw_signal_t)slw_request_u8(request);
    const uint32_t count = slw_request_u32(request);
    if (request->malformed) {
        return SLW_ERR_ARGUMENT;
    }
    size_t taken = 0;
    for (size_t offered = 0; offered < count && taken == offered;) {
        const size_t part = count - offered < SAMPLES_AT_ONCE ? count - offered : SAMPLES_AT_ONCE;
        offered += part;
        board_stopwatch_start();
        taken += slw_night_skip(night, signal, part);
        (void)stop_watch(reply);
    }
    slw_reply_u32(reply, (uint32_t)taken);
    return SLW_OK;
}

NOINLINE static void hand_over_row(slw_reply_t *reply) {
    slw_row_t row;
    board_stopwatch_start();
    (void)slw_night_take_row(night, &row);
    reply->size += slw_row_encode(&model, &row, reply->bytes + reply->size);
    (void)stop_watch(reply);
}

static slw_status_t run(slw_reply_t *reply) {
    slw_progress_t progress = SLW_BUSY;
    while (progress == SLW_BUSY) {
        board_feed_watchdog();
        board_stopwatch_start();
        progress = slw_night_step(night, REPLAY_STEP_BUDGET);
        const uint32_t ticks = stop_watch(reply);
        longest_step_ticks = ticks > longest_step_ticks ? ticks : longest_step_ticks;
    }
    slw_reply_u8(reply, (uint8_t)progress);
    if (progress == SLW_READY) {
        hand_over_row(reply);
    } else if (progress == SLW_DONE) {
        slw_reply_u32(reply, slw_night_saturations(night, SLW_SATURATED_INPUT));
        slw_reply_u32(reply, slw_night_saturations(night, SLW_SATURATED_ARITHMETIC));
        slw_reply_u32(reply, slw_night_saturations(night, SLW_SATURATED_TEMPLATE));
    }
    return SLW_OK;
}

static slw_status_t begin_scoring(slw_request_t *request, slw_reply_t *reply) {
    const uint32_t epochs = slw_request_u32(request);
    if (request->malformed) {
        return SLW_ERR_ARGUMENT;
    }
    const slw_status_t status = load_model();
    if (status != SLW_OK) {
        return status;
    }
    const size_t needed = slw_scorer_bytes(&model);
    return slw_scorer_open(&model, epochs, claim_arena(needed, reply), needed, &scorer);
}

static slw_status_t feed_row(const slw_request_t *request) {
    slw_row_t row;
    const slw_status_t status = slw_row_decode(&model, request->next, request->left, &row);
    return status == SLW_OK ? slw_scorer_feed(scorer, &row) : status;
}

NOINLINE static slw_status_t score_next(const slw_request_t *request, slw_reply_t *reply) {
    slw_result_t result;
    board_stopwatch_start();
    const slw_status_t status = request->left > 0 ? feed_row(request) : SLW_OK;
    if (status != SLW_OK) {
        return status;
    }
    const slw_progress_t progress = slw_scorer_next(scorer, &result);
    (void)stop_watch(reply);
    slw_reply_u8(reply, (uint8_t)progress);
    if (progress == SLW_READY) {
        reply->size += slw_result_encode(&model, &result, reply->bytes + reply->size);
    } else if (progress == SLW_DONE) {
        slw_reply_u32(reply, slw_scorer_saturations(scorer));
    } else {
        slw_reply_u32(reply, slw_scorer_wanted(scorer));
    }
    return SLW_OK;
}

static slw_status_t begin_live(slw_reply_t *reply) {
    const slw_status_t status = load_model();
    if (status != SLW_OK) {
        return status;
    }
    const size_t needed = slw_live_bytes(&model);
    return slw_live_open(&model, NULL, 0, claim_arena(needed, reply), needed, &live);
}

NOINLINE static slw_status_t live_next(const slw_request_t *request, slw_reply_t *reply) {
    slw_row_t row;
    slw_live_result_t result;
    const bool has_row = request->left > 0;
    slw_status_t status =
        has_row ? slw_row_decode(&model, request->next, request->left, &row) : SLW_OK;
    if (status == SLW_OK) {
        status = slw_live_feed(live, has_row ? &row : NULL);
    }
    if (status == SLW_OK && slw_live_take(live, &result)) {
        reply->size += slw_live_result_encode(&model, &result, reply->bytes + reply->size);
    }
    return status;
}

// The first row starts the assessor, and an empty request asks for its verdict.
NOINLINE static slw_status_t assess(const slw_request_t *request, slw_reply_t *reply) {
    union {
        slw_row_t row;
        slw_verdict_t verdict;
    } held;
    slw_status_t status = assessor == NULL ? load_model() : SLW_OK;
    if (status == SLW_OK && assessor == NULL) {
        const size_t needed = slw_assessor_bytes(&model);
        status = slw_assessor_open(&model, claim_arena(needed, reply), needed, &assessor);
    }
    if (status != SLW_OK) {
        return status;
    }
    reply->size = SLW_REPLY_HEADER_BYTES; // the RAM needed is of use only with a refusal
    if (request->left == 0) {
        slw_assessor_verdict(assessor, &held.verdict);
        reply->size += slw_verdict_encode(&held.verdict, reply->bytes + reply->size);
        return SLW_OK;
    }
    status = slw_row_decode(&model, request->next, request->left, &held.row);
    if (status == SLW_OK) {
        board_stopwatch_start();
        slw_assessor_feed(assessor, &held.row);
        (void)stop_watch(reply);
    }
    return status;
}

static slw_status_t tell_footprint(slw_reply_t *reply) {
    slw_reply_u32(reply, arena_bytes + (uint32_t)sizeof model);
    slw_reply_u32(reply, memory_peak_stack_bytes());
    slw_reply_u32(reply, memory_core_bytes());
    slw_reply_u32(reply, memory_firmware_bytes());
    slw_reply_u32(reply, longest_step_ticks);
    return SLW_OK;
}

#ifndef SLW_NO_REST
// The row of epoch 0 starts the search, and an empty request finishes it.
NOINLINE static slw_status_t rest_next(const slw_request_t *request, slw_reply_t *reply) {
    static slw_rest_t rest;
    slw_row_t row;
    slw_rest_period_t period;
    slw_status_t status = load_model();
    if (status == SLW_OK && request->left > 0) {
        status = slw_row_decode(&model, request->next, request->left, &row);
    }
    if (status != SLW_OK) {
        return status;
    }
    if (request->left > 0 && row.epoch == 0) {
        slw_rest_open(&rest, 0);
    }
    const bool has_ended = request->left > 0 ? slw_rest_feed(&rest, &model, &row, &period)
                                             : slw_rest_finish(&rest, &period);
    slw_reply_u8(reply, (uint32_t)slw_rest_state(&rest));
    slw_reply_u32(reply, slw_rest_since(&rest));
    slw_reply_u32(reply, slw_rest_up_pulse(&rest));
    slw_reply_u32(reply, has_ended ? period.first : 0);
    slw_reply_u32(reply, has_ended ? period.end : 0);
    return SLW_OK;
}
#endif

void replay_forget(void) {
    blob_bytes = 0;
    forget_objects();
}

slw_status_t replay_answer(uint8_t type, slw_request_t *request, slw_reply_t *reply) {
    if (night == NULL && type >= SLW_REQUEST_PUSH && type <= SLW_REQUEST_RUN) {
        return SLW_ERR_ORDER;
    }
    switch (type) {
    case SLW_REQUEST_MODEL:
        return store_model(request, reply);
    case SLW_REQUEST_BEGIN:
        return begin(request, reply, false);
    case SLW_REQUEST_BEGIN_WITH_EVIDENCE:
        return HAS_VERDICT ? begin(request, reply, true) : SLW_ERR_VERSION;
    case SLW_REQUEST_VERDICT:
        return HAS_VERDICT ? assess(request, reply) : SLW_ERR_VERSION;
    case SLW_REQUEST_PUSH:
        return push(request, reply);
    case SLW_REQUEST_SKIP:
        return skip(request, reply);
    case SLW_REQUEST_FINISH:
        slw_night_finish(night);
        return SLW_OK;
    case SLW_REQUEST_RUN:
        return run(reply);
    case SLW_REQUEST_SCORE_BEGIN:
        return begin_scoring(request, reply);
    case SLW_REQUEST_SCORE_NEXT:
        return scorer != NULL ? score_next(request, reply) : SLW_ERR_ORDER;
    case SLW_REQUEST_FOOTPRINT:
        return tell_footprint(reply);
    case SLW_REQUEST_LIVE_BEGIN:
        return begin_live(reply);
    case SLW_REQUEST_LIVE_NEXT:
        return live != NULL ? live_next(request, reply) : SLW_ERR_ORDER;
#ifndef SLW_NO_REST
    case SLW_REQUEST_REST_NEXT:
        return rest_next(request, reply);
#endif
    default:
        return SLW_ERR_VERSION;
    }
}

#include "wearable.h"

#include "board_extras.h"
#include "flash_storage.h"
#include "memory.h"
#include "panel.h"
#include "replay.h"
#include "sensors.h"
#include "slots.h"

enum { STEP_BUDGET = 2000 };

// A board that finds its own nights watches again once it has been left alone for so long.
enum { LEFT_ALONE_S = 60 };

static slw_tracker_config_t config;
static slw_tracker_t tracker;
static const char *fault;
static uint32_t seconds;
static uint32_t counted_ms;
static uint32_t watch_at_s;

static uint32_t uptime_s(void *context) {
    (void)context;
    for (const uint32_t now_ms = board_uptime_ms(); now_ms - counted_ms >= 1000; seconds++) {
        counted_ms += 1000;
    }
    return seconds;
}

static void keep_alive(void *context) {
    (void)context;
    board_feed_watchdog();
}

// A night takes the memory that checks of the core use by day.
static void *allocate(void *context, size_t size) {
    (void)context;
    replay_forget();
    return size <= memory_free_bytes() ? memory_free_start() : NULL;
}

NOINLINE static slw_tracker_state_t state(void) {
    slw_tracker_progress_t progress;
    slw_tracker_progress(&tracker, &progress);
    return progress.state;
}

NOINLINE static bool is_sampling(void) {
    slw_tracker_progress_t progress;
    slw_tracker_progress(&tracker, &progress);
    return progress.state == SLW_TRACKER_WATCHING ||
           (progress.flags & SLW_NIGHT_FOUND) != 0 || // it watches on while that one is scored
           (progress.state == SLW_TRACKER_RECORDING && (progress.flags & SLW_NIGHT_REPLAYED) == 0);
}

NOINLINE static void prepare_start(void) {
    slw_tracker_progress_t progress;
    slw_tracker_progress(&tracker, &progress);
    config.keeps_signals = progress.free_bytes >= sensors_night_bytes();
}

NOINLINE static void note_start(void) {
    slw_tracker_progress_t progress;
    slw_tracker_progress(&tracker, &progress);
    fault = progress.lacks_live_memory
                ? "too little RAM to score live; stages come at the night's end"
                : "";
    sensors_restart(&config);
}

static void use_model(void) {
    config.blob = slots_blob(&config.blob_bytes);
}

void wearable_open(void) {
    seconds = 0;
    watch_at_s = 0;
    counted_ms = board_uptime_ms();
    slots_open();
    panel_open();
    use_model();
    flash_storage(&config.storage);
    sensors_rates(config.rate_mhz);
    config.live_is_optional = true;
    config.kept_power = board_kept_power();
    config.uptime_s = uptime_s;
    config.keep_alive = keep_alive;
    config.allocate = allocate;
    for (uint32_t i = 0; i < sizeof config.device_id; i++) {
        config.device_id[i] = (uint8_t)(board_id(i / 4) >> 8 * (i % 4));
    }
    (void)slw_tracker_open(&tracker, &config); // if it fails, so does every request
    note_start();
}

slw_tracker_t *wearable_tracker(void) {
    return &tracker;
}

static void start(bool finds_nights) {
    prepare_start();
    config.finds_nights = finds_nights;
    const slw_status_t status = slw_tracker_start(&tracker);
    note_start();
    if (status != SLW_OK) {
        fault = slw_tracker_start_fault(status);
        panel_alert();
    }
}

// Watching gives way to whatever the wearer or the host asks for. A night that was found does not.
static void pause_watching(void) {
    watch_at_s = seconds + LEFT_ALONE_S;
    if (state() == SLW_TRACKER_WATCHING) {
        (void)slw_tracker_stop(&tracker, SLW_STOP_COMMAND);
        while (slw_tracker_step(&tracker, STEP_BUDGET)) {
            board_feed_watchdog();
        }
    }
    config.finds_nights = config.finds_nights && state() != SLW_TRACKER_IDLE;
}

static void toggle(void) {
    pause_watching();
    if (state() == SLW_TRACKER_IDLE) {
        start(false);
    } else {
        (void)slw_tracker_stop(&tracker, SLW_STOP_BUTTON);
    }
}

bool wearable_work(void) {
    (void)uptime_s(NULL); // often enough to see each wrap
    sensors_work(&tracker, is_sampling());
    if (panel_was_held()) {
        toggle();
    } else if (board_finds_nights() && seconds >= watch_at_s && state() == SLW_TRACKER_IDLE) {
        watch_at_s = seconds + LEFT_ALONE_S;
        start(true);
    }
    const bool has_more = slw_tracker_step(&tracker, STEP_BUDGET);
    const slw_tracker_state_t now = state();
    panel_show(now == SLW_TRACKER_RECORDING, now == SLW_TRACKER_SCORING);
    return has_more;
}

// Too little RAM shows now, and not at bedtime.
NOINLINE static slw_status_t commit_model(slw_reply_t *reply) {
    slw_model_t model;
    const slw_status_t status = state() == SLW_TRACKER_IDLE ? slots_check(&model) : SLW_ERR_BUSY;
    if (status != SLW_OK || slw_model_class_count(&model) == 0) {
        return status != SLW_OK ? status : SLW_ERR_ARGUMENT;
    }
    const size_t needed = sensors_least_bytes(&model);
    if (needed > memory_free_bytes()) {
        slw_reply_u32(reply, (uint32_t)needed);
        return SLW_ERR_MEMORY;
    }
    slots_switch();
    use_model();
    return SLW_OK;
}

// PUT and COMMIT.
static slw_status_t update(const slw_frame_t *frame, slw_reply_t *reply) {
    slw_request_t request = {frame->payload, frame->size, false};
    const bool is_put = frame->type == SLW_REQUEST_PUT;
    if (slw_request_u8(&request) != SLW_PUT_MODEL) {
        return SLW_ERR_VERSION;
    }
    const uint32_t offset = is_put ? slw_request_u32(&request) : 0;
    return request.malformed ? SLW_ERR_ARGUMENT
           : is_put          ? slots_put(offset, request.next, (uint32_t)request.left)
                             : commit_model(reply);
}

bool wearable_answer(slw_device_t *device, const slw_frame_t *request, slw_reply_t *reply) {
    const uint32_t type = request->type;
    if ((type >= SLW_REQUEST_MODEL && type < SLW_REQUEST_CLOCK) || type == SLW_REQUEST_START ||
        type == SLW_REQUEST_STOP || type == SLW_REQUEST_COMMIT) {
        pause_watching();
    }
    const bool was_idle = state() == SLW_TRACKER_IDLE;
    sensors_work(&tracker, is_sampling());
    prepare_start();
    device->fault = fault;
    sensors_report(device);
    if (slw_tracker_answer(&tracker, device, request, reply)) {
        if (was_idle && state() != SLW_TRACKER_IDLE) {
            note_start();
        }
    } else if (type == SLW_REQUEST_PUT || type == SLW_REQUEST_COMMIT) {
        slw_reply_end(reply, update(request, reply));
    } else if (type == SLW_REQUEST_CHALLENGE || type == SLW_REQUEST_ENCRYPTED) {
        slw_reply_end(reply, SLW_ERR_LOCKED);
    } else {
        return false;
    }
    return true;
}

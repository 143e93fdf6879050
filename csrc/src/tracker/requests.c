// Answers the link's requests of a device that keeps nights (docs/link.md).
#include "base/bytes.h"
#include "base/fixed.h"
#include "sleepwarp/link.h"
#include "tracker/dates.h"
#include "tracker/recorder.h"
#include "tracker/room.h"
#include "tracker/staging.h"

enum { REQUESTS_SAMPLES_AT_ONCE = 16, REQUESTS_LONGEST_FAULT_BYTES = 150 };

static slw_status_t requests_hello(slw_tracker_t *tracker, const slw_device_t *device,
                                   slw_reply_t *reply) {
    slw_reply_hello(reply, device);
    slw_reply_u8(reply, 0);
    for (size_t i = 0; i < sizeof tracker->config->device_id; i++) {
        slw_reply_u8(reply, tracker->config->device_id[i]);
    }
    slw_reply_u8(reply, device->hello_flags);
    if (tracker->session != NULL) {
        tracker->session->awaits_hello = false;
    }
    return SLW_OK;
}

static bool requests_load(const slw_tracker_t *tracker, slw_model_t *model) {
    const slw_tracker_config_t *config = tracker->config;
    return config->blob != NULL &&
           slw_model_load(model, config->blob, config->blob_bytes) == SLW_OK;
}

static bool requests_has_sensors(const slw_tracker_t *tracker) {
    uint32_t any = 0;
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        any |= tracker->config->rate_mhz[i];
    }
    return any != 0;
}

// What would keep a night from starting.
static uint32_t requests_idle_flags(const slw_tracker_t *tracker, const slw_model_t *model) {
    const bool is_unsuited = requests_has_sensors(tracker) &&
                             slw_rates_check(model, tracker->config->rate_mhz) != SLW_OK;
    return (slw_room_to_start(tracker, model) ? 0U : SLW_STATUS_IS_FULL) |
           (is_unsuited ? SLW_STATUS_IS_UNSUITED : 0U);
}

SLW_NOINLINE static slw_status_t requests_status(slw_tracker_t *tracker, const slw_device_t *device,
                                                 slw_reply_t *reply) {
    slw_tracker_progress_t progress;
    slw_model_t loaded;
    const slw_model_t *model = tracker->session != NULL          ? &tracker->session->model
                               : requests_load(tracker, &loaded) ? &loaded
                                                                 : NULL;
    uint32_t nights = 0;
    for (uint32_t night = 0; (night = slw_tracker_next_night(tracker, night)) != 0;) {
        nights++;
    }
    if (tracker->session == NULL) {
        slw_store_sync(tracker); // others may have used the file system
    }
    slw_tracker_progress(tracker, &progress);
    slw_reply_u8(reply, progress.night != 0 ? progress.state : SLW_TRACKER_IDLE);
    slw_reply_u8(reply, (progress.flags & SLW_NIGHT_REPLAYED) != 0 ? SLW_STATUS_IS_REPLAYED
                        : progress.night == 0 && model != NULL ? requests_idle_flags(tracker, model)
                                                               : 0);
    slw_reply_u32(reply, progress.unix_s);
    slw_reply_u32(reply, progress.storage_bytes);
    slw_reply_u32(reply, progress.free_bytes);
    slw_reply_u16(reply, nights);
    slw_reply_u32(reply, model != NULL ? slw_get_u32(model->blob + slw_blob_bytes(model) - 4) : 0);
    slw_reply_u32(reply, progress.night);
    slw_reply_u32(reply, progress.rows);
    slw_reply_u32(reply, progress.live_results);
    slw_reply_u8(reply, progress.live_stage);
    for (size_t i = 0; i < SLW_MAX_SIGNALS; i++) {
        slw_reply_u8(reply, progress.quality[i]);
    }
    const bool is_sampled = progress.night != 0 && (progress.flags & SLW_NIGHT_REPLAYED) == 0;
    slw_reply_u32(reply, is_sampled ? device->lost_samples : 0);
    const size_t text_at = ++reply->size;
    slw_reply_text(reply, device->fault);
    const uint32_t text_bytes =
        slw_umin((uint32_t)(reply->size - text_at), REQUESTS_LONGEST_FAULT_BYTES);
    reply->bytes[text_at - 1] = (uint8_t)text_bytes;
    reply->size = text_at + text_bytes;
    return SLW_OK;
}

static slw_status_t requests_clock(slw_tracker_t *tracker, slw_request_t *request) {
    const uint32_t unix_s = slw_request_u32(request);
    const int16_t offset_min = (int16_t)slw_request_u16(request);
    if (request->malformed) {
        return SLW_ERR_ARGUMENT;
    }
    slw_tracker_set_clock(tracker, unix_s, offset_min);
    return SLW_OK;
}

const char *slw_tracker_start_fault(slw_status_t status) {
    return status == SLW_OK             ? ""
           : status == SLW_ERR_ARGUMENT ? "its model has no use for these signals at these rates"
           : status == SLW_ERR_VERSION  ? "it was built without a part that this night needs"
           : status == SLW_ERR_MEMORY   ? "its model needs more RAM"
           : status == SLW_ERR_FULL     ? "the store was full"
           : status == SLW_ERR_STORAGE  ? "its storage failed"
                                        : "it has no model; run sleepwarp flash";
}

size_t slw_tracker_least_bytes(const slw_model_t *model, const uint32_t *rates_mhz) {
    return slw_session_bytes(model, rates_mhz, false, false);
}

SLW_NOINLINE static void requests_needed_bytes(const slw_tracker_t *tracker,
                                               const uint32_t *replay_rates_mhz,
                                               slw_reply_t *reply) {
    const slw_tracker_config_t *config = tracker->config;
    const bool is_replay = replay_rates_mhz != NULL;
    slw_model_t model;
    if (requests_load(tracker, &model)) {
        slw_reply_u32(reply, slw_session_bytes(
                                 &model, is_replay ? replay_rates_mhz : config->rate_mhz,
                                 !config->live_is_optional, !is_replay && config->finds_nights));
    }
}

SLW_NOINLINE static slw_status_t requests_start(slw_tracker_t *tracker, slw_request_t *request,
                                                slw_reply_t *reply) {
    const uint32_t known = SLW_NIGHT_REPLAYED | SLW_NIGHT_SIMULATED | SLW_NIGHT_KEEPS_SIGNALS;
    const bool is_replay = request->left > 0;
    const uint32_t flags = is_replay ? slw_request_u8(request) & known : 0;
    uint32_t rates_mhz[SLW_MAX_SIGNALS];
    slw_request_rates(request, rates_mhz);
    if (request->malformed || (is_replay && (flags & SLW_NIGHT_REPLAYED) == 0)) {
        return SLW_ERR_ARGUMENT;
    }
    if (tracker->session != NULL) {
        return SLW_ERR_BUSY;
    }
    if (!is_replay && !requests_has_sensors(tracker)) {
        slw_reply_text(reply, "it has no sensor, and can only replay nights");
        return SLW_ERR_FAULT;
    }
    const slw_status_t status =
        is_replay ? slw_recorder_start(tracker, flags, rates_mhz) : slw_tracker_start(tracker);
    if (status == SLW_OK) {
        slw_reply_u32(reply, tracker->session->log.end.log);
    } else if (status == SLW_ERR_MEMORY) {
        requests_needed_bytes(tracker, is_replay ? rates_mhz : NULL, reply);
    } else if (status != SLW_ERR_FULL) {
        slw_reply_text(reply, slw_tracker_start_fault(status));
        return SLW_ERR_FAULT;
    }
    return status;
}

// So that a bad frame adds nothing to the night.
static bool requests_are_valid(const slw_request_t *request, uint32_t signal) {
    slw_sample_reader_t packed;
    slw_request_samples(request, &packed);
    for (int32_t sample; slw_samples_unpack(&packed, &sample, 1) == 1;) {
        if (signal == SLW_SIGNAL_BEATS && (sample < 0 || sample > SLW_MAX_SAMPLE)) {
            return false;
        }
    }
    return !packed.malformed;
}

SLW_NOINLINE static uint32_t requests_push(slw_tracker_t *tracker, uint32_t signal,
                                           const slw_request_t *request) {
    int32_t samples[REQUESTS_SAMPLES_AT_ONCE];
    slw_sample_reader_t packed;
    size_t taken = 0;
    slw_request_samples(request, &packed);
    for (size_t offered = 0; packed.left > 0 && taken == offered;) {
        const size_t count = slw_samples_unpack(&packed, samples, REQUESTS_SAMPLES_AT_ONCE);
        offered += count;
        taken += slw_tracker_push(tracker, (slw_signal_t)signal, samples, count);
    }
    return (uint32_t)taken;
}

// During a night, only a replay's PUSH and SKIP are answered.
static slw_status_t requests_feed(slw_tracker_t *tracker, uint32_t type, slw_request_t *request,
                                  slw_reply_t *reply) {
    slw_session_t *session = slw_recording(tracker);
    const bool is_skip = type == SLW_REQUEST_SKIP;
    if (session == NULL || (session->flags & SLW_NIGHT_REPLAYED) == 0 ||
        (type != SLW_REQUEST_PUSH && !is_skip)) {
        return SLW_ERR_BUSY;
    }
    if (session->awaits_hello) { // or the host would go on as if nothing were missing
        return SLW_ERR_ORDER;
    }
    const uint32_t signal = slw_request_u8(request);
    const uint32_t lost = is_skip ? slw_request_u32(request) : 0;
    if (request->malformed || signal >= SLW_MAX_SIGNALS ||
        (!is_skip && !requests_are_valid(request, signal))) {
        return SLW_ERR_ARGUMENT;
    }
    slw_reply_u32(reply, is_skip ? slw_recorder_feed(session, signal, NULL, lost)
                                 : requests_push(tracker, signal, request));
    if (slw_recording(tracker) != NULL) {
        slw_staging_catch_up(session);
    }
    session->fed_at_s = slw_dates_uptime_s(tracker);
    return SLW_OK;
}

static slw_status_t requests_list(slw_tracker_t *tracker, slw_request_t *request,
                                  slw_reply_t *reply) {
    uint32_t night = slw_request_u32(request);
    if (request->malformed) {
        return SLW_ERR_ARGUMENT;
    }
    for (uint32_t i = 0;
         i < SLW_LIST_MAX_NIGHTS && (night = slw_tracker_next_night(tracker, night)) != 0; i++) {
        slw_reply_u32(reply, night);
        slw_reply_u32(reply, slw_store_size(tracker, night));
    }
    return SLW_OK;
}

// Of a night whose size is in the reply, whose bytes serve as a buffer.
static uint32_t requests_digest(slw_cursor_t *cursor, slw_reply_t *reply) {
    uint32_t digest = 0;
    while (cursor->offset < reply->log_bytes) {
        const uint32_t size = slw_umin(reply->log_bytes - cursor->offset, SLW_READ_MAX_FRAME_BYTES);
        slw_store_read(cursor, reply->bytes, size);
        digest = slw_log_digest(digest, reply->bytes, size);
        slw_keep_alive(cursor->tracker);
    }
    return digest;
}

static slw_status_t requests_read(slw_cursor_t *cursor, uint32_t offset, uint32_t frames,
                                  uint32_t frame_bytes, uint32_t frames_left, slw_reply_t *reply) {
    if (frames - 1 >= SLW_READ_MAX_FRAMES || frame_bytes - 1 >= SLW_READ_MAX_FRAME_BYTES ||
        offset > reply->log_bytes) {
        return SLW_ERR_ARGUMENT;
    }
    const uint32_t index = frames_left != 0 ? frames - frames_left : 0;
    cursor->offset = offset + index * frame_bytes;
    const uint32_t size = slw_umin(frame_bytes, reply->log_bytes - cursor->offset);
    slw_reply_u32(reply, cursor->offset);
    slw_store_read(cursor, reply->bytes + reply->size, size);
    reply->size += size;
    reply->frames_left = cursor->offset < reply->log_bytes ? frames - index - 1 : 0;
    return SLW_OK;
}

// READ, DIGEST and ERASE.
SLW_NOINLINE static slw_status_t requests_collect(slw_tracker_t *tracker, uint32_t type,
                                                  slw_request_t *request, uint32_t frames_left,
                                                  slw_reply_t *reply) {
    const uint32_t night = slw_request_u32(request);
    const uint32_t offset_or_size = type != SLW_REQUEST_DIGEST ? slw_request_u32(request) : 0;
    const uint32_t rest = type == SLW_REQUEST_READ    ? slw_request_u16(request)
                          : type == SLW_REQUEST_ERASE ? slw_request_u32(request)
                                                      : 0;
    slw_cursor_t cursor;
    if (request->malformed) {
        return SLW_ERR_ARGUMENT;
    }
    if (frames_left == 0) {
        if (!slw_store_is_finished(tracker, night)) {
            return SLW_ERR_NO_NIGHT;
        }
        reply->log_bytes = slw_store_size(tracker, night);
    }
    slw_store_seek(&cursor, tracker, night, 0);
    if (type == SLW_REQUEST_READ) {
        return requests_read(&cursor, offset_or_size, rest & 0xFFU, rest >> 8, frames_left, reply);
    }
    const uint32_t digest = requests_digest(&cursor, reply);
    if (type == SLW_REQUEST_DIGEST) {
        slw_reply_u32(reply, reply->log_bytes);
        slw_reply_u32(reply, digest);
    } else if (offset_or_size == reply->log_bytes && rest == digest) {
        slw_store_erase(tracker, night);
    } else {
        return SLW_ERR_CHECKSUM;
    }
    return SLW_OK;
}

static slw_status_t requests_answer(slw_tracker_t *tracker, const slw_device_t *device,
                                    const slw_frame_t *frame, slw_reply_t *reply) {
    slw_request_t request = {frame->payload, frame->size, false};
    const uint32_t type = frame->type;
    const uint32_t frames_left = reply->frames_left;
    reply->frames_left = 0;
    switch (type) {
    case SLW_REQUEST_HELLO:
        return requests_hello(tracker, device, reply);
    case SLW_REQUEST_STATUS:
        return requests_status(tracker, device, reply);
    case SLW_REQUEST_CLOCK:
        return requests_clock(tracker, &request);
    case SLW_REQUEST_START:
        return requests_start(tracker, &request, reply);
    case SLW_REQUEST_STOP:
        return slw_tracker_stop(tracker, SLW_STOP_COMMAND);
    case SLW_REQUEST_LIST:
        return requests_list(tracker, &request, reply);
    case SLW_REQUEST_READ:
    case SLW_REQUEST_DIGEST:
    case SLW_REQUEST_ERASE:
        return requests_collect(tracker, type, &request, frames_left, reply);
    default:
        return type >= SLW_REQUEST_MODEL && type < SLW_REQUEST_CLOCK && tracker->session != NULL
                   ? requests_feed(tracker, type, &request, reply)
                   : SLW_ERR_VERSION;
    }
}

bool slw_tracker_answer(slw_tracker_t *tracker, const slw_device_t *device,
                        const slw_frame_t *request, slw_reply_t *reply) {
    const slw_status_t failure_before = tracker->failure;
    slw_reply_begin(reply);
    slw_status_t status = requests_answer(tracker, device, request, reply);
    if (tracker->failure != SLW_OK && status != SLW_ERR_VERSION &&
        request->type != SLW_REQUEST_HELLO) {
        slw_reply_begin(reply);
        slw_reply_text(reply, slw_tracker_start_fault(SLW_ERR_STORAGE));
        reply->frames_left = 0;
        status = SLW_ERR_FAULT;
    }
    if (request->type >= SLW_REQUEST_LIST && request->type <= SLW_REQUEST_DIGEST) {
        tracker->failure = failure_before; // these only read, and must not end a night
    }
    slw_reply_end(reply, status);
    return status != SLW_ERR_VERSION;
}

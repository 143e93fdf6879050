// The link's requests (docs/link.md), for both firmwares, the host, and your own device.
#ifndef SLEEPWARP_LINK_H
#define SLEEPWARP_LINK_H

#include "sleepwarp/frame.h"
#include "sleepwarp/tracker.h"

#ifdef __cplusplus
extern "C" {
#endif

// A request's frame type.
typedef enum {
    SLW_REQUEST_HELLO = 0x01,
    SLW_REQUEST_STATUS = 0x02,
    SLW_REQUEST_CHALLENGE = 0x03,
    SLW_REQUEST_ENCRYPTED = 0x04,
    // These check the core, and store nothing.
    SLW_REQUEST_MODEL = 0x10,
    SLW_REQUEST_BEGIN = 0x11,
    SLW_REQUEST_PUSH = 0x12,
    SLW_REQUEST_SKIP = 0x13,
    SLW_REQUEST_FINISH = 0x14,
    SLW_REQUEST_RUN = 0x15,
    SLW_REQUEST_SCORE_BEGIN = 0x16,
    SLW_REQUEST_SCORE_NEXT = 0x17,
    SLW_REQUEST_FOOTPRINT = 0x18,
    SLW_REQUEST_LIVE_BEGIN = 0x19,
    SLW_REQUEST_LIVE_NEXT = 0x1A,
    SLW_REQUEST_BEGIN_WITH_EVIDENCE = 0x1B,
    SLW_REQUEST_VERDICT = 0x1C,
    SLW_REQUEST_REST_NEXT = 0x1D,
    // These are for a device that keeps nights.
    SLW_REQUEST_CLOCK = 0x20,
    SLW_REQUEST_START = 0x21,
    SLW_REQUEST_STOP = 0x22,
    SLW_REQUEST_LIST = 0x23,
    SLW_REQUEST_READ = 0x24,
    SLW_REQUEST_DIGEST = 0x25,
    SLW_REQUEST_ERASE = 0x26,
    SLW_REQUEST_PUT = 0x27,
    SLW_REQUEST_COMMIT = 0x28,
    SLW_REQUEST_QUIT = 0x29
} slw_request_type_t;

enum { SLW_REPLY_BIT = 0x80, SLW_REPLY_HEADER_BYTES = 5 };
enum { SLW_HELLO_NEEDS_KEY = 1, SLW_HELLO_RUNS_MICROPYTHON = 2 };
enum { SLW_STATUS_IS_FULL = 1, SLW_STATUS_IS_REPLAYED = 2, SLW_STATUS_IS_UNSUITED = 4 };
enum { SLW_PUT_MODEL = 0, SLW_PUT_SETTINGS = 1 };
enum { SLW_LIST_MAX_NIGHTS = 24, SLW_READ_MAX_FRAMES = 32, SLW_READ_MAX_FRAME_BYTES = 208 };

// The fields of a request that are still to be read. Numbers are little-endian.
typedef struct {
    const uint8_t *next;
    size_t left;
    bool malformed; // a field was cut short
} slw_request_t;

uint32_t slw_request_u8(slw_request_t *request);
uint32_t slw_request_u16(slw_request_t *request);
uint32_t slw_request_u32(slw_request_t *request);

// A rate for each signal. The last ones may be left off.
void slw_request_rates(slw_request_t *request, uint32_t *rates_mhz);

// All that is left, as packed samples.
void slw_request_samples(const slw_request_t *request, slw_sample_reader_t *reader);

// A reply's payload. Zero it before the first request.
typedef struct {
    uint8_t bytes[SLW_FRAME_MAX_PAYLOAD];
    size_t size;
    uint32_t ticks;       // spent in the core
    uint32_t frames_left; // send this reply, and answer the same request again until it is 0
    uint32_t log_bytes;   // private
} slw_reply_t;

// Begin, add fields, and end with the status. What does not fit the payload is cut off.
void slw_reply_begin(slw_reply_t *reply);
void slw_reply_u8(slw_reply_t *reply, uint32_t value);
void slw_reply_u16(slw_reply_t *reply, uint32_t value);
void slw_reply_u32(slw_reply_t *reply, uint32_t value);
void slw_reply_text(slw_reply_t *reply, const char *text);
void slw_reply_end(slw_reply_t *reply, slw_status_t status);

// What HELLO and STATUS say that a tracker does not know.
typedef struct {
    const char *board;
    const char *fault; // empty if all is well
    uint32_t free_ram_bytes;
    uint32_t lost_samples;
    uint8_t hello_flags;
} slw_device_t;

// Adds the fields of HELLO for a device that keeps no nights.
void slw_reply_hello(slw_reply_t *reply, const slw_device_t *device);

// Answers all that `sleepwarp start`, `stop`, `monitor`, `replay` and `collect` ask. Returns false
// for a request that is the caller's to answer, and then leaves SLW_ERR_VERSION as the reply.
bool slw_tracker_answer(slw_tracker_t *tracker, const slw_device_t *device,
                        const slw_frame_t *request, slw_reply_t *reply);

// The memory for a night without live stages, to tell whether a model that was put would fit.
size_t slw_tracker_least_bytes(const slw_model_t *model, const uint32_t *rates_mhz);

// Says to a user why slw_tracker_start gave this status.
const char *slw_tracker_start_fault(slw_status_t status);

#ifdef __cplusplus
}
#endif

#endif

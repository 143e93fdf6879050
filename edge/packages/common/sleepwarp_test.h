// Proves a firmware against the host: a self-test, recorded samples to play in place of the
// sensors, and lines of text for `sleepwarp hil --log`. It needs no C library. A product leaves it
// out.
#ifndef SLEEPWARP_TEST_H
#define SLEEPWARP_TEST_H

#include "sleepwarp.h"

#ifdef __cplusplus
extern "C" {
#endif

// Is given a line of under 320 characters, without its line end.
typedef void (*slw_print_fn)(const char *line);

// Runs the test vectors through the library, and compares every row, live result and final result
// with the host's. It prints one line, unless print is NULL. The memory is that of an idle tracker.
bool slw_self_test(const void *blob, size_t blob_bytes, void *memory, size_t memory_bytes,
                   slw_print_fn print);

typedef enum {
    SLW_EVENT_SAMPLE,  // count values: three of acceleration, and otherwise one
    SLW_EVENT_LOST,    // count values that the sensor failed to give
    SLW_EVENT_READING, // values[0], of a signal whose rate is SLW_RATE_TIMED
    SLW_EVENT_TIME     // count milliseconds in which such a signal gave no reading
} slw_event_kind_t;

typedef struct {
    slw_event_kind_t kind;
    slw_signal_t signal;
    uint32_t time_ms; // since the start; for beats and SLW_EVENT_TIME, that of the span's end
    uint32_t count;
    int32_t values[3]; // in the unit that slw_signal_t gives
} slw_event_t;

typedef struct {
    uint32_t rate_mhz[SLW_MAX_SIGNALS]; // of the recording; 0 for a signal that it lacks
    // The rest is private.
    uint32_t offset, tag, left, previous[3], position[SLW_MAX_SIGNALS];
    bool plays_night;
} slw_player_t;

// Plays the vectors' samples or, under `sleepwarp hil --source`, those of the whole night. They
// come as from FIFOs: a second of each signal in turn. slw_player_next is false after the last.
void slw_player_open(slw_player_t *player);
bool slw_player_next(slw_player_t *player, slw_event_t *event);

// Prints a finished night's log. False if there is no such night.
bool slw_print_log(slw_tracker_t *tracker, uint32_t night, slw_print_fn print);

// For a firmware that keeps no log. The rates help hil to tell the cause of a difference.
void slw_print_rates(const uint32_t rate_mhz[SLW_MAX_SIGNALS], slw_print_fn print);
void slw_print_row(const slw_model_t *model, const slw_row_t *row, slw_print_fn print);
void slw_print_live(const slw_model_t *model, const slw_live_result_t *live, slw_print_fn print);
void slw_print_final(const slw_model_t *model, const slw_result_t *result, slw_print_fn print);

#ifdef __cplusplus
}
#endif

#endif

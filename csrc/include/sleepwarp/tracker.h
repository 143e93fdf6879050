// The tracker: samples in; live stages, stored nights and their statistics out (docs/devices.md).
//
// It is the one object that a product needs. A night survives a reset or a power cut at any moment,
// and loses at most the epoch under way. Calls on one tracker must not overlap: queue samples in an
// interrupt, and push them from the main loop.
#ifndef SLEEPWARP_TRACKER_H
#define SLEEPWARP_TRACKER_H

#include "sleepwarp/files.h"
#include "sleepwarp/live.h"
#include "sleepwarp/log.h"
#include "sleepwarp/readings.h"
#include "sleepwarp/verdict.h"
#include "sleepwarp/version.h"

#ifdef __cplusplus
extern "C" {
#endif

// Flash, EEPROM, RAM or one file. Addresses start at 0, and it may hold anything at first. Each
// callback returns 0 once its work is durable; any other value gives SLW_ERR_STORAGE.
typedef struct {
    int (*read)(void *context, uint32_t address, void *bytes, uint32_t size);
    // The address and size are multiples of write_bytes and of 4, and the bytes are word-aligned.
    int (*write)(void *context, uint32_t address, const void *bytes, uint32_t size);
    // Sets the page that starts there to 0xFF. NULL for a file, or whatever else can be
    // overwritten.
    int (*erase)(void *context, uint32_t address);
    uint32_t page_bytes; // any size
    uint32_t page_count; // at least 6 pages and 6 kB, and under 2 GB
    // The smallest write: 8, 16 or 32 for flash with ECC, whose units are then written only once.
    // With 0, 1, 2 or 4, a word may be written a second time, to zero.
    uint32_t write_bytes;
} slw_storage_t;

// Zero it or call slw_tracker_init, then set what you need. It must outlive the tracker. While that
// is idle, all but the storage may change, and applies to the next night.
typedef struct {
    const void *blob; // the model
    size_t blob_bytes;
    void *memory; // for a night; any alignment. It is free for other use while the tracker is idle
    size_t memory_bytes;
    uint32_t rate_mhz[SLW_MAX_SIGNALS]; // for each slw_signal_t: millihertz, SLW_RATE_TIMED or 0
    slw_storage_t storage;              // without any, there are live stages only

    // The rest is optional.
    void *context;           // for every callback
    bool keeps_signals;      // also stores the samples, in compact form, as far as there is room
    bool finds_nights;       // runs all day, and starts and ends its nights by itself
    bool is_simulated;       // marks nights as not from a real wearer
    bool live_is_optional;   // with too little memory for live stages, goes on without them
    bool kept_power;         // the power stayed on through the last reset, so its gap was short
    uint8_t longest_night_h; // 1 to 24, or 0 for 16
    uint8_t device_id[8];
    uint32_t (*uptime_s)(void *context); // any clock in seconds; without one, nights have no date
    void (*keep_alive)(void *context);   // called often during long work, to feed a watchdog

    // Live stages start from the wearer's last night. on_baseline is told after two hours or more.
    const uint8_t *baseline;
    size_t baseline_bytes;
    void (*on_baseline)(void *context, const uint8_t *baseline, size_t size);

    slw_files_fn files; // in place of storage: a file for each night
    void *(*allocate)(void *context,
                      size_t size); // in place of memory; NULL if there is too little
} slw_tracker_config_t;

typedef enum {
    SLW_TRACKER_IDLE = 0,
    SLW_TRACKER_RECORDING = 1,
    SLW_TRACKER_SCORING = 2, // the night has stopped, and poll or step will finish it
    SLW_TRACKER_WATCHING = 3 // with finds_nights: it takes samples, and has found no night yet
} slw_tracker_state_t;

typedef struct {
    slw_tracker_state_t state;
    slw_status_t failure; // SLW_ERR_STORAGE once a callback has failed; open the tracker again
    uint32_t storage_bytes;
    uint32_t free_bytes;
    uint32_t unix_s; // 0 if unknown
    int16_t offset_min;

    // Of the night in progress, or else zeros.
    uint32_t night;
    uint32_t epochs; // whose samples have all been pushed
    uint32_t rows;   // epochs whose features are stored, some minutes later
    uint32_t live_results;
    uint32_t refused_samples; // and readings, that were not taken
    uint8_t flags;            // of slw_night_flag_t
    bool lacks_live_memory;
    slw_stage_t live_stage;           // the latest
    uint8_t quality[SLW_MAX_SIGNALS]; // of the latest row
} slw_tracker_progress_t;

enum { SLW_UNDEFINED = -1 };

// In epochs of 30 s, as docs/scoring.md defines them; SLW_UNDEFINED where the night gives none.
typedef struct {
    int32_t verdict; // an slw_grade_t; the figures deserve trust only with SLW_GRADE_OK
    int32_t time_in_bed;
    int32_t total_sleep;
    int32_t sleep_onset_latency;
    int32_t persistent_sleep_latency;
    int32_t waso;
    int32_t snooze;
    int32_t rem_latency;
    int32_t awakenings;
    int32_t efficiency_permille;        // sleep in a thousand scored epochs, rounded
    int32_t stage[SLW_STAGE_OTHER + 1]; // for each slw_stage_t
} slw_sleep_statistics_t;

// The members are private.
typedef struct {
    const slw_tracker_config_t *config;
    struct slw_session *session;
    slw_status_t failure;
    uint32_t last_night;
    struct {
        uint32_t total_bytes, free_bytes, scratch_bytes, unit_bytes;
        uint32_t page_bytes, content_bytes, pages, last_taken;
    } store;
    struct {
        uint32_t zero_unix_s;
        int16_t offset_min;
        bool is_set, is_from_host;
        struct slw_undated {
            uint32_t night, epoch, uptime_s;
        } undated[8];
    } clock;
    struct {
        uint32_t made, polled, offset;
        uint8_t size, latest[SLW_LIVE_RESULT_MAX_BYTES];
    } live;
} slw_tracker_t;

// Zeroes a config, and sets its model and memory. An exported model.h gives the memory's size.
void slw_tracker_init(slw_tracker_config_t *config, const void *blob, size_t blob_bytes,
                      void *memory, size_t memory_bytes);

// The memory that a night needs with this model and these rates; 0 if the model does not load.
size_t slw_tracker_bytes(const slw_tracker_config_t *config);

// Call it once after each reset. A night that was in progress goes on, after a gap of one epoch;
// that takes some seconds. Stored nights can be read without a model or memory.
slw_status_t slw_tracker_open(slw_tracker_t *tracker, const slw_tracker_config_t *config);

// Starts a night, or with finds_nights starts to watch for one. If one is being recorded already,
// as after a reset, that simply goes on. SLW_ERR_FULL if the storage has no room for an hour,
// SLW_ERR_ARGUMENT if the model has no use for the rates, and SLW_ERR_MEMORY.
slw_status_t slw_tracker_start(slw_tracker_t *tracker);

// Takes samples as slw_night_push does, and returns how many. It takes fewer only of a signal that
// is over a minute ahead of another, or when no night is being recorded. It is quick if poll or
// step keeps up, and otherwise does their work. A signal that the model does not use is dropped.
size_t slw_tracker_push(slw_tracker_t *tracker, slw_signal_t signal, const int32_t *samples,
                        size_t count);

// Lets the time of count lost samples pass. Returns how many it took, as push does.
size_t slw_tracker_skip(slw_tracker_t *tracker, slw_signal_t signal, size_t count);

// Takes a reading of a signal whose rate is SLW_RATE_TIMED, as slw_night_push_reading does. Its
// time counts from slw_tracker_start, or from the slw_tracker_open that resumed the night, and may
// wrap.
//
// SLW_ERR_ORDER: it is before this signal's last or over 15 s before another's, or no night is
// being recorded. SLW_ERR_BUSY: it is over a minute ahead of a sampled signal. SLW_ERR_ARGUMENT:
// the signal is not timed, or the time is hours ahead.
slw_status_t slw_tracker_push_reading(slw_tracker_t *tracker, slw_signal_t signal, uint32_t time_ms,
                                      int32_t value);

// Tells the time while no reading comes. Only a device without any sampled signal needs it, and
// its night ends at the last time that it told.
slw_status_t slw_tracker_advance(slw_tracker_t *tracker, uint32_t time_ms);

// Hands out the next live stage, working until there is one. False once nothing is left to do.
// Stages wait in the storage, so none is missed; without storage, only the latest waits.
bool slw_tracker_poll(slw_tracker_t *tracker, slw_live_result_t *result);

// For a main loop that must not wait: works for about budget units of some 15 instructions, or
// stores one record. True if more is waiting; when it is false, poll returns at once.
bool slw_tracker_step(slw_tracker_t *tracker, uint32_t budget);

// Ends the night, and any watching. A night also ends by itself at longest_night_h, or while the
// storage still has room for its results.
slw_status_t slw_tracker_stop(slw_tracker_t *tracker, slw_stop_cause_t cause);

void slw_tracker_progress(const slw_tracker_t *tracker, slw_tracker_progress_t *progress);

// Dates the nights that began since the last reset, and those to come. Local time is offset_min
// ahead. If the clock shows that the power was off for over two hours, it ends the night.
void slw_tracker_set_clock(slw_tracker_t *tracker, uint32_t unix_s, int16_t offset_min);

// The calls below take a finished night's number, or SLW_LATEST_NIGHT, which first finishes a night
// that is being scored. They give SLW_ERR_NO_NIGHT, or a count of 0, if there is no such night.
enum { SLW_LATEST_NIGHT = 0x7FFFFFFF };

// The lowest number of a finished night above this one, or 0. No number is used twice.
uint32_t slw_tracker_next_night(slw_tracker_t *tracker, uint32_t after);

// Writes the final slw_stage_t of up to room epochs from first_epoch on, and returns how many.
size_t slw_tracker_stages(slw_tracker_t *tracker, uint32_t night, uint32_t first_epoch,
                          uint8_t *stages, size_t room);

slw_status_t slw_tracker_statistics(slw_tracker_t *tracker, uint32_t night,
                                    slw_sleep_statistics_t *statistics);

// Whether its stages can be trusted. SLW_ERR_VERSION if it has no verdict: the build that scored it
// had none, or its model was gone after a reset.
slw_status_t slw_tracker_verdict(slw_tracker_t *tracker, uint32_t night, slw_verdict_t *verdict);

// Copies up to room bytes of the night's log, and returns how many. `sleepwarp collect night.log`
// turns a whole one into EDF+ and a report.
size_t slw_tracker_read_log(slw_tracker_t *tracker, uint32_t night, uint32_t offset, uint8_t *bytes,
                            size_t room);

// Nothing else ever erases a night.
slw_status_t slw_tracker_erase(slw_tracker_t *tracker, uint32_t night);

#ifdef __cplusplus
}
#endif

#endif

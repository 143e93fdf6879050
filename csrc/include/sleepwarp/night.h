// Samples in, one feature row an epoch out. Rows never depend on how input or work was cut up.
#ifndef SLEEPWARP_NIGHT_H
#define SLEEPWARP_NIGHT_H

#include "sleepwarp/row.h"
#include "sleepwarp/warp.h"

#ifdef __cplusplus
extern "C" {
#endif

enum {
    SLW_MIN_RATE_MHZ = 1000, // slower sensors give timed readings: see readings.h
    SLW_MIN_ACCEL_RATE_MHZ = 10000,
    SLW_MIN_PPG_RATE_MHZ = 24000, // a sensor set to 25 Hz may run a little slow
    SLW_MIN_ECG_RATE_MHZ = 100000,
    SLW_MAX_RATE_MHZ = 4096000,
    SLW_MAX_SAMPLE = 8388607 // samples of any scale and offset fit within plus or minus this
};

typedef struct slw_night slw_night_t;

// The middle of a breath's top, in tenths of a second: that of the 10 Hz sample at peak_ds + 0.5.
// depth_q5 is its height over the trough before it, in input counts times 32.
typedef void (*slw_breath_fn)(void *context, uint32_t peak_ds, int32_t depth_q5);

// An R peak in the ECG, or the steepest point of an upstroke in the pulse wave.
typedef void (*slw_beat_fn)(void *context, uint32_t peak_ms);

// The activity that acceleration gave in an epoch that is no gap.
typedef void (*slw_counts_fn)(void *context, uint32_t epoch, uint32_t counts);

// Zero the struct, then set what you need: later versions add members whose default is zero.
typedef struct {
    uint32_t rate_mhz[SLW_MAX_SIGNALS]; // in millihertz, for each slw_signal_t; 0 without it
    const slw_kernel_t *kernel;         // optional; ignores the step budget while it searches
    slw_breath_fn on_breath;            // optional; called from slw_night_step
    void *context;
    slw_beat_fn on_beat;     // optional; called from push, skip or step
    slw_counts_fn on_counts; // likewise
    bool host_features;      // the caller fills in the model's features that the core lacks
    bool keeps_evidence;     // in the rows, for sleepwarp/verdict.h
} slw_night_config_t;

typedef enum {
    SLW_SATURATED_INPUT = 0,      // samples beyond SLW_MAX_SAMPLE
    SLW_SATURATED_ARITHMETIC = 1, // filter states and features at their limits
    SLW_SATURATED_TEMPLATE = 2    // samples clipped to int8 for DTW; normal during movement
} slw_saturation_t;

size_t slw_night_bytes(const slw_model_t *model, const slw_night_config_t *config);

// Starts a night in the arena, which may have any alignment and content. At least one signal that
// the model uses must have a rate; the features of the others stay missing. A signal that was left
// out of the build, as with -DSLW_NO_ECG, gives SLW_ERR_VERSION.
slw_status_t slw_night_open(const slw_model_t *model, const slw_night_config_t *config, void *arena,
                            size_t arena_bytes, slw_night_t **night);

// False for a signal that has no rate, that the model has no use for, or that another replaces.
bool slw_night_uses(const slw_night_t *night, slw_signal_t signal);

// Filters and buffers samples, and returns how many it took. It takes fewer only when step is more
// than 13 s behind, or this signal is over a minute ahead of another. It takes none after
// slw_night_finish, or for a signal that the night does not use.
//
// The rate of SLW_SIGNAL_BEATS is that of a clock, and a sample is its ticks from the last beat or
// skip to the next beat. Skip ticks when no beat has come for some seconds, so that time goes on.
// The rate of SLW_SIGNAL_ACCEL is that of each axis, and counts are of single values.
// Of SLW_SIGNAL_PPG only the changes are read, modulo 2^24. So push a sensor's counts as they come:
// up to 24 bits, signed or not, at any offset and either polarity.
size_t slw_night_push(slw_night_t *night, slw_signal_t signal, const int32_t *samples,
                      size_t count);

// Lets the time of count lost samples pass. Returns how many it took, as push does.
size_t slw_night_skip(slw_night_t *night, slw_signal_t signal, size_t count);

// Ends the input. A last epoch that is 27 s long or less is dropped.
void slw_night_finish(slw_night_t *night);

// Works until about budget units are spent; a unit is one cell of warping, some 15 instructions.
// Every call makes progress, even with a budget of 0. After SLW_READY, take the row to go on.
slw_progress_t slw_night_step(slw_night_t *night, uint32_t budget);

// Hands out rows in order, one for every epoch, gaps included. False when none is waiting.
bool slw_night_take_row(slw_night_t *night, slw_row_t *row);

uint32_t slw_night_saturations(const slw_night_t *night, slw_saturation_t kind);

#ifdef __cplusplus
}
#endif

#endif

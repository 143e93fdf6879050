// What all front ends have in common. Each kind offers the same five calls:
//
// - plan adds what it needs for a source.
// - open takes that from the arena, and returns the front end, which starts with its progress.
// - push is the cheap half. It takes samples, or lost ones for NULL, and returns how many it took.
// - epochs says how many its input has filled.
// - work does one work unit of the heavy half and returns its work, or 0 if there is none. Only
//   it may use the scratch, and it is done with that whenever it returns 0 or ends an epoch.
//
// The heavy half reads only whole epochs of input, so no result depends on when samples arrived.
#ifndef SLW_FRONTEND_FRONT_END_H
#define SLW_FRONTEND_FRONT_END_H

#include "base/parts.h"
#include "frontend/rows.h"
#include "sleepwarp/readings.h"

// The rough cost of a work unit that does next to nothing, in cells of warping.
enum { SLW_WORK_LITTLE = 30 };

// What a front end needs, summed over its parts before anything is opened.
typedef struct {
    size_t bytes;         // kept for the whole night
    size_t scratch_bytes; // only one part works at a time, so they all share one scratch
    uint32_t lag;         // how many epochs late its last feature is written
} slw_plan_t;

// For each piece that it will take from the arena.
void slw_plan_keep(slw_plan_t *plan, size_t bytes);

// The scratch is aligned, and holds anything at all when the part's turn begins.
void slw_plan_borrow(slw_plan_t *plan, size_t bytes);

void slw_plan_wait(slw_plan_t *plan, uint32_t epochs);

typedef struct {
    const slw_model_t *model;
    const slw_night_config_t *config;
    slw_signal_t signal;
    bool derives_heart_rate;
    void *scratch; // for open
} slw_source_t;

// Whether it comes as readings with their times, and this build takes those.
static inline bool slw_source_is_timed(const slw_source_t *source) {
    return SLW_HAS(READINGS) && source->signal >= SLW_SIGNAL_HEART_RATE &&
           source->signal <= SLW_SIGNAL_ACTIVITY &&
           source->config->rate_mhz[source->signal] == SLW_RATE_TIMED;
}

// Past the last epoch come empty ones, which flush the features that look ahead.
typedef struct {
    uint32_t epoch;  // in progress
    uint32_t lag;    // how many epochs a row waits for features that look ahead
    uint32_t epochs; // of the whole night, once finished
    bool finished;
} slw_front_progress_t;

static inline bool slw_progress_is_past_end(const slw_front_progress_t *progress) {
    return progress->finished && progress->epoch >= progress->epochs;
}

static inline bool slw_progress_is_flushed(const slw_front_progress_t *progress) {
    return progress->finished && progress->epoch >= progress->epochs + progress->lag;
}

static inline uint32_t slw_progress_complete_rows(const slw_front_progress_t *progress) {
    return progress->epoch > progress->lag ? progress->epoch - progress->lag : 0;
}

#endif

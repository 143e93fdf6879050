// The rows that are still being filled in. A feature that looks ahead arrives epochs late, so a
// row waits here until it is complete.
#ifndef SLW_FRONTEND_ROWS_H
#define SLW_FRONTEND_ROWS_H

#include "base/arena.h"
#include "base/entropy.h"
#include "model/layout.h"
#include "sleepwarp/row.h"

typedef struct {
    uint8_t quality;
    uint8_t level;
} slw_signal_state_t;

typedef struct {
    const slw_model_t *model;
    uint32_t columns;
    uint32_t signals;
    uint32_t depth;
    uint32_t taken;
    int16_t *values;
    slw_signal_state_t *states;
    uint32_t *saturations;
} slw_rows_t;

size_t slw_rows_bytes(const slw_model_t *model, uint32_t depth);
void slw_rows_init(slw_rows_t *rows, const slw_model_t *model, uint32_t depth,
                   uint32_t *saturations, slw_arena_t *arena);

// False also for an epoch before the first.
bool slw_rows_is_good(const slw_rows_t *rows, uint32_t epoch, slw_signal_t signal);

// The strength, in any unit, becomes the row's level.
void slw_rows_set_quality(slw_rows_t *rows, uint32_t epoch, slw_signal_t signal,
                          slw_quality_t quality, uint32_t strength);

// These do nothing for a feature that the model does not list, or whose signal is not good.
// Logarithms are stored as Q10.
void slw_rows_set(slw_rows_t *rows, uint32_t epoch, slw_feature_t feature, int32_t value);
void slw_rows_set_log(slw_rows_t *rows, uint32_t epoch, slw_feature_t feature, int32_t log_q12);
void slw_rows_set_entropy(slw_rows_t *rows, uint32_t epoch, slw_feature_t feature,
                          const slw_entropy_t *entropy);

// Copies the oldest row out and clears its place for the epoch that is depth later.
void slw_rows_take(slw_rows_t *rows, slw_row_t *row);

#endif

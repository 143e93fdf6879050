// The rows that are still being filled in. A feature that looks ahead arrives epochs late, so a
// row waits here until it is complete.
#ifndef SLW_FRONTEND_ROWS_H
#define SLW_FRONTEND_ROWS_H

#include "base/arena.h"
#include "base/entropy.h"
#include "base/parts.h"
#include "frontend/evidence.h"
#include "model/layout.h"
#include "sleepwarp/row.h"

typedef struct {
    uint8_t quality;
    uint8_t level;
} slw_signal_state_t;

typedef struct {
    const slw_model_t *model;
    uint8_t columns;
    uint8_t signals;
    uint16_t depth; // a little over the longest lookahead of a search, at most
    uint32_t taken;
    int16_t *values;
    slw_signal_state_t *states;
    uint32_t *saturations;
    uint32_t *evidence; // a word a row, or NULL if none is kept
} slw_rows_t;

size_t slw_rows_bytes(const slw_model_t *model, uint32_t depth);
void slw_rows_init(slw_rows_t *rows, const slw_model_t *model, uint32_t depth,
                   uint32_t *saturations, slw_arena_t *arena);

// Makes the rows carry evidence for the verdict. It takes slw_rows_evidence_bytes of the arena.
void slw_rows_keep_evidence(slw_rows_t *rows, slw_arena_t *arena);

static inline size_t slw_rows_evidence_bytes(uint32_t depth) {
    return slw_aligned(sizeof(uint32_t) * depth);
}

static inline bool slw_rows_have_evidence(const slw_rows_t *rows) {
    return SLW_HAS(VERDICT) && rows->evidence != NULL;
}

// The word of an epoch in progress, in rows that have evidence.
uint32_t *slw_rows_evidence(slw_rows_t *rows, uint32_t epoch);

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

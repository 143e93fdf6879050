// Puts stages in a possible order: Viterbi decoding with a fixed lag (docs/methods.md).
#ifndef SLW_SCORE_TRANSITIONS_H
#define SLW_SCORE_TRANSITIONS_H

#include "base/arena.h"
#include "model/transitions_layout.h"

// The states are the classes and, after them, the time before sleep.
enum { SLW_MAX_STATES = SLW_MAX_CLASSES + 1 };

typedef struct {
    const uint8_t *table;
    int32_t *pending; // a ring of span epochs: whether it is scored, its scores, and its votes
    uint32_t span;
    uint32_t oldest;
    uint32_t classes;
    uint32_t wake;  // its class, or none of them
    uint32_t state; // that the stages given so far lead to; SLW_MAX_STATES if any may follow
    int32_t paths_q16[SLW_MAX_STATES]; // the best path to each state, beside the best of all
} slw_transitions_t;

size_t slw_transitions_bytes(const slw_model_t *model, slw_role_t role);
slw_transitions_t *slw_transitions_open(const slw_model_t *model, slw_role_t role,
                                        slw_arena_t *arena);

// Takes the next epoch. Its scores are NULL if it is unscored.
void slw_transitions_add(slw_transitions_t *transitions, const int32_t *scores_q16,
                         const int32_t *thresholds_q16);

// Settles the epoch that is the lookahead before the last one added: gives its scores, and returns
// its class, or -1 if it is unscored. Call it once after each epoch from then on.
int32_t slw_transitions_decide(slw_transitions_t *transitions, int32_t *scores_q16);

#endif

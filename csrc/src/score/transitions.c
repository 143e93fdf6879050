// A vote is a class's score plus its threshold, less the epoch's highest. With votes of -64 nats at
// least and weights within 32, the longest lookahead sums to under 2^29 in Q16. A path that falls
// 2^29 behind is dropped, so nothing here can overflow.
#include "score/transitions.h"

#include "base/fixed.h"

enum { LEAST_VOTE_Q16 = -64 * 65536, NO_PATH = -(1 << 30), FURTHEST_BEHIND_Q16 = -(1 << 29) };

static size_t pending_epochs_bytes(const slw_model_t *model, slw_role_t role) {
    return sizeof(int32_t) * (slw_transitions_lookahead(model, role) + 1) *
           (1 + 2 * slw_model_class_count(model));
}

size_t slw_transitions_bytes(const slw_model_t *model, slw_role_t role) {
    return slw_aligned(sizeof(slw_transitions_t)) + slw_aligned(pending_epochs_bytes(model, role));
}

// At the start and after an unscored epoch: once sleep has begun, any stage may follow.
static void restart_paths(slw_transitions_t *transitions) {
    const bool before_sleep = transitions->state == transitions->classes;
    for (uint32_t state = 0; state <= transitions->classes; state++) {
        transitions->paths_q16[state] =
            (state == transitions->classes) == before_sleep ? 0 : NO_PATH;
    }
    transitions->state = before_sleep ? transitions->classes : SLW_MAX_STATES;
}

slw_transitions_t *slw_transitions_open(const slw_model_t *model, slw_role_t role,
                                        slw_arena_t *arena) {
    slw_transitions_t *transitions = slw_arena_take(arena, sizeof(slw_transitions_t));
    transitions->pending = slw_arena_take(arena, pending_epochs_bytes(model, role));
    transitions->table = slw_transitions_table(model, role);
    transitions->span = slw_transitions_lookahead(model, role) + 1;
    transitions->state = transitions->classes = slw_model_class_count(model);
    while (transitions->wake < transitions->classes &&
           slw_model_class(model, transitions->wake) != SLW_STAGE_WAKE) {
        transitions->wake++;
    }
    restart_paths(transitions);
    return transitions;
}

// So many epochs after the oldest that is pending.
static int32_t *pending_epoch(const slw_transitions_t *transitions, uint32_t later) {
    const size_t slot = slw_umod(transitions->oldest + later, transitions->span);
    return transitions->pending + slot * (1 + 2 * transitions->classes);
}

static int32_t *votes_of(const slw_transitions_t *transitions, int32_t *epoch) {
    return epoch + 1 + transitions->classes;
}

void slw_transitions_add(slw_transitions_t *transitions, const int32_t *scores_q16,
                         const int32_t *thresholds_q16) {
    int32_t *epoch = pending_epoch(transitions, 0);
    transitions->oldest = slw_umod(transitions->oldest + 1, transitions->span);
    epoch[0] = scores_q16 != NULL;
    if (scores_q16 == NULL) {
        return;
    }
    int64_t highest = INT64_MIN;
    for (uint32_t i = 0; i < transitions->classes; i++) {
        const int64_t sum = (int64_t)scores_q16[i] + thresholds_q16[i];
        highest = sum > highest ? sum : highest;
    }
    for (uint32_t i = 0; i < transitions->classes; i++) {
        const int64_t vote = (int64_t)scores_q16[i] + thresholds_q16[i] - highest;
        epoch[1 + i] = scores_q16[i];
        votes_of(transitions, epoch)[i] = vote > LEAST_VOTE_Q16 ? (int32_t)vote : LEAST_VOTE_Q16;
    }
}

static int32_t step_q10(const slw_transitions_t *transitions, uint32_t state, uint32_t to) {
    return slw_get_i16(transitions->table + (size_t)2 * (state * transitions->classes + to));
}

static bool may_follow(const slw_transitions_t *transitions, uint32_t state, uint32_t to) {
    return state == SLW_MAX_STATES || step_q10(transitions, state, to) != SLW_FORBIDDEN;
}

static uint32_t state_after(const slw_transitions_t *transitions, uint32_t state, uint32_t to) {
    return state == transitions->classes && to == transitions->wake ? state : to;
}

// The best way on from each state of the oldest epoch, as far as the next unscored one.
static void look_ahead(const slw_transitions_t *transitions, int32_t *ahead_q16) {
    const uint32_t classes = transitions->classes;
    uint32_t last = 0;
    while (last + 1 < transitions->span && pending_epoch(transitions, last + 1)[0] != 0) {
        last++;
    }
    for (uint32_t state = 0; state <= classes; state++) {
        ahead_q16[state] = 0;
    }
    for (; last > 0; last--) {
        const int32_t *votes_q16 = votes_of(transitions, pending_epoch(transitions, last));
        int32_t later_q16[SLW_MAX_STATES];
        for (uint32_t state = 0; state <= classes; state++) {
            later_q16[state] = ahead_q16[state];
        }
        for (uint32_t state = 0; state <= classes; state++) {
            int32_t best_q16 = NO_PATH;
            for (uint32_t to = 0; to < classes; to++) {
                const int32_t weight_q10 = step_q10(transitions, state, to);
                if (weight_q10 != SLW_FORBIDDEN) {
                    best_q16 =
                        slw_max(best_q16, weight_q10 * 64 + votes_q16[to] +
                                              later_q16[state_after(transitions, state, to)]);
                }
            }
            ahead_q16[state] = best_q16;
        }
    }
}

// Extends the paths by the oldest epoch, and gives the best whole path through each of its classes.
static void extend_paths(slw_transitions_t *transitions, int32_t *through_q16) {
    const uint32_t classes = transitions->classes;
    const int32_t *votes_q16 = votes_of(transitions, pending_epoch(transitions, 0));
    int32_t ahead_q16[SLW_MAX_STATES];
    int32_t extended_q16[SLW_MAX_STATES];
    int32_t best_q16 = NO_PATH;
    look_ahead(transitions, ahead_q16);
    for (uint32_t state = 0; state <= classes; state++) {
        extended_q16[state] = through_q16[state] = NO_PATH;
    }
    for (uint32_t state = 0; state <= classes; state++) {
        for (uint32_t to = 0; to < classes && transitions->paths_q16[state] != NO_PATH; to++) {
            if (may_follow(transitions, state, to)) {
                const uint32_t next = state_after(transitions, state, to);
                const int32_t path_q16 = transitions->paths_q16[state] +
                                         step_q10(transitions, state, to) * 64 + votes_q16[to];
                extended_q16[next] = slw_max(extended_q16[next], path_q16);
                through_q16[to] = slw_max(through_q16[to], path_q16 + ahead_q16[next]);
                best_q16 = slw_max(best_q16, path_q16);
            }
        }
    }
    for (uint32_t state = 0; state <= classes; state++) {
        const int32_t behind_q16 = extended_q16[state] - best_q16;
        transitions->paths_q16[state] = behind_q16 > FURTHEST_BEHIND_Q16 ? behind_q16 : NO_PATH;
    }
}

// The best path may have left the stages already given. If its class cannot follow those, this
// takes the best class that leads to it, or failing that the best that can follow.
static uint32_t choose_class(const slw_transitions_t *transitions, const int32_t *through_q16) {
    uint32_t best = 0;
    for (uint32_t i = 1; i < transitions->classes; i++) {
        best = through_q16[i] > through_q16[best] ? i : best;
    }
    uint32_t chosen = 0;
    uint32_t chosen_rank = 0;
    for (uint32_t i = 0; i < transitions->classes; i++) {
        if (may_follow(transitions, transitions->state, i)) {
            const uint32_t next = state_after(transitions, transitions->state, i);
            const uint32_t rank = may_follow(transitions, next, best) ? 2 : 1;
            if (rank > chosen_rank ||
                (rank == chosen_rank && through_q16[i] > through_q16[chosen])) {
                chosen = i;
                chosen_rank = rank;
            }
        }
    }
    return chosen;
}

int32_t slw_transitions_decide(slw_transitions_t *transitions, int32_t *scores_q16) {
    const int32_t *epoch = pending_epoch(transitions, 0);
    if (epoch[0] == 0) {
        restart_paths(transitions);
        return -1;
    }
    int32_t through_q16[SLW_MAX_STATES];
    extend_paths(transitions, through_q16);
    const uint32_t chosen = choose_class(transitions, through_q16);
    transitions->state = state_after(transitions, transitions->state, chosen);
    for (uint32_t i = 0; i < transitions->classes; i++) {
        scores_q16[i] = epoch[1 + i];
    }
    return (int32_t)chosen;
}

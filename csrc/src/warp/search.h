// The streaming nearest-series search. Each new series is compared once with each earlier one in
// the window, and that cost serves both, so a two-sided window stores only one side.
// A series is named by its age: 0 is the newest.
#ifndef SLW_WARP_SEARCH_H
#define SLW_WARP_SEARCH_H

#include "sleepwarp/warp.h"
#include "warp/pair.h"

typedef struct {
    uint32_t cost;  // SLW_COST_INFINITE while there is no match
    uint32_t index; // of the match, counting every series added
} slw_match_t;

typedef enum {
    SLW_SEARCH_IDLE,
    SLW_SEARCH_GUESS, // which series is the likeliest match
    SLW_SEARCH_COSTS,
    SLW_SEARCH_STEPS
} slw_search_phase_t;

typedef struct {
    slw_search_phase_t phase;
    slw_search_shape_t shape;
    const slw_kernel_t *kernel;
    void *kernel_scratch;
    int8_t *series;       // a ring of window + 1
    uint8_t *present;     // a bit for each of those
    slw_range_t *ranges;  // by age, in the scratch
    slw_match_t *matches; // a ring of lookahead + 1: older ones are final, and have been read
    uint16_t *steps;      // their path lengths, 0 while due, if the opener gives a place for them
    uint32_t newest_slot;
    uint32_t newest_match;
    uint32_t added;
    uint32_t age;       // where the current phase has got to
    uint32_t likeliest; // an age
    uint32_t least_unlikeness;
    slw_pair_t pair;
} slw_search_t;

// A kernel replaces the whole of guessing and costs: it offers every cost within its limit.
struct slw_kernel {
    const char *name;
    size_t (*scratch_bytes)(const slw_search_shape_t *shape);
    void (*sweep)(slw_search_t *search);
};

bool slw_search_shape_is_valid(const slw_search_shape_t *shape);

// The scratch is free for other uses while the search is idle.
size_t slw_search_scratch_bytes(const slw_search_shape_t *shape, const slw_kernel_t *kernel);
size_t slw_search_bytes(const slw_search_shape_t *shape, const slw_kernel_t *kernel);
slw_search_t *slw_search_open(const slw_search_shape_t *shape, const slw_kernel_t *kernel,
                              void *scratch, slw_arena_t *arena);

// Adds a series, or a gap, to an idle search. The caller fills what it returns before any work.
int8_t *slw_search_add(slw_search_t *search, bool present);

// Returns the work done: 0 once the search is idle.
uint32_t slw_search_work(slw_search_t *search, uint32_t budget);

// Up to the age of shape.lookahead, where it is final in an idle search.
slw_match_t *slw_search_match(const slw_search_t *search, uint32_t age);

static inline uint16_t *slw_search_steps(const slw_search_t *search, const slw_match_t *match) {
    return &search->steps[match - search->matches];
}

// False for a gap, and for an age before the first series.
bool slw_search_has(const slw_search_t *search, uint32_t age);
int8_t *slw_search_series(const slw_search_t *search, uint32_t age);

// A cost above this improves neither the newest series nor the one of this age.
uint32_t slw_search_limit(const slw_search_t *search, uint32_t age);
void slw_search_offer(slw_search_t *search, uint32_t age, uint32_t cost);

#endif

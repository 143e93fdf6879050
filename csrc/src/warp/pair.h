// Warps one pair of series a row at a time, visiting only cells that can stay within a limit.
#ifndef SLW_WARP_PAIR_H
#define SLW_WARP_PAIR_H

#include "base/arena.h"

// More than any real cost, with room to add a whole path to it.
#define SLW_COST_INFINITE 0x40000000U

typedef struct {
    uint32_t length;
    uint32_t band;
    uint32_t *costs; // the previous row, overwritten in place
    uint16_t *steps;
    const int8_t *a;
    const int8_t *b;
    uint32_t limit;
    uint32_t row;
    uint32_t first; // the previous row's columns first to end - 1 hold all its live cells
    uint32_t end;
    bool absolute; // a cell costs the size of its difference, not the square
    bool count_steps;
    bool running;
    uint32_t cost;       // once not running: exact if within the limit, else SLW_COST_INFINITE
    uint32_t path_steps; // with count_steps
} slw_pair_t;

size_t slw_pair_bytes(uint32_t length);
void slw_pair_init(slw_pair_t *pair, uint32_t length, uint32_t band, slw_arena_t *arena);

// The limit is under SLW_COST_INFINITE.
void slw_pair_start(slw_pair_t *pair, const int8_t *a, const int8_t *b, uint32_t limit,
                    bool count_steps);

// Computes at least one row, and more while the budget lasts. Returns the work done.
uint32_t slw_pair_run(slw_pair_t *pair, uint32_t budget);

#endif

#include "warp/pair.h"

#include "base/fixed.h"
#include "sleepwarp/warp.h"

enum { ROW_OVERHEAD = 4 }; // in cells

size_t slw_pair_bytes(uint32_t length) {
    return slw_aligned(length * sizeof(uint32_t)) + slw_aligned(length * sizeof(uint16_t));
}

void slw_pair_init(slw_pair_t *pair, uint32_t length, uint32_t band, slw_arena_t *arena) {
    pair->length = length;
    pair->band = band;
    pair->costs = slw_arena_take(arena, length * sizeof(uint32_t));
    pair->steps = slw_arena_take(arena, length * sizeof(uint16_t));
    pair->absolute = false;
    pair->running = false;
}

void slw_pair_start(slw_pair_t *pair, const int8_t *a, const int8_t *b, uint32_t limit,
                    bool count_steps) {
    pair->a = a;
    pair->b = b;
    pair->limit = limit;
    pair->count_steps = count_steps;
    pair->row = 0;
    pair->first = 0;
    pair->end = 0;
    pair->running = true;
    pair->cost = SLW_COST_INFINITE;
    pair->path_steps = 0;
}

static inline uint32_t squared_distance(int32_t a, int32_t b) {
    return (uint32_t)((a - b) * (a - b));
}

static inline uint32_t distance(const slw_pair_t *pair, int32_t a, int32_t b) {
    return pair->absolute ? slw_abs(a - b) : squared_distance(a, b);
}

// The hot loop of the whole core on a microcontroller.
static void fill_costs(const slw_pair_t *pair, uint32_t start, uint32_t end, uint32_t diagonal) {
    const int32_t sample = pair->a[pair->row];
    const int8_t *other = pair->b + start;
    uint32_t *cell = pair->costs + start;
    const uint32_t *stop = pair->costs + end;
    uint32_t left = SLW_COST_INFINITE;
    do {
        const uint32_t up = *cell;
        left = slw_umin(slw_umin(diagonal, up), left) + squared_distance(sample, *other++);
        *cell++ = left;
        diagonal = up;
    } while (cell != stop);
}

// Orders cells by cost and then by path length, so the length is the same with a and b swapped.
static inline uint64_t ranked(uint32_t cost, uint32_t steps) {
    return (uint64_t)cost << 32 | steps;
}

static void fill_costs_and_steps(const slw_pair_t *pair, uint32_t start, uint32_t end,
                                 uint32_t diagonal_cost) {
    const int32_t sample = pair->a[pair->row];
    uint64_t diagonal = ranked(diagonal_cost, start > 0 ? pair->steps[start - 1] : 0U);
    uint64_t left = ranked(SLW_COST_INFINITE, 0);
    for (uint32_t j = start; j < end; j++) {
        const uint64_t up = ranked(pair->costs[j], pair->steps[j]);
        left = up < left ? up : left;
        left = diagonal < left ? diagonal : left;
        left += ranked(distance(pair, sample, pair->b[j]), 1);
        pair->costs[j] = (uint32_t)(left >> 32);
        pair->steps[j] = (uint16_t)left;
        diagonal = up;
    }
}

// Past the previous row's live cells, the only way in is from the left.
static uint32_t extend_row(const slw_pair_t *pair, uint32_t end, uint32_t band_end) {
    const int32_t sample = pair->a[pair->row];
    for (; end < band_end && pair->costs[end - 1] <= pair->limit; end++) {
        pair->costs[end] = pair->costs[end - 1] + distance(pair, sample, pair->b[end]);
        pair->steps[end] = (uint16_t)(pair->steps[end - 1] + 1U);
    }
    return end;
}

static uint32_t advance_row(slw_pair_t *pair) {
    uint32_t *costs = pair->costs;
    const uint32_t band_end = slw_umin(pair->row + pair->band + 1, pair->length);
    uint32_t start = pair->first;
    uint32_t end = pair->end;
    uint32_t diagonal = pair->row == 0 ? 0 : SLW_COST_INFINITE;
    if (start + pair->band < pair->row) {
        diagonal = costs[start++];
    }
    if (end < band_end) {
        costs[end++] = SLW_COST_INFINITE;
    }
    const bool slow = pair->count_steps || pair->absolute; // the hot loop only squares
    if (slow) {
        fill_costs_and_steps(pair, start, end, diagonal);
    } else {
        fill_costs(pair, start, end, diagonal);
    }
    end = extend_row(pair, end, band_end);

    const uint32_t work = end - start + ROW_OVERHEAD;
    while (start < end && costs[start] > pair->limit) {
        start++;
    }
    while (start < end && costs[end - 1] > pair->limit) {
        end--;
    }
    pair->first = start;
    pair->end = end;
    pair->row++;
    return slow ? 2 * work : work;
}

uint32_t slw_pair_run(slw_pair_t *pair, uint32_t budget) {
    uint32_t work = 0;
    do {
        work += advance_row(pair);
        pair->running = pair->first < pair->end && pair->row < pair->length;
    } while (pair->running && work < budget);
    if (pair->row == pair->length && pair->first < pair->end && pair->end == pair->length) {
        pair->cost = pair->costs[pair->length - 1];
        pair->path_steps = pair->steps[pair->length - 1];
    }
    return work;
}

size_t slw_warp_bytes(uint32_t length) {
    return SLW_ALIGNMENT + slw_pair_bytes(length);
}

slw_status_t slw_warp(const int8_t *a, const int8_t *b, uint32_t length, uint32_t band, void *arena,
                      size_t arena_bytes, uint32_t *cost, uint32_t *steps) {
    if (length > SLW_WARP_MAX_LENGTH || band >= length) {
        return SLW_ERR_ARGUMENT;
    }
    if (arena == NULL || arena_bytes < slw_warp_bytes(length)) {
        return SLW_ERR_MEMORY;
    }
    slw_arena_t pieces = {arena};
    slw_pair_t pair;
    slw_pair_init(&pair, length, band, &pieces);
    slw_pair_start(&pair, a, b, SLW_COST_INFINITE - 1, true);
    (void)slw_pair_run(&pair, UINT32_MAX);
    *cost = pair.cost;
    *steps = pair.path_steps;
    return SLW_OK;
}

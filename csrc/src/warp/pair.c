#include "warp/pair.h"

#include "base/fixed.h"
#include "sleepwarp/warp.h"
#include "warp/lanes.h"

enum { ROW_OVERHEAD = 6 }; // in cells

const slw_range_t slw_any_range = {INT8_MIN, INT8_MAX};

void slw_range_measure(const int8_t *series, uint32_t length, slw_range_t *range) {
    const int8_t *stop = series + length;
    int32_t low = *series;
    int32_t high = low;
    do {
        const int32_t value = *series++;
        if (value > high) {
            high = value;
        } else if (value < low) {
            low = value;
        }
    } while (series != stop);
    range->low = (int8_t)low;
    range->high = (int8_t)high;
}

size_t slw_pair_bytes(uint32_t length) {
    return slw_aligned(length * (sizeof(uint32_t) + sizeof(uint16_t)));
}

void slw_pair_init(slw_pair_t *pair, uint32_t length, uint32_t band, void *scratch) {
    pair->length = length;
    pair->band = band;
    pair->costs = scratch;
    pair->absolute = false;
}

// The shift leaves only the sign.
static inline uint32_t distance(const slw_pair_t *pair, int32_t difference) {
    return (uint32_t)(difference * (pair->absolute ? difference >> 16 | 1 : difference));
}

// A path crosses every row, and there it pays at least the way from the row's sample to the range
// of the other series (Yi et al., 1998). Count is 1 or more.
static uint32_t least_cost(const slw_pair_t *pair, const int8_t *samples, uint32_t count,
                           const slw_range_t *other) {
    const int32_t low = other->low;
    const int32_t width = other->high - low;
    const int8_t *stop = samples + count;
    uint32_t sum = 0;
    do {
        const int32_t above_low = *samples++ - low;
        if ((uint32_t)above_low > (uint32_t)width) {
            sum += distance(pair, above_low < 0 ? above_low : above_low - width);
        }
    } while (samples != stop);
    return sum;
}

// The last row's share: its path ends in the corner.
static uint32_t last_cost(const slw_pair_t *pair) {
    return distance(pair, pair->a[pair->length - 1] - pair->b[pair->length - 1]);
}

SLW_NOINLINE static uint32_t bound(const slw_pair_t *pair, const int8_t *series,
                                   const slw_range_t *own, const slw_range_t *other) {
    const bool sticks_out = own->low < other->low || own->high > other->high;
    return sticks_out && pair->length > 1 ? least_cost(pair, series, pair->length - 1, other) : 0;
}

// The cost is the same either way round, so the rows go to the series with the higher bound.
uint32_t slw_pair_start(slw_pair_t *pair, const int8_t *a, const slw_range_t *of_a, const int8_t *b,
                        const slw_range_t *of_b, uint32_t limit) {
    const uint32_t rows_of_a = bound(pair, a, of_a, of_b);
    const uint32_t rows_of_b = rows_of_a <= limit ? bound(pair, b, of_b, of_a) : 0;
    const bool swaps = rows_of_b > rows_of_a;
    pair->a = swaps ? b : a;
    pair->b = swaps ? a : b;
    pair->range.low = (swaps ? of_a : of_b)->low;
    pair->range.high = (swaps ? of_a : of_b)->high;
    const uint32_t least = slw_umax(rows_of_a, rows_of_b) + last_cost(pair);
    pair->running = least <= limit;
    pair->fits_16_bits = limit < UINT16_MAX;
    pair->limit = limit - least;
    pair->row = 0;
    pair->first = 0;
    pair->end = 0;
    return pair->length;
}

// What is left to fill of a row: its columns, and the costs beside the first of them.
typedef struct {
    uint32_t start;
    uint32_t end;
    uint32_t diagonal;
    uint32_t left;
} span_t;

// The hot loop of the whole core on a microcontroller.
static void fill_costs(const slw_pair_t *pair, const span_t *span) {
    const int32_t sample = pair->a[pair->row];
    const int8_t *other = pair->b + span->start;
    uint32_t *cell = pair->costs + span->start;
    const uint32_t *stop = pair->costs + span->end;
    uint32_t diagonal = span->diagonal;
    uint32_t left = span->left;
    do {
        const uint32_t up = *cell;
        const int32_t difference = sample - *other++;
        left = slw_umin(slw_umin(diagonal, up), left) + (uint32_t)(difference * difference);
        *cell++ = left;
        diagonal = up;
    } while (cell != stop);
}

// Orders cells by cost and then by path length, so the length is the same with a and b swapped.
static inline uint64_t ranked(uint32_t cost, uint32_t steps) {
    return (uint64_t)cost << 32 | steps;
}

static void fill_costs_and_steps(const slw_pair_t *pair, const span_t *span) {
    const int32_t sample = pair->a[pair->row];
    uint16_t *steps = slw_pair_steps(pair);
    uint64_t diagonal = ranked(span->diagonal, span->start > 0 ? steps[span->start - 1] : 0U);
    uint64_t left = ranked(SLW_COST_INFINITE, 0);
    for (uint32_t j = span->start; j < span->end; j++) {
        const uint64_t up = ranked(pair->costs[j], steps[j]);
        left = up < left ? up : left;
        left = diagonal < left ? diagonal : left;
        left += ranked(distance(pair, sample - pair->b[j]), 1);
        pair->costs[j] = (uint32_t)(left >> 32);
        steps[j] = (uint16_t)left;
        diagonal = up;
    }
}

// Past the previous row's live cells, the only way in is from the left.
static uint32_t end_row(slw_pair_t *pair, uint32_t end) {
    const uint32_t band_end = slw_umin(pair->row + pair->band + 1, pair->length);
    const int32_t sample = pair->a[pair->row];
    uint16_t *steps = slw_pair_steps(pair);
    for (uint32_t left = pair->costs[end - 1]; end < band_end && left <= pair->limit; end++) {
        left += distance(pair, sample - pair->b[end]);
        pair->costs[end] = left;
        steps[end] = (uint16_t)(steps[end - 1] + 1U);
    }
    pair->row++;
    return end;
}

// The row may go a column further than the last, and regains its share of the bound.
static uint32_t begin_row(slw_pair_t *pair, uint32_t end) {
    if (end < pair->length) {
        pair->costs[end++] = SLW_COST_INFINITE;
    }
    pair->limit += pair->row + 1 < pair->length
                       ? least_cost(pair, pair->a + pair->row, 1, &pair->range)
                       : last_cost(pair);
    return end;
}

#ifdef SLW_HAS_LANES
// Fills a row and most of the next, and leaves the rest of that as the span.
static void fill_two_rows(slw_pair_t *pair, span_t *span) {
    const uint32_t diagonals = slw_umin(span->diagonal, SLW_LANE_DEAD) | SLW_LANE_DEAD << 16;
    uint32_t *cell = pair->costs + span->start;
    slw_lanes_t lanes = {UINT32_MAX, diagonals, 0, pair->a + pair->row, pair->b + span->start,
                         cell};
    if (span->start + pair->band ==
        pair->row) { // the lower row's first cell is outside the Sakoe-Chiba band
        slw_lanes_advance(&lanes, cell + 2);
        lanes.left |= SLW_LANE_DEAD << 16;
        pair->first++;
    }
    slw_lanes_advance(&lanes, pair->costs + span->end);
    span->start = span->end - 1;
    pair->costs[span->start] = lanes.left & SLW_LANE_DEAD;
    span->left = lanes.left >> 16;
    span->diagonal = lanes.diagonal >> 16;
    span->end = begin_row(pair, end_row(pair, span->end));
}
#endif

static void keep_live_cells(slw_pair_t *pair, uint32_t end) {
    uint32_t first = pair->first;
    while (first < end && pair->costs[first] > pair->limit) {
        first++;
    }
    while (first < end && pair->costs[end - 1] > pair->limit) {
        end--;
    }
    pair->first = first;
    pair->end = end;
}

static uint32_t advance(slw_pair_t *pair) {
    span_t span;
    span.left = SLW_COST_INFINITE;
    span.diagonal = pair->row == 0 ? 0 : SLW_COST_INFINITE;
    if (pair->first + pair->band < pair->row) {
        span.diagonal = pair->costs[pair->first++];
    }
    span.start = pair->first;
    span.end = begin_row(pair, pair->end);
    uint32_t work = span.end - span.start + ROW_OVERHEAD;
    if (pair->count_steps || pair->absolute) { // the hot loop only squares
        fill_costs_and_steps(pair, &span);
        work *= 3;
    } else {
#ifdef SLW_HAS_LANES
        if (pair->fits_16_bits && span.end - span.start > 2 && pair->row + 1 < pair->length) {
            fill_two_rows(pair, &span);
            work += work / 2;
        }
#endif
        fill_costs(pair, &span);
    }
    keep_live_cells(pair, end_row(pair, span.end));
    return work;
}

uint32_t slw_pair_run(slw_pair_t *pair, uint32_t budget) {
    uint32_t work = 0;
    do {
        work += advance(pair);
        pair->running = pair->first < pair->end && pair->row < pair->length;
    } while (pair->running && work < budget);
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
    slw_pair_init(&pair, length, band, slw_arena_take(&pieces, slw_pair_bytes(length)));
    pair.count_steps = true;
    (void)slw_pair_start(&pair, a, &slw_any_range, b, &slw_any_range, SLW_COST_INFINITE - 1);
    (void)slw_pair_run(&pair, UINT32_MAX);
    *cost = slw_pair_cost(&pair);
    *steps = slw_pair_steps(&pair)[length - 1];
    return SLW_OK;
}

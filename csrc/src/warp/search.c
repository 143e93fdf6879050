#include "warp/search.h"

#include "base/fixed.h"

enum { WORK_CANDIDATE = 8 }; // in cells

bool slw_search_shape_is_valid(const slw_search_shape_t *shape) {
    return shape->length <= SLW_WARP_MAX_LENGTH && shape->band < shape->length &&
           shape->window >= 1 && shape->window <= SLW_WARP_MAX_WINDOW &&
           shape->lookahead <= shape->window;
}

// A spare word, the pair's, and the ranges, of which a kernel has no need.
size_t slw_search_scratch_bytes(const slw_search_shape_t *shape, const slw_kernel_t *kernel) {
    return slw_aligned(sizeof(uint32_t) + slw_pair_bytes(shape->length) +
                       (kernel == NULL ? (shape->window + 1) * sizeof(slw_range_t) : 0));
}

static size_t ring_bytes(const slw_search_shape_t *shape) {
    return ((size_t)shape->window + 1) * shape->length + shape->window / 8 + 1;
}

size_t slw_search_bytes(const slw_search_shape_t *shape, const slw_kernel_t *kernel) {
    return slw_aligned(sizeof(slw_search_t)) + slw_aligned(ring_bytes(shape)) +
           slw_aligned((shape->lookahead + 1) * sizeof(slw_match_t)) +
           (kernel != NULL ? slw_aligned(kernel->scratch_bytes(shape)) : 0);
}

slw_search_t *slw_search_open(const slw_search_shape_t *shape, const slw_kernel_t *kernel,
                              void *scratch, slw_arena_t *arena) {
    slw_search_t *search = slw_arena_take(arena, sizeof(slw_search_t));
    search->shape.length = shape->length;
    search->shape.band = shape->band;
    search->shape.window = shape->window;
    search->shape.lookahead = shape->lookahead;
    search->kernel = kernel;
    search->present = slw_arena_take(arena, ring_bytes(shape));
    search->series = (int8_t *)search->present + shape->window / 8 + 1;
    scratch = (uint32_t *)scratch + 1;
    search->ranges = (slw_range_t *)((uint8_t *)scratch + slw_pair_bytes(shape->length));
    search->matches = slw_arena_take(arena, (shape->lookahead + 1) * sizeof(slw_match_t));
    slw_pair_init(&search->pair, shape->length, shape->band, scratch);
    if (kernel != NULL) {
        search->kernel_scratch = slw_arena_take(arena, kernel->scratch_bytes(shape));
    }
    return search;
}

// In a ring whose last place is given.
static size_t place_of(uint32_t newest, uint32_t last, uint32_t age) {
    return age <= newest ? newest - age : newest + last + 1 - age;
}

slw_match_t *slw_search_match(const slw_search_t *search, uint32_t age) {
    return &search->matches[place_of(search->newest_match, search->shape.lookahead, age)];
}

bool slw_search_has(const slw_search_t *search, uint32_t age) {
    const size_t slot = place_of(search->newest_slot, search->shape.window, age);
    return ((uint32_t)search->present[slot / 8] >> slot % 8 & 1U) != 0;
}

int8_t *slw_search_series(const slw_search_t *search, uint32_t age) {
    return &search->series[place_of(search->newest_slot, search->shape.window, age) *
                           search->shape.length];
}

int8_t *slw_search_add(slw_search_t *search, bool present) {
    const slw_search_shape_t *shape = &search->shape;
    search->newest_slot = search->newest_slot < shape->window ? search->newest_slot + 1 : 0;
    search->newest_match = search->newest_match < shape->lookahead ? search->newest_match + 1 : 0;
    search->added++;
    slw_search_match(search, 0)->cost = SLW_COST_INFINITE;
    if (slw_search_has(search, 0) != present) {
        search->present[search->newest_slot / 8] ^= (uint8_t)(1U << search->newest_slot % 8);
    }
    search->phase = present ? SLW_SEARCH_GUESS : SLW_SEARCH_IDLE;
    search->age = 0;
    return slw_search_series(search, 0);
}

uint32_t slw_search_limit(const slw_search_t *search, uint32_t age) {
    uint32_t limit = slw_search_match(search, 0)->cost;
    if (age <= search->shape.lookahead) {
        limit = slw_umax(limit, slw_search_match(search, age)->cost);
    }
    return slw_umin(limit, SLW_COST_INFINITE - 1);
}

static void improve(slw_search_t *search, uint32_t age, uint32_t index, uint32_t cost) {
    slw_match_t *match = slw_search_match(search, age);
    if (cost < match->cost || (cost == match->cost && index < match->index)) {
        match->cost = cost;
        match->index = index;
        if (search->steps != NULL) {
            *slw_search_steps(search, match) = 0;
        }
    }
}

void slw_search_offer(slw_search_t *search, uint32_t age, uint32_t cost) {
    const uint32_t newest = search->added - 1;
    improve(search, 0, newest - age, cost);
    if (age <= search->shape.lookahead) {
        improve(search, age, newest, cost);
    }
}

// Goes on to the next age, and after the last to the next phase.
SLW_NOINLINE static void move_on(slw_search_t *search, uint32_t last_age, slw_search_phase_t next) {
    if (search->age++ == last_age) {
        search->phase = next != SLW_SEARCH_STEPS || search->steps != NULL ? next : SLW_SEARCH_IDLE;
        search->age = 0;
    }
}

static uint32_t square(int32_t value) {
    return (uint32_t)(value * value);
}

// A good first match prunes the rest. Every path pays for both ends, and for both extremes.
static uint32_t guess(slw_search_t *search) {
    const uint32_t last = search->shape.length - 1;
    const int8_t *a = slw_search_series(search, 0);
    const int8_t *b = slw_search_series(search, search->age);
    const slw_range_t *of_a = search->ranges;
    slw_range_t *of_b = &search->ranges[search->age];
    slw_range_measure(b, last + 1, of_b);
    const uint32_t unlikeness =
        square(a[0] - b[0]) + square(a[last] - b[last]) +
        2 * (square(of_a->low - of_b->low) + square(of_a->high - of_b->high));
    if (search->age == 0 || unlikeness < search->least_unlikeness) {
        search->least_unlikeness = search->age > 0 ? unlikeness : UINT32_MAX;
        search->likeliest = search->age;
    }
    return last / 2;
}

static uint32_t work_on_guess(slw_search_t *search) {
    const uint32_t work = slw_search_has(search, search->age) ? guess(search) : 0;
    move_on(search, search->shape.window, SLW_SEARCH_COSTS);
    return work + WORK_CANDIDATE;
}

static uint32_t sweep(slw_search_t *search) {
    search->kernel->sweep(search);
    move_on(search, 0, SLW_SEARCH_STEPS);
    return search->shape.window * search->shape.length;
}

// Starts the pair of the newest series and another, or goes on with it.
static uint32_t warp(slw_search_t *search, uint32_t age, uint32_t limit, uint32_t budget) {
    slw_pair_t *pair = &search->pair;
    pair->count_steps = search->phase == SLW_SEARCH_STEPS;
    if (pair->running) {
        return slw_pair_run(pair, budget);
    }
    const bool has_ranges = search->kernel == NULL;
    return slw_pair_start(
        pair, slw_search_series(search, 0), has_ranges ? search->ranges : &slw_any_range,
        slw_search_series(search, age), has_ranges ? &search->ranges[age] : &slw_any_range, limit);
}

// The likeliest takes the place of age 0. After it, neighbours are the best bet.
static uint32_t work_on_costs(slw_search_t *search, uint32_t budget) {
    const uint32_t age = search->age > 0 ? search->age : search->likeliest;
    uint32_t work = WORK_CANDIDATE;
    if (search->age != search->likeliest && slw_search_has(search, age)) {
        work += warp(search, age, slw_search_limit(search, age), budget);
        if (search->pair.running) {
            return work;
        }
        if (slw_pair_cost(&search->pair) != SLW_COST_INFINITE) {
            slw_search_offer(search, age, slw_pair_cost(&search->pair));
        }
    }
    move_on(search, search->shape.window, SLW_SEARCH_STEPS);
    return work;
}

// Only winners need a path length, and it is taken now, while both series are still in the ring.
static uint32_t work_on_steps(slw_search_t *search, uint32_t budget) {
    slw_match_t *match = slw_search_match(search, search->age);
    uint32_t work = WORK_CANDIDATE;
    uint16_t *steps = slw_search_steps(search, match);
    if (match->cost != SLW_COST_INFINITE && *steps == 0) {
        const uint32_t other = search->age > 0 ? search->age : search->added - 1 - match->index;
        work += warp(search, other, match->cost, budget);
        if (search->pair.running) {
            return work;
        }
        *steps = slw_pair_steps(&search->pair)[search->shape.length - 1];
    }
    move_on(search, search->shape.lookahead, SLW_SEARCH_IDLE);
    return work;
}

uint32_t slw_search_work(slw_search_t *search, uint32_t budget) {
    uint32_t work = 0;
    while (search->phase != SLW_SEARCH_IDLE && (work == 0 || work < budget)) {
        const slw_search_phase_t phase = search->phase;
        work += phase == SLW_SEARCH_COSTS   ? work_on_costs(search, budget - work)
                : phase == SLW_SEARCH_STEPS ? work_on_steps(search, budget - work)
                : search->kernel != NULL    ? sweep(search)
                                            : work_on_guess(search);
    }
    return work;
}

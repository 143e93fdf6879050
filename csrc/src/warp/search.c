#include "warp/search.h"

#include "base/fixed.h"

bool slw_search_shape_is_valid(const slw_search_shape_t *shape) {
    return shape->length <= SLW_WARP_MAX_LENGTH && shape->band < shape->length &&
           shape->window >= 1 && shape->window <= SLW_WARP_MAX_WINDOW &&
           shape->lookahead <= shape->window;
}

size_t slw_search_bytes(const slw_search_shape_t *shape, const slw_kernel_t *kernel) {
    const size_t slots = (size_t)shape->window + 1;
    return slw_aligned(sizeof(slw_search_t)) + slw_aligned(slots * shape->length) +
           slw_aligned(slots * sizeof(slw_match_t)) + slw_pair_bytes(shape->length) +
           (kernel != NULL ? slw_aligned(kernel->scratch_bytes(shape)) : 0);
}

slw_search_t *slw_search_open(const slw_search_shape_t *shape, const slw_kernel_t *kernel,
                              bool count_steps, slw_arena_t *arena) {
    const size_t slots = (size_t)shape->window + 1;
    slw_search_t *search = slw_arena_take(arena, sizeof(slw_search_t));
    search->shape.length = shape->length;
    search->shape.band = shape->band;
    search->shape.window = shape->window;
    search->shape.lookahead = shape->lookahead;
    search->kernel = kernel;
    search->count_steps = count_steps;
    search->series = slw_arena_take(arena, slots * shape->length);
    search->matches = slw_arena_take(arena, slots * sizeof(slw_match_t));
    slw_pair_init(&search->pair, shape->length, shape->band, arena);
    if (kernel != NULL) {
        search->kernel_scratch = slw_arena_take(arena, kernel->scratch_bytes(shape));
    }
    return search;
}

static size_t slot_of(const slw_search_t *search, uint32_t age) {
    const uint32_t newest = search->newest_slot;
    return age <= newest ? newest - age : newest + search->shape.window + 1 - age;
}

slw_match_t *slw_search_match(const slw_search_t *search, uint32_t age) {
    return &search->matches[slot_of(search, age)];
}

int8_t *slw_search_series(const slw_search_t *search, uint32_t age) {
    return &search->series[slot_of(search, age) * search->shape.length];
}

int8_t *slw_search_add(slw_search_t *search, bool present) {
    search->newest_slot = search->newest_slot < search->shape.window ? search->newest_slot + 1 : 0;
    search->added++;
    slw_match_t *match = slw_search_match(search, 0);
    match->cost = SLW_COST_INFINITE;
    match->present = present;
    search->phase = present ? SLW_SEARCH_COSTS : SLW_SEARCH_IDLE;
    search->age = 1; // neighbours are the likeliest matches, and a good first one prunes the rest
    return slw_search_series(search, 0);
}

uint32_t slw_search_limit(const slw_search_t *search, uint32_t age) {
    uint32_t limit = slw_search_match(search, 0)->cost;
    if (age <= search->shape.lookahead) {
        limit = slw_umax(limit, slw_search_match(search, age)->cost);
    }
    return slw_umin(limit, SLW_COST_INFINITE - 1);
}

static void improve(slw_match_t *match, uint32_t index, uint32_t cost) {
    if (cost < match->cost || (cost == match->cost && index < match->index)) {
        match->cost = cost;
        match->index = index;
        match->steps_due = true;
    }
}

void slw_search_offer(slw_search_t *search, uint32_t age, uint32_t cost) {
    const uint32_t newest = search->added - 1;
    improve(slw_search_match(search, 0), newest - age, cost);
    if (age <= search->shape.lookahead) {
        improve(slw_search_match(search, age), newest, cost);
    }
}

static void start_pair(slw_search_t *search, uint32_t age, uint32_t limit, bool count_steps) {
    slw_pair_start(&search->pair, slw_search_series(search, 0), slw_search_series(search, age),
                   limit, count_steps);
}

static void end_costs(slw_search_t *search) {
    search->phase = search->count_steps ? SLW_SEARCH_STEPS : SLW_SEARCH_IDLE;
    search->age = 0;
}

static uint32_t work_on_costs(slw_search_t *search, uint32_t budget) {
    if (search->kernel != NULL) {
        search->kernel->sweep(search);
        end_costs(search);
        return search->shape.window * search->shape.length;
    }
    uint32_t work = 2;
    if (slw_search_match(search, search->age)->present) {
        if (!search->pair.running) {
            start_pair(search, search->age, slw_search_limit(search, search->age), false);
        }
        work += slw_pair_run(&search->pair, budget);
        if (search->pair.running) {
            return work;
        }
        if (search->pair.cost != SLW_COST_INFINITE) {
            slw_search_offer(search, search->age, search->pair.cost);
        }
    }
    if (search->age++ == search->shape.window) {
        end_costs(search);
    }
    return work;
}

// Only winners need a path length, and it is taken now, while both series are still in the ring.
static uint32_t work_on_steps(slw_search_t *search, uint32_t budget) {
    slw_match_t *match = slw_search_match(search, search->age);
    uint32_t work = 2;
    if (match->steps_due) {
        if (!search->pair.running) {
            const uint32_t other = search->age > 0 ? search->age : search->added - 1 - match->index;
            start_pair(search, other, match->cost, true);
        }
        work += slw_pair_run(&search->pair, budget);
        if (search->pair.running) {
            return work;
        }
        match->steps = (uint16_t)search->pair.path_steps;
        match->steps_due = false;
    }
    if (search->age++ == search->shape.lookahead) {
        search->phase = SLW_SEARCH_IDLE;
    }
    return work;
}

uint32_t slw_search_work(slw_search_t *search, uint32_t budget) {
    if (search->phase == SLW_SEARCH_COSTS) {
        return work_on_costs(search, budget);
    }
    return search->phase == SLW_SEARCH_STEPS ? work_on_steps(search, budget) : 0;
}

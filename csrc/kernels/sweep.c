#include "sweep.h"

#include "base/fixed.h"

static size_t vector_bytes(const slw_search_shape_t *shape) {
    return (size_t)2 * shape->length * SLW_MAX_VECTOR_BYTES;
}

size_t slw_sweep_scratch_bytes(const slw_search_shape_t *shape) {
    return SLW_MAX_VECTOR_BYTES + vector_bytes(shape) + shape->window + 1;
}

// Settles each open age whose cost this pass finds, or shows to be too high to matter.
static void run_batch(slw_search_t *search, const slw_pass_t *pass, slw_batch_t *batch,
                      const uint32_t *ages, uint32_t count, uint8_t *open) {
    for (uint32_t lane = 0; lane < pass->lanes; lane++) {
        // Spare lanes repeat the first, which prunes no later than it does.
        const uint32_t age = ages[lane < count ? lane : 0];
        batch->candidates[lane] = slw_search_series(search, age);
        batch->limits[lane] = slw_umin(slw_search_limit(search, age), pass->highest_limit);
    }
    pass->warp(batch);
    for (uint32_t lane = 0; lane < count; lane++) {
        if (batch->costs[lane] <= batch->limits[lane]) {
            slw_search_offer(search, ages[lane], batch->costs[lane]);
            open[ages[lane]] = 0;
        }
    }
}

static void run_pass(slw_search_t *search, const slw_pass_t *pass, uint32_t lowest_limit,
                     slw_batch_t *batch, uint8_t *open) {
    uint32_t ages[SLW_MAX_LANES];
    uint32_t count = 0;
    for (uint32_t age = 1; age <= search->shape.window; age++) {
        if (open[age] != 0 && slw_search_limit(search, age) >= lowest_limit) {
            ages[count++] = age;
        }
        if (count == pass->lanes || (count > 0 && age == search->shape.window)) {
            run_batch(search, pass, batch, ages, count, open);
            count = 0;
        }
    }
}

void slw_sweep(slw_search_t *search, const slw_pass_t *narrow, const slw_pass_t *wide) {
    uint8_t *vectors = search->kernel_scratch;
    vectors += (0U - (uintptr_t)vectors) & (SLW_MAX_VECTOR_BYTES - 1U);
    uint8_t *open = vectors + vector_bytes(&search->shape);
    for (uint32_t age = 1; age <= search->shape.window; age++) {
        open[age] = slw_search_match(search, age)->present ? 1U : 0U;
    }
    slw_batch_t batch;
    batch.length = search->shape.length;
    batch.band = search->shape.band;
    batch.query = slw_search_series(search, 0);
    batch.scratch = vectors;
    run_pass(search, narrow, 0, &batch, open);
    run_pass(search, wide, narrow->highest_limit + 1, &batch, open);
}

#include "resp/cycles.h"

#include "base/fixed.h"

enum { ONE_Q12 = 4096, LEAST_PAIRS = 3, LEAST_Q12 = 16 }; // under that, timing is all that varies

enum { WORK_PAIR = 1200 };

static const slw_breath_t *nth_oldest(const slw_breaths_t *breaths, uint32_t number) {
    return &breaths->kept[slw_umod(breaths->next + number, breaths->count)];
}

void slw_cycles_find(slw_cycles_t *frame, const slw_block_t *const *blocks,
                     const slw_breaths_t *breaths, uint32_t epoch) {
    const uint32_t origin = epoch * SLW_EPOCH_SAMPLES - SLW_BLOCK_SAMPLES;
    const uint32_t first = blocks[0] != NULL ? 0 : SLW_BLOCK_SAMPLES;
    const uint32_t span = (blocks[3] != NULL ? 4U : 3U) * SLW_BLOCK_SAMPLES - first;
    frame->blocks = blocks;
    frame->count = 0;
    frame->compared = 0;
    frame->pairs = 0;
    for (uint32_t i = 1; i < breaths->count; i++) {
        const slw_breath_t *breath = nth_oldest(breaths, i - 1);
        const slw_breath_t *next = nth_oldest(breaths, i);
        const uint32_t start = breath->peak - breath->rise - origin;
        const uint32_t peak = breath->peak - origin;
        const uint32_t end = next->peak - next->rise - origin;
        if (next->length > 0 && start - first < span && end - first < span && start < peak &&
            peak < end) {
            slw_cycle_t *cycle = &frame->cycles[frame->count++];
            cycle->start = (uint16_t)start;
            cycle->peak = (uint16_t)peak;
            cycle->end = (uint16_t)end;
        }
    }
}

static int32_t height(const slw_cycles_t *frame, const slw_cycle_t *cycle, uint32_t index) {
    return slw_frame_sample(frame->blocks, cycle->start + index) -
           slw_frame_sample(frame->blocks, cycle->start);
}

// Cuts heights to 11 bits, so that their products sum within 32.
static uint32_t shift_for(const slw_cycles_t *frame, const slw_cycle_t *cycle, uint32_t count) {
    uint32_t largest = 0;
    for (uint32_t i = 1; i < count; i++) {
        largest = slw_umax(largest, slw_abs(height(frame, cycle, i)));
    }
    return slw_excess_bits(largest, 11);
}

// Pearson's, from both troughs on, for as long as the shorter breath lasts.
static int32_t correlation_q12(const slw_cycles_t *frame, const slw_cycle_t *pair) {
    const uint32_t count =
        slw_umin((uint32_t)(pair[0].end - pair[0].start), (uint32_t)(pair[1].end - pair[1].start));
    const uint32_t shift_a = shift_for(frame, &pair[0], count);
    const uint32_t shift_b = shift_for(frame, &pair[1], count);
    int32_t sum_a = 0, sum_b = 0, squares_a = 0, squares_b = 0, products = 0;
    for (uint32_t i = 0; i < count; i++) {
        const int32_t a = height(frame, &pair[0], i) >> shift_a;
        const int32_t b = height(frame, &pair[1], i) >> shift_b;
        sum_a += a;
        sum_b += b;
        squares_a += a * a;
        squares_b += b * b;
        products += a * b;
    }
    const int32_t n = (int32_t)count;
    const uint32_t root_a = slw_sqrt((uint64_t)(slw_mul(n, squares_a) - slw_mul(sum_a, sum_a)));
    const uint32_t root_b = slw_sqrt((uint64_t)(slw_mul(n, squares_b) - slw_mul(sum_b, sum_b)));
    if (root_a == 0 || root_b == 0) {
        return 0;
    }
    const int32_t over_a = slw_div_round(slw_mul(n, products) - slw_mul(sum_a, sum_b), root_a);
    return slw_div_round(slw_mul(over_a, ONE_Q12), root_b);
}

uint32_t slw_cycles_correlate(slw_cycles_t *frame, slw_rows_t *rows, uint32_t epoch) {
    if (frame->compared + 1 < frame->count) {
        const slw_cycle_t *pair = &frame->cycles[frame->compared++];
        if (pair[0].end == pair[1].start) {
            frame->correlations_q12[frame->pairs++] = correlation_q12(frame, pair);
        }
        return WORK_PAIR;
    }
    if (frame->pairs >= LEAST_PAIRS) {
        slw_summary_t summary;
        slw_summarise(frame->correlations_q12, NULL, frame->pairs, &summary);
        const uint32_t shortfall_q12 = (uint32_t)slw_max(ONE_Q12 - summary.mean, 0);
        slw_rows_set_log(rows, epoch, SLW_FEATURE_RESP_CORRELATION,
                         slw_log2_q12(shortfall_q12 + LEAST_Q12) - 12 * SLW_LOG_ONE);
        slw_rows_set_log(rows, epoch, SLW_FEATURE_RESP_CORRELATION_SD,
                         slw_log2_q12(summary.sd + LEAST_Q12) - 12 * SLW_LOG_ONE);
    }
    return 0;
}

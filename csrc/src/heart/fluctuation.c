#include "heart/fluctuation.h"

#include "base/fixed.h"

enum { MIDDLE_SCALE = 4, LAST_SCALE = SLW_FLUCTUATION_SCALES - 1 };

static const uint8_t box_sizes[SLW_FLUCTUATION_SCALES] = {4, 6, 8, 11, 16, 23, 32, 45, 64};

// What a straight line leaves of the running sum, as squares in Q6. The line would take any mean
// out again, so the first length serves as one, and keeps the sums small.
static int64_t residue_q6(const slw_interval_t *intervals, int32_t size) {
    int32_t level = 0;
    int32_t sum = 0;
    int32_t moment = 0;
    int64_t squares = 0;
    for (int32_t i = 0; i < size; i++) {
        level += slw_length_ms(intervals[i]) - slw_length_ms(intervals[0]);
        sum += level;
        moment += (2 * i - size + 1) * level;
        squares += slw_mul(level, level);
    }
    const uint32_t summary = slw_udiv((uint32_t)(size * (size * size - 1)), 3);
    return (int64_t)(((uint64_t)squares << 6) -
                     slw_udiv64((uint64_t)slw_mul(8 * sum, 8 * sum), (uint32_t)size) -
                     slw_udiv64((uint64_t)slw_mul(8 * moment, 8 * moment), summary));
}

bool slw_fluctuation_advance(slw_fluctuation_t *fluctuation, const slw_interval_t *intervals,
                             uint32_t count) {
    const uint32_t size = box_sizes[fluctuation->scales_done];
    int64_t sum_q6 = 0;
    uint32_t used = 0;
    for (; used + size <= count; used += size) {
        sum_q6 += residue_q6(intervals + used, (int32_t)size);
    }
    fluctuation->logs_q12[fluctuation->scales_done++] =
        sum_q6 > 0 ? (slw_log2_q12((uint64_t)sum_q6) - slw_log2_q12(used)) / 2 : INT32_MIN;
    return fluctuation->scales_done == SLW_FLUCTUATION_SCALES;
}

// Intervals that never change have no slope.
static void write_slope(const slw_fluctuation_t *fluctuation, uint32_t first, uint32_t last,
                        slw_rows_t *rows, uint32_t epoch, slw_feature_t feature) {
    int32_t sum_q12 = 0;
    for (uint32_t i = first; i <= last; i++) {
        if (fluctuation->logs_q12[i] == INT32_MIN) {
            return;
        }
        sum_q12 += slw_log2_q12(box_sizes[i]);
    }
    const int32_t mean_q12 = slw_div_round(sum_q12, last + 1 - first);
    int64_t products_q24 = 0;
    uint32_t squares_q24 = 0;
    for (uint32_t i = first; i <= last; i++) {
        const int32_t offset_q12 = slw_log2_q12(box_sizes[i]) - mean_q12;
        products_q24 +=
            slw_mul(offset_q12, fluctuation->logs_q12[i] - fluctuation->logs_q12[first]);
        squares_q24 += (uint32_t)(offset_q12 * offset_q12);
    }
    slw_rows_set(rows, epoch, feature, slw_div_round(products_q24, squares_q24 >> 10));
}

void slw_fluctuation_write(const slw_fluctuation_t *fluctuation, slw_rows_t *rows, uint32_t epoch) {
    write_slope(fluctuation, 0, LAST_SCALE, rows, epoch, SLW_FEATURE_HRV_DFA);
    write_slope(fluctuation, 0, MIDDLE_SCALE, rows, epoch, SLW_FEATURE_HRV_DFA_SHORT);
    write_slope(fluctuation, MIDDLE_SCALE, LAST_SCALE, rows, epoch, SLW_FEATURE_HRV_DFA_LONG);
}

#include "base/statistics.h"

#include "base/fixed.h"

// Shell's method: hardly more code than insertion, and fast enough for some hundred values.
void slw_sort(int32_t *values, uint32_t count) {
    static const uint8_t gaps[] = {57, 23, 10, 4, 1};
    for (size_t pass = 0; pass < sizeof gaps; pass++) {
        const uint32_t gap = gaps[pass];
        for (uint32_t i = gap; i < count; i++) {
            const int32_t value = values[i];
            uint32_t at = i;
            for (; at >= gap && values[at - gap] > value; at -= gap) {
                values[at] = values[at - gap];
            }
            values[at] = value;
        }
    }
}

int32_t slw_median(int32_t *values, uint32_t count) {
    slw_sort(values, count);
    return values[count >> 1];
}

int32_t slw_running_median(int32_t *recent, uint32_t capacity, uint32_t *seen, int32_t value) {
    int32_t sorted[SLW_MEDIAN_MAX_COUNT];
    recent[slw_umod(*seen, capacity)] = value;
    const uint32_t count = slw_umin(++*seen, capacity);
    sorted[0] = recent[0];
    for (uint32_t i = 1; i < count; i++) {
        sorted[i] = recent[i];
    }
    return slw_median(sorted, count);
}

void slw_recent_add(int32_t *window, uint32_t count, int32_t value) {
    for (uint32_t i = 1; i < count; i++) {
        window[i - 1] = window[i];
    }
    window[count - 1] = value;
}

uint32_t slw_recent_summarise(const int32_t *window, uint32_t count, slw_summary_t *summary) {
    int32_t values[SLW_RECENT_MAX_COUNT];
    uint32_t present = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (window[i] != 0) {
            values[present++] = window[i];
        }
    }
    if (present > 0) {
        slw_summarise(values, NULL, present, summary);
    }
    return present;
}

void slw_summarise(const int32_t *first, const int32_t *second, uint32_t count,
                   slw_summary_t *summary) {
    const uint32_t total = second != NULL ? 2 * count : count;
    int64_t sum = 0;
    int32_t lowest = first[0];
    int32_t highest = first[0];
    for (uint32_t i = 0; i < total; i++) {
        const int32_t value = i < count || second == NULL ? first[i] : second[i - count];
        sum += value;
        lowest = value < lowest ? value : lowest;
        highest = slw_max(value, highest);
    }
    summary->mean = slw_div_round(sum, total);
    summary->range = highest - lowest;

    const uint32_t shift = slw_excess_bits((uint32_t)summary->range, 16); // squares fit 32 bits
    int64_t deviations = 0;
    uint64_t squares = 0;
    for (uint32_t i = 0; i < total; i++) {
        const int32_t value = i < count || second == NULL ? first[i] : second[i - count];
        const uint32_t deviation = slw_abs(value - summary->mean);
        const uint32_t square = (deviation >> shift) * (deviation >> shift);
        deviations += deviation;
        squares += square;
    }
    summary->mean_deviation = slw_div_round(deviations, total);
    summary->sd = slw_sqrt(slw_udiv64(squares, total)) << shift;
    summary->log_sd_q12 =
        (slw_log2_q12(squares) - slw_log2_q12(total)) / 2 + (int32_t)shift * SLW_LOG_ONE;
}

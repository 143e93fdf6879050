// Medians, means and SDs of values within plus or minus 2^30, whose range is under 2^31.
#ifndef SLW_BASE_STATISTICS_H
#define SLW_BASE_STATISTICS_H

#include "sleepwarp/status.h"

enum { SLW_MEDIAN_MAX_COUNT = 63, SLW_RECENT_MAX_COUNT = 21 };

void slw_sort(int32_t *values, uint32_t count);

// Sorts the values, and returns the upper middle one of an even count. Count is 1 or more.
int32_t slw_median(int32_t *values, uint32_t count);

// Keeps value among the last capacity of those seen, and returns their median. Capacity is at most
// SLW_MEDIAN_MAX_COUNT.
int32_t slw_running_median(int32_t *recent, uint32_t capacity, uint32_t *seen, int32_t value);

typedef struct {
    int32_t mean;
    int32_t mean_deviation; // mean absolute distance from the mean
    int32_t range;
    uint32_t sd; // of the population, rounded down
    int32_t log_sd_q12;
} slw_summary_t;

// Of count values at first and, unless it is NULL, as many again at second.
void slw_summarise(const int32_t *first, const int32_t *second, uint32_t count,
                   slw_summary_t *summary);

// Shifts value into the end of a window of the last count epochs, in which 0 stands for none.
void slw_recent_add(int32_t *window, uint32_t count, int32_t value);

// Measures the values that such a window has, if any, and returns how many. Count is at most
// SLW_RECENT_MAX_COUNT.
uint32_t slw_recent_summarise(const int32_t *window, uint32_t count, slw_summary_t *summary);

#endif

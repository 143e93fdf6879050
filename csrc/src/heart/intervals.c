#include "heart/intervals.h"

enum { LENGTH_BITS = 11 };

static uint32_t capacity_for(uint32_t epochs) {
    return epochs * SLW_INTERVALS_AN_EPOCH + 2;
}

size_t slw_intervals_bytes(uint32_t epochs) {
    return slw_aligned(sizeof(uint32_t) * capacity_for(epochs));
}

void slw_intervals_init(slw_intervals_t *intervals, uint32_t epochs, uint32_t before_zero,
                        slw_arena_t *arena) {
    intervals->capacity = capacity_for(epochs);
    intervals->ring = slw_arena_take(arena, sizeof(uint32_t) * intervals->capacity);
    intervals->start_ms = 0U - before_zero * SLW_EPOCH_MS;
}

static uint32_t place_of(const slw_intervals_t *intervals, uint32_t index) {
    const uint32_t place = intervals->first + index;
    return place < intervals->capacity ? place : place - intervals->capacity;
}

void slw_intervals_add_beat(slw_intervals_t *intervals, uint32_t at_ms, bool follows) {
    const uint32_t length_ms = at_ms - intervals->last_beat_ms;
    intervals->last_beat_ms = at_ms;
    if (follows && length_ms >= SLW_SHORTEST_INTERVAL_MS && length_ms <= SLW_LONGEST_INTERVAL_MS) {
        intervals->ring[place_of(intervals, intervals->count++)] = at_ms << LENGTH_BITS | length_ms;
    }
}

void slw_intervals_get(const slw_intervals_t *intervals, uint32_t index, slw_interval_t *interval) {
    const uint32_t packed =
        intervals->ring[place_of(intervals, index)] - (intervals->start_ms << LENGTH_BITS);
    interval->end_ms = (int32_t)(packed >> LENGTH_BITS);
    interval->length_ms = (int32_t)(packed & ((1U << LENGTH_BITS) - 1));
}

uint32_t slw_intervals_within(const slw_intervals_t *intervals, uint32_t epochs) {
    uint32_t low = 0;
    for (uint32_t high = intervals->count; low < high;) {
        slw_interval_t middle;
        slw_intervals_get(intervals, (low + high) >> 1, &middle);
        if ((uint32_t)middle.end_ms < epochs * SLW_EPOCH_MS) {
            low = ((low + high) >> 1) + 1;
        } else {
            high = (low + high) >> 1;
        }
    }
    return low;
}

void slw_intervals_drop_epoch(slw_intervals_t *intervals) {
    const uint32_t dropped = slw_intervals_within(intervals, 1);
    intervals->first = place_of(intervals, dropped);
    intervals->count -= dropped;
    intervals->start_ms += SLW_EPOCH_MS;
}

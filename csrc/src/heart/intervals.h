// The recent intervals between beats, oldest first. Only those of 0.3 to 2 s are kept.
#ifndef SLW_HEART_INTERVALS_H
#define SLW_HEART_INTERVALS_H

#include "base/arena.h"
#include "base/clock.h"

enum {
    SLW_SHORTEST_INTERVAL_MS = 300,
    SLW_LONGEST_INTERVAL_MS = 2000,
    SLW_INTERVALS_AN_EPOCH = SLW_EPOCH_MS / SLW_SHORTEST_INTERVAL_MS
};

typedef struct {
    int32_t end_ms; // from the start of the oldest epoch kept
    int32_t length_ms;
} slw_interval_t;

typedef struct {
    uint32_t *ring; // the low 21 bits of an interval's end, and its length under them
    uint32_t capacity;
    uint32_t first;
    uint32_t count;
    uint32_t start_ms; // of the oldest epoch kept; wraps to before time zero
    uint32_t last_beat_ms;
} slw_intervals_t;

// With room for so many epochs, under 60, and the one beat that may overshoot them.
size_t slw_intervals_bytes(uint32_t epochs);

// The first of the epochs are empty ones before time zero.
void slw_intervals_init(slw_intervals_t *intervals, uint32_t epochs, uint32_t before_zero,
                        slw_arena_t *arena);

// follows says that no beat can have been lost since the last one.
void slw_intervals_add_beat(slw_intervals_t *intervals, uint32_t at_ms, bool follows);

void slw_intervals_get(const slw_intervals_t *intervals, uint32_t index, slw_interval_t *interval);

// How many end within the oldest so many epochs.
uint32_t slw_intervals_within(const slw_intervals_t *intervals, uint32_t epochs);

void slw_intervals_drop_epoch(slw_intervals_t *intervals);

#endif

// Carves the caller's memory into zeroed, aligned pieces.
#ifndef SLW_BASE_ARENA_H
#define SLW_BASE_ARENA_H

#include "sleepwarp/status.h"

// Also the slack that a size function adds once, for an arena that starts unaligned.
enum { SLW_ALIGNMENT = 8 };

typedef struct {
    uint8_t *next;
} slw_arena_t;

static inline size_t slw_aligned(size_t bytes) {
    return (bytes + SLW_ALIGNMENT - 1) & ~(size_t)(SLW_ALIGNMENT - 1);
}

// Uses slw_aligned(bytes). The caller has checked the arena's size against the sum of its pieces.
void *slw_arena_take(slw_arena_t *arena, size_t bytes);

#endif

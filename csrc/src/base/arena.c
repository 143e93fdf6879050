#include "base/arena.h"

void *slw_arena_take(slw_arena_t *arena, size_t bytes) {
    uint8_t *piece = arena->next + ((0U - (uintptr_t)arena->next) & (SLW_ALIGNMENT - 1U));
    for (size_t i = 0; i < bytes; i++) {
        piece[i] = 0;
    }
    arena->next = piece + slw_aligned(bytes);
    return piece;
}

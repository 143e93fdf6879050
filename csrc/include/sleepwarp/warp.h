// Dynamic warping of int8 series within a Sakoe-Chiba band, over time (DTW) or frequency (DFW).
//
// cost(i, j) = (a[i] - b[j])^2 + min(cost(i-1, j-1), cost(i-1, j), cost(i, j-1)), |i - j| <= band.
#ifndef SLEEPWARP_WARP_H
#define SLEEPWARP_WARP_H

#include "sleepwarp/status.h"

#ifdef __cplusplus
extern "C" {
#endif

// The length limit keeps every cost under 2^30.
enum { SLW_WARP_MAX_LENGTH = 8192, SLW_WARP_MAX_WINDOW = 131072 };

// A vector kernel from sleepwarp/kernels.h. NULL always means the portable search, which prunes.
// The choice changes speed and arena size, never a result.
typedef struct slw_kernel slw_kernel_t;

typedef struct {
    uint32_t length;    // samples in a series, 1 to SLW_WARP_MAX_LENGTH
    uint32_t band;      // the Sakoe-Chiba band's radius; under length
    uint32_t window;    // how many earlier series are searched, 1 to SLW_WARP_MAX_WINDOW
    uint32_t lookahead; // how many later ones, at most window
} slw_search_shape_t;

// The least cost of warping a onto b, and the number of cells on the shortest path of that cost.
// The arena takes slw_warp_bytes(length): six bytes a sample, whatever the band.
size_t slw_warp_bytes(uint32_t length);
slw_status_t slw_warp(const int8_t *a, const int8_t *b, uint32_t length, uint32_t band, void *arena,
                      size_t arena_bytes, uint32_t *cost, uint32_t *steps);

// For each of count series, stored one after another, finds the cheapest other one in its window.
// The lowest index wins a tie. With no candidate, index and cost are -1.
size_t slw_nearest_bytes(const slw_search_shape_t *shape, const slw_kernel_t *kernel);
slw_status_t slw_nearest(const int8_t *series, uint32_t count, const slw_search_shape_t *shape,
                         const slw_kernel_t *kernel, void *arena, size_t arena_bytes,
                         int32_t *index, int32_t *cost);

#ifdef __cplusplus
}
#endif

#endif

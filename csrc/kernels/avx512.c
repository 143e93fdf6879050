#include "sweep.h"

#ifdef SLW_KERNELS_X86
#include <immintrin.h>

#include "base/fixed.h"

#define TARGET __attribute__((target("avx512f,avx512bw")))

// As in avx2.c, the 16-bit square serves both widths.
static inline TARGET __m512i square(__m512i difference) {
    return _mm512_mullo_epi16(difference, difference);
}

#define NAME(x) x##_narrow
#define VECTOR __m512i
#define LANE uint16_t
#define DEAD 0xFFFFU
#define SPLAT(x) _mm512_set1_epi16((short)(x))
#define MIN _mm512_min_epu16
#define ADD_SQUARE(cost, a, b) _mm512_adds_epu16(cost, square(_mm512_sub_epi16(a, b)))
#define ANY_LIVE(cost, limit) (_mm512_cmple_epu16_mask(cost, limit) != 0)
#include "lanes.inc"

#define NAME(x) x##_wide
#define VECTOR __m512i
#define LANE uint32_t
#define DEAD SLW_COST_INFINITE
#define SPLAT(x) _mm512_set1_epi32((int)(x))
#define MIN _mm512_min_epu32
#define ADD_SQUARE(cost, a, b) _mm512_add_epi32(cost, square(_mm512_sub_epi16(a, b)))
#define ANY_LIVE(cost, limit) (_mm512_cmple_epu32_mask(cost, limit) != 0)
#include "lanes.inc"

static void sweep(slw_search_t *search) {
    slw_sweep(search, &pass_narrow, &pass_wide);
}

const slw_kernel_t slw_kernel_avx512 = {"avx512", slw_sweep_scratch_bytes, sweep};
#endif

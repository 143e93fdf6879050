// Integer arithmetic that needs no helper from the compiler's run-time library, which a
// MicroPython native module cannot link: so no 64-bit division or variable 64-bit shift, and on
// ARMv6-M no division or long multiply at all. Rounding is to nearest, halves away from zero.
#ifndef SLW_BASE_FIXED_H
#define SLW_BASE_FIXED_H

#include "sleepwarp/status.h"

#if defined(__ARM_ARCH_6M__) && !defined(SLW_SOFT_ARITHMETIC)
#define SLW_SOFT_ARITHMETIC
#endif

// Where gcc's inlining at -Os measured worse: more code, a hot loop that spills its registers, or a
// buffer that stays on the stack for all of its caller.
#if defined(__GNUC__) && defined(__OPTIMIZE_SIZE__)
#define SLW_NOINLINE __attribute__((noinline))
#else
#define SLW_NOINLINE
#endif

// C leaves this to the compiler; the filter relies on it.
typedef char slw_right_shift_keeps_the_sign[(-2 >> 1) == -1 ? 1 : -1];

enum { SLW_IS_HOST = sizeof(size_t) > 4 }; // it changes speed, never a result
enum { SLW_LOG_ONE = 4096 };               // logarithms are Q12

#ifdef SLW_SOFT_ARITHMETIC
int64_t slw_mul(int32_t a, int32_t b);
uint32_t slw_udiv(uint32_t dividend, uint32_t divisor);
#else
static inline int64_t slw_mul(int32_t a, int32_t b) {
    return (int64_t)a * b;
}

static inline uint32_t slw_udiv(uint32_t dividend, uint32_t divisor) {
    return dividend / divisor;
}
#endif

static inline uint32_t slw_abs(int32_t value) {
    return value < 0 ? 0U - (uint32_t)value : (uint32_t)value;
}

static inline uint64_t slw_abs64(int64_t value) {
    return value < 0 ? 0U - (uint64_t)value : (uint64_t)value;
}

static inline uint32_t slw_umin(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

static inline uint32_t slw_umax(uint32_t a, uint32_t b) {
    return a > b ? a : b;
}

static inline uint32_t slw_umod(uint32_t dividend, uint32_t divisor) {
    return dividend - slw_udiv(dividend, divisor) * divisor;
}

static inline int32_t slw_min(int32_t a, int32_t b) {
    return a < b ? a : b;
}

static inline int32_t slw_max(int32_t a, int32_t b) {
    return a > b ? a : b;
}

// Limits value to plus or minus limit, and counts each time that changes it.
int32_t slw_saturate64(int64_t value, int32_t limit, uint32_t *count);
int32_t slw_saturate(int32_t value, int32_t limit, uint32_t *count);

// For hot loops, which call those only when they must.
static inline bool slw_is_within(int32_t value, int32_t limit) {
    return (uint32_t)value + (uint32_t)limit <= 2 * (uint32_t)limit;
}

// The divisor is 1 to 2^31.
uint64_t slw_udiv64(uint64_t dividend, uint32_t divisor);

// The caller makes sure that the quotient fits.
int32_t slw_div_round(int64_t dividend, uint32_t divisor);

// value / 2^bits for bits from 0 to 63.
int64_t slw_shift_round(int64_t value, uint32_t bits);

// The least right shift that brings value under 2^bits.
uint32_t slw_excess_bits(uint64_t value, uint32_t bits);

// Rounded down.
uint32_t slw_sqrt(uint64_t value);

// Within 0.0004 of the truth. 0 is taken as 1.
int32_t slw_log2_q12(uint64_t value);

// e^-x, within 0.0002.
uint32_t slw_exp_neg_q15(uint32_t x_q16);

#endif

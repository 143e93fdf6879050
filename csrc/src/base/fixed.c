#include "base/fixed.h"

#ifdef SLW_SOFT_ARITHMETIC
int64_t slw_mul(int32_t a, int32_t b) {
    const uint32_t a_low = slw_abs(a) & 0xFFFFU;
    const uint32_t a_high = slw_abs(a) >> 16;
    const uint32_t b_low = slw_abs(b) & 0xFFFFU;
    const uint32_t b_high = slw_abs(b) >> 16;
    // The high halves are at most 2^15, so the cross terms sum within 32 bits.
    const uint32_t cross = a_high * b_low + a_low * b_high;
    const uint32_t high = a_high * b_high;
    const uint32_t low = a_low * b_low;
    const int64_t product = (int64_t)(((uint64_t)high << 32) + ((uint64_t)cross << 16) + low);
    return (a < 0) != (b < 0) ? -product : product;
}

uint32_t slw_udiv(uint32_t dividend, uint32_t divisor) {
    uint32_t bit = 1;
    uint32_t quotient = 0;
    while (divisor <= dividend >> 1) {
        divisor <<= 1;
        bit <<= 1;
    }
    for (; bit != 0; bit >>= 1, divisor >>= 1) {
        if (dividend >= divisor) {
            dividend -= divisor;
            quotient |= bit;
        }
    }
    return quotient;
}
#endif

int32_t slw_saturate64(int64_t value, int32_t limit, uint32_t *count) {
    if (value >= -limit && value <= limit) {
        return (int32_t)value;
    }
    *count += *count != UINT32_MAX ? 1U : 0U;
    return value < 0 ? -limit : limit;
}

int32_t slw_saturate(int32_t value, int32_t limit, uint32_t *count) {
    return slw_saturate64(value, limit, count);
}

uint64_t slw_udiv64(uint64_t dividend, uint32_t divisor) {
#if UINTPTR_MAX > UINT32_MAX && !defined(SLW_SOFT_ARITHMETIC)
    return dividend / divisor; // one instruction, so no helper
#else
    const uint32_t high = (uint32_t)(dividend >> 32);
    uint32_t low = (uint32_t)dividend;
    if (high == 0) {
        return slw_udiv(low, divisor);
    }
    const uint32_t high_quotient = slw_udiv(high, divisor);
    uint32_t remainder = high - high_quotient * divisor;
    // Dividend bits leave low at the top as quotient bits enter at the bottom.
    for (uint32_t i = 0; i < 32; i++) {
        remainder = remainder << 1 | low >> 31;
        low <<= 1;
        if (remainder >= divisor) {
            remainder -= divisor;
            low |= 1U;
        }
    }
    return (uint64_t)high_quotient << 32 | low;
#endif
}

int32_t slw_div_round(int64_t dividend, uint32_t divisor) {
    const int64_t size = (int64_t)slw_udiv64(slw_abs64(dividend) + (divisor >> 1), divisor);
    return (int32_t)(dividend < 0 ? -size : size);
}

SLW_NOINLINE static uint64_t shift_right(uint64_t value, uint32_t bits) {
    const uint32_t high = (uint32_t)(value >> 32);
    if (bits == 0) {
        return value;
    }
    if (bits >= 32) {
        return high >> (bits - 32);
    }
    return (uint64_t)(high >> bits) << 32 | (high << (32 - bits)) | ((uint32_t)value >> bits);
}

int64_t slw_shift_round(int64_t value, uint32_t bits) {
    if (bits == 0) {
        return value;
    }
    const int64_t size = (int64_t)((shift_right(slw_abs64(value), bits - 1) + 1) >> 1);
    return value < 0 ? -size : size;
}

uint32_t slw_excess_bits(uint64_t value, uint32_t bits) {
    uint32_t length = (value >> 32) != 0 ? 32U : 0U;
    uint32_t word = length != 0 ? (uint32_t)(value >> 32) : (uint32_t)value;
#if defined(__GNUC__) && (defined(__ARM_FEATURE_CLZ) || defined(__x86_64__)) &&                    \
    !defined(SLW_SOFT_ARITHMETIC)
    length += word != 0 ? 32U - (uint32_t)__builtin_clz(word) : 0U;
#else
    for (uint32_t step = 16; step != 0; step >>= 1) {
        if ((word >> step) != 0) {
            word >>= step;
            length += step;
        }
    }
    length += word;
#endif
    return length > bits ? length - bits : 0;
}

uint32_t slw_sqrt(uint64_t value) {
    uint64_t root = 0;
    for (uint64_t bit = (uint64_t)1 << 62; bit != 0; bit >>= 2) {
        if (value >= root + bit) {
            value -= root + bit;
            root = (root >> 1) + bit;
        } else {
            root >>= 1;
        }
    }
    return (uint32_t)root;
}

int32_t slw_log2_q12(uint64_t value) {
    if (value == 0) {
        return 0;
    }
    uint32_t result = slw_excess_bits(value, 1);
    uint32_t mantissa_q15 =
        result > 15 ? (uint32_t)shift_right(value, result - 15) : (uint32_t)value << (15 - result);
    // Squaring doubles the logarithm, which brings its next bit before the point.
    for (uint32_t i = 0; i < 12; i++) {
        mantissa_q15 = (mantissa_q15 * mantissa_q15) >> 15;
        const uint32_t bit = mantissa_q15 >> 16;
        mantissa_q15 >>= bit;
        result = result << 1 | bit;
    }
    return (int32_t)result;
}

uint32_t slw_exp_neg_q15(uint32_t x_q16) {
    enum { LN2_Q16 = 45426, ONE_Q16 = 65536 };
    const uint32_t halvings = slw_udiv(x_q16, LN2_Q16);
    if (halvings > 15) {
        return 0;
    }
    const uint32_t rest_q16 = x_q16 - halvings * LN2_Q16;
    uint32_t series_q16 = ONE_Q16;
    for (uint32_t order = 6; order > 0; order--) {
        series_q16 = ONE_Q16 - slw_udiv((rest_q16 * series_q16) >> 16, order);
    }
    return ((series_q16 >> halvings) + 1) >> 1;
}

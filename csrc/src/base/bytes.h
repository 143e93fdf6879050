// Little-endian fields, byte by byte, so alignment and the processor's byte order never matter.
#ifndef SLW_BASE_BYTES_H
#define SLW_BASE_BYTES_H

#include "sleepwarp/status.h"

// C leaves this to the compiler; reading signed fields relies on it.
typedef char slw_narrowing_wraps[(int16_t)0xFFFE == -2 && (int8_t)0xFE == -2 ? 1 : -1];

// Where one load does the whole job, gcc at -Os sees that only after it has declined to inline.
#if defined(__GNUC__) && defined(__ARM_FEATURE_UNALIGNED)
#define SLW_FIELD_INLINE static inline __attribute__((always_inline))
#else
#define SLW_FIELD_INLINE static inline
#endif

SLW_FIELD_INLINE uint32_t slw_get_u16(const uint8_t *at) {
    return (uint32_t)at[0] | (uint32_t)at[1] << 8;
}

SLW_FIELD_INLINE uint32_t slw_get_u32(const uint8_t *at) {
    return slw_get_u16(at) | slw_get_u16(at + 2) << 16;
}

SLW_FIELD_INLINE int32_t slw_get_i16(const uint8_t *at) {
    return (int16_t)slw_get_u16(at);
}

static inline int32_t slw_as_signed(uint32_t bits) {
    return bits <= INT32_MAX ? (int32_t)bits : -(int32_t)~bits - 1;
}

SLW_FIELD_INLINE int32_t slw_get_i32(const uint8_t *at) {
    return slw_as_signed(slw_get_u32(at));
}

// Writers return the place after what they wrote.
static inline uint8_t *slw_put_u16(uint8_t *at, uint32_t value) {
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
    return at + 2;
}

static inline uint8_t *slw_put_u32(uint8_t *at, uint32_t value) {
    return slw_put_u16(slw_put_u16(at, value), value >> 16);
}

#endif

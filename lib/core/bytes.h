// Vectors of saturating bytes.
#pragma once
#include "core/simd.h"
#include <utility>

typedef int8_t Chars __attribute__((vector_size(VECTOR_BYTES)));
typedef uint8_t Octets __attribute__((vector_size(VECTOR_BYTES)));

ALWAYS_INLINE Octets vmin(Octets a, Octets b) { return a < b ? a : b; }
ALWAYS_INLINE Octets vmax(Octets a, Octets b) { return a > b ? a : b; }

#if defined(X86)
ALWAYS_INLINE Chars add(Chars a, Chars b) { return Chars(X86(adds_epi8)(Native(a), Native(b))); }
ALWAYS_INLINE Chars sub(Chars a, Chars b) { return Chars(X86(subs_epi8)(Native(a), Native(b))); }
ALWAYS_INLINE Octets sub(Octets a, Octets b) {
    return Octets(X86(subs_epu8)(Native(a), Native(b)));
}
ALWAYS_INLINE Octets mean_rounded_up(Octets a, Octets b) {
    return Octets(X86(avg_epu8)(Native(a), Native(b)));
}
#elif defined(__ARM_NEON)
ALWAYS_INLINE Chars add(Chars a, Chars b) { return Chars(vqaddq_s8(int8x16_t(a), int8x16_t(b))); }
ALWAYS_INLINE Chars sub(Chars a, Chars b) { return Chars(vqsubq_s8(int8x16_t(a), int8x16_t(b))); }
ALWAYS_INLINE Octets sub(Octets a, Octets b) {
    return Octets(vqsubq_u8(uint8x16_t(a), uint8x16_t(b)));
}
ALWAYS_INLINE Octets mean_rounded_up(Octets a, Octets b) {
    return Octets(vrhaddq_u8(uint8x16_t(a), uint8x16_t(b)));
}
#else
ALWAYS_INLINE Chars add(Chars a, Chars b) {
    for (int i = 0; i < VECTOR_BYTES; i++) a[i] = std::clamp(a[i] + b[i], -128, 127);
    return a;
}
ALWAYS_INLINE Chars sub(Chars a, Chars b) {
    for (int i = 0; i < VECTOR_BYTES; i++) a[i] = std::clamp(a[i] - b[i], -128, 127);
    return a;
}
ALWAYS_INLINE Octets sub(Octets a, Octets b) { return vmax(a, b) - b; }
ALWAYS_INLINE Octets mean_rounded_up(Octets a, Octets b) { return (a | b) - ((a ^ b) >> 1); }
#endif

// Unsigned, so that it is still right for -128.
ALWAYS_INLINE Octets vabs(Chars x) {
#if defined(__AVX2__)
    return Octets(X86(abs_epi8)(Native(x)));
#elif defined(__ARM_NEON)
    return Octets(vabsq_s8(int8x16_t(x)));
#else
    return vmin(Octets(x), -Octets(x));
#endif
}

// The size, negated where `signs` is negative.
ALWAYS_INLINE Chars with_sign(Octets size, Chars signs) {
#if defined(__AVX2__) && !defined(__AVX512BW__)
    return Chars(_mm256_sign_epi8(Native(size), Native(signs | 1)));
#else
    return Chars(signs < 0 ? -size : size);
#endif
}

// Sixteen bytes, as `look_up` takes them.
ALWAYS_INLINE Octets load_table(const uint8_t* table) {
#if defined(__AVX512BW__)
    return Octets(_mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i*)table)));
#elif defined(__AVX2__)
    return Octets(_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i*)table)));
#else
    Octets x;
    std::memcpy(&x, table, sizeof x);
    return x;
#endif
}

// For indices up to 15.
ALWAYS_INLINE Octets look_up(Octets table, Octets index) {
#if defined(__AVX2__)
    return Octets(X86(shuffle_epi8)(Native(table), Native(index)));
#elif defined(__aarch64__)
    return Octets(vqtbl1q_u8(uint8x16_t(table), uint8x16_t(index)));
#else
    for (int i = 0; i < VECTOR_BYTES; i++) index[i] = table[index[i]];
    return index;
#endif
}

// Bit i says whether lane i is negative.
ALWAYS_INLINE uint64_t sign_bits(Chars x) {
#if defined(__AVX512BW__)
    return _mm512_movepi8_mask(Native(x));
#elif defined(X86)
    return uint32_t(X86(movemask_epi8)(Native(x)));
#elif defined(__aarch64__)
    // Each negative lane keeps its own bit, and three pairwise sums gather each eight into a byte.
    const Octets places = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    uint8x16_t bits = uint8x16_t(Octets(x < 0) & places);
    for (int i = 0; i < 3; i++) bits = vpaddq_u8(bits, bits);
    return vgetq_lane_u16(uint16x8_t(bits), 0);
#else
    uint64_t halves[2];
    std::memcpy(halves, &x, sizeof x);
    auto gathered = [](uint64_t eight) {
        return (eight & 0x8080808080808080) * 0x2040810204081 >> 56;
    };
    return gathered(halves[0]) | gathered(halves[1]) << 8;
#endif
}

// Undoes the order that x86's packing leaves, which works within each 16 bytes.
template <size_t... I>
ALWAYS_INLINE Ints in_order(Ints packed, std::index_sequence<I...>) {
    return __builtin_shufflevector(packed, packed, (I % (LANES / 4) * 4 + I / (LANES / 4))...);
}

// Four vectors of values, end to end. They saturate on x86 and arm64, and elsewhere must fit.
ALWAYS_INLINE Chars narrowed(Ints a, Ints b, Ints c, Ints d) {
#if defined(X86)
    const Ints packed = Ints(X86(packs_epi16)(X86(packs_epi32)(Native(a), Native(b)),
                                              X86(packs_epi32)(Native(c), Native(d))));
    return Chars(in_order(packed, std::make_index_sequence<LANES>()));
#elif defined(__aarch64__)
    const int16x8_t low = vqmovn_high_s32(vqmovn_s32(int32x4_t(a)), int32x4_t(b));
    const int16x8_t high = vqmovn_high_s32(vqmovn_s32(int32x4_t(c)), int32x4_t(d));
    return Chars(vqmovn_high_s16(vqmovn_s16(low), high));
#else
    const Bytes parts[] = {__builtin_convertvector(a, Bytes), __builtin_convertvector(b, Bytes),
                           __builtin_convertvector(c, Bytes), __builtin_convertvector(d, Bytes)};
    return __builtin_bit_cast(Chars, parts);
#endif
}

// The same, with one of each in every four bytes.
ALWAYS_INLINE Chars interleaved(Ints a, Ints b, Ints c, Ints d) {
#if defined(__AVX2__)
    static constexpr uint8_t ORDER[] = {0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15};
    const Native packed = X86(packs_epi16)(X86(packs_epi32)(Native(a), Native(b)),
                                           X86(packs_epi32)(Native(c), Native(d)));
    return Chars(look_up(Octets(packed), load_table(ORDER)));
#else
    auto low = [](Ints x) { return Words(x < -128 ? Ints{} - 128 : x) & 255; };
    return Chars(low(a) | low(b) << 8 | low(c) << 16 | low(d) << 24);
#endif
}

template <class V>
ALWAYS_INLINE V load_vector(const void* from) {
    V x;
    std::memcpy(&x, from, sizeof x);
    return x;
}

template <class V>
ALWAYS_INLINE void store_vector(void* to, V x) {
    std::memcpy(to, &x, sizeof x);
}

// Vector types of the build's width, and the few operations that need an intrinsic.
#pragma once
#include "core/kernel.h"

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__ARM_NEON)
#include <arm_neon.h>
#endif

#if defined(__AVX512BW__)
constexpr int VECTOR_BYTES = 64;
#define X86(name) _mm512_##name
using Native = __m512i;
#elif defined(__AVX2__)
constexpr int VECTOR_BYTES = 32;
#define X86(name) _mm256_##name
using Native = __m256i;
#elif defined(__SSE2__)
constexpr int VECTOR_BYTES = 16;
#define X86(name) _mm_##name
using Native = __m128i;
#else
constexpr int VECTOR_BYTES = 16;
#endif

constexpr int LANES = VECTOR_BYTES / 4;
typedef float Floats __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t Ints __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t Words __attribute__((vector_size(VECTOR_BYTES)));
typedef int16_t Shorts __attribute__((vector_size(VECTOR_BYTES)));
typedef uint16_t Halves __attribute__((vector_size(VECTOR_BYTES)));
typedef uint8_t Bytes __attribute__((vector_size(LANES)));

template <class V>
constexpr int lanes_of = VECTOR_BYTES / sizeof(V{}[0]);

ALWAYS_INLINE Floats splat(float x) { return x - Floats{}; }
ALWAYS_INLINE Shorts splat16(int x) { return int16_t(x) - Shorts{}; }

#ifdef X86
ALWAYS_INLINE Floats vmin(Floats a, Floats b) { return X86(min_ps)(a, b); }
ALWAYS_INLINE Floats vmax(Floats a, Floats b) { return X86(max_ps)(a, b); }
#else
ALWAYS_INLINE Floats vmin(Floats a, Floats b) { return a < b ? a : b; }
ALWAYS_INLINE Floats vmax(Floats a, Floats b) { return a > b ? a : b; }
#endif
ALWAYS_INLINE Halves vmin(Halves a, Halves b) { return a < b ? a : b; }
ALWAYS_INLINE Halves vmax(Halves a, Halves b) { return a > b ? a : b; }
ALWAYS_INLINE Shorts vmin(Shorts a, Shorts b) { return a < b ? a : b; }
ALWAYS_INLINE Shorts vmax(Shorts a, Shorts b) { return a > b ? a : b; }
ALWAYS_INLINE Floats clip(Floats x, float limit) {
    return vmin(vmax(x, splat(-limit)), splat(limit));
}

// add and sub saturate on Shorts, so that one template serves both number types.
ALWAYS_INLINE Floats add(Floats a, Floats b) { return a + b; }
ALWAYS_INLINE Floats sub(Floats a, Floats b) { return a - b; }
#if defined(X86)
ALWAYS_INLINE Shorts add(Shorts a, Shorts b) {
    return Shorts(X86(adds_epi16)(Native(a), Native(b)));
}
ALWAYS_INLINE Shorts sub(Shorts a, Shorts b) {
    return Shorts(X86(subs_epi16)(Native(a), Native(b)));
}
#elif defined(__ARM_NEON)
ALWAYS_INLINE Shorts add(Shorts a, Shorts b) {
    return Shorts(vqaddq_s16(int16x8_t(a), int16x8_t(b)));
}
ALWAYS_INLINE Shorts sub(Shorts a, Shorts b) {
    return Shorts(vqsubq_s16(int16x8_t(a), int16x8_t(b)));
}
#else
ALWAYS_INLINE Shorts add(Shorts a, Shorts b) {
    for (int i = 0; i < 2 * LANES; i++) a[i] = std::clamp(a[i] + b[i], -32768, 32767);
    return a;
}
ALWAYS_INLINE Shorts sub(Shorts a, Shorts b) {
    for (int i = 0; i < 2 * LANES; i++) a[i] = std::clamp(a[i] - b[i], -32768, 32767);
    return a;
}
#endif

ALWAYS_INLINE Floats vabs(Floats x) { return Floats(Ints(x) & 0x7fffffff); }
// Unsigned, so that it is one instruction and still right for -32768.
#if defined(__AVX2__)
ALWAYS_INLINE Halves vabs(Shorts x) { return Halves(X86(abs_epi16)(Native(x))); }
#elif defined(__ARM_NEON)
ALWAYS_INLINE Halves vabs(Shorts x) { return Halves(vabsq_s16(int16x8_t(x))); }
#else
ALWAYS_INLINE Halves vabs(Shorts x) { return x < 0 ? -Halves(x) : Halves(x); }
#endif

// Rounded a * b / 32768.
ALWAYS_INLINE Shorts mul_q15(Shorts a, Shorts b) {
#if defined(__AVX2__)
    return Shorts(X86(mulhrs_epi16)(Native(a), Native(b)));
#elif defined(__ARM_NEON)
    return Shorts(vqrdmulhq_s16(int16x8_t(a), int16x8_t(b)));
#else
    for (int i = 0; i < 2 * LANES; i++) a[i] = (a[i] * b[i] + 16384) >> 15;
    return a;
#endif
}

// Rounded up.
ALWAYS_INLINE Halves mean(Halves a, Halves b) {
#if defined(X86)
    return Halves(X86(avg_epu16)(Native(a), Native(b)));
#elif defined(__ARM_NEON)
    return Halves(vrhaddq_u16(uint16x8_t(a), uint16x8_t(b)));
#else
    return (a | b) - ((a ^ b) >> 1);
#endif
}

// Lane i is lane order[i] of x.
ALWAYS_INLINE Shorts permuted(Shorts x, Shorts order) {
#if defined(__AVX512BW__)
    return Shorts(_mm512_permutexvar_epi16(Native(order), Native(x)));
#elif defined(__AVX2__)
    // Bytes move only within each half, so both halves are tried. Bit 4 of a place picks one.
    const Halves places = Halves(order) * 0x0202 + 0x0100;
    const Native low = _mm256_permute4x64_epi64(Native(x), 0x44);
    const Native high = _mm256_permute4x64_epi64(Native(x), 0xee);
    return Shorts(_mm256_blendv_epi8(_mm256_shuffle_epi8(low, Native(places)),
                                     _mm256_shuffle_epi8(high, Native(places)),
                                     Native(places << 3)));
#elif defined(__aarch64__)
    return Shorts(vqtbl1q_u8(uint8x16_t(x), uint8x16_t(Halves(order) * 0x0202 + 0x0100)));
#else
    for (int i = 0; i < 2 * LANES; i++) order[i] = x[order[i]];
    return order;
#endif
}

// Each pair of a's lanes times the same pair of b's, summed.
ALWAYS_INLINE Ints pair_products(Shorts a, Shorts b) {
#if defined(X86)
    return Ints(X86(madd_epi16)(Native(a), Native(b)));
#elif defined(__aarch64__)
    const int16x8_t x = int16x8_t(a), y = int16x8_t(b);
    return Ints(vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y)));
#else
    auto low = [](Shorts x) { return Ints(Words(x) << 16) >> 16; };
    return low(a) * low(b) + (Ints(a) >> 16) * (Ints(b) >> 16);
#endif
}

// a / b to at least 14 bits.
ALWAYS_INLINE Floats fast_divide(Floats a, Floats b) {
#if defined(__AVX512BW__)
    return a * Floats(_mm512_maskz_rcp14_ps(0xffff, b));
#else
    return a / b;
#endif
}

template <class V>
ALWAYS_INLINE bool any(V mask) {
#if defined(__AVX512BW__)
    return _mm512_test_epi64_mask(Native(mask), Native(mask));
#elif defined(__AVX2__)
    return !_mm256_testz_si256(Native(mask), Native(mask));
#elif defined(__aarch64__)
    // One pairwise maximum folds it into 64 bits, sooner than a reduction across the lanes would.
    return vgetq_lane_u64(uint64x2_t(vpmaxq_u32(uint32x4_t(mask), uint32x4_t(mask))), 0);
#else
    uint64_t words[VECTOR_BYTES / 8], all = 0;
    std::memcpy(words, &mask, sizeof words);
    for (uint64_t word : words) all |= word;
    return all != 0;
#endif
}

template <class V>
ALWAYS_INLINE auto lane_sum(V x) {
    typedef std::decay_t<decltype(x[0])> Quad __attribute__((vector_size(16)));
    Quad quads[LANES / 4];
    std::memcpy(quads, &x, sizeof x);
    for (int i = 1; i < LANES / 4; i++) quads[0] += quads[i];
    return (quads[0][0] + quads[0][2]) + (quads[0][1] + quads[0][3]);
}

// The next `left` floats, or a whole vector of them; zeros fill the rest.
ALWAYS_INLINE Floats load(const float* from, Index left = LANES) {
    Floats x{};
    if (left >= LANES) {
        std::memcpy(&x, from, sizeof x);
        return x;
    }
#if defined(__AVX512BW__)
    return _mm512_maskz_loadu_ps((1u << left) - 1, from);
#else
    std::memcpy(&x, from, left * sizeof(float));
    return x;
#endif
}

template <class T, class V>
ALWAYS_INLINE void store(T* to, V x, Index left = LANES) {
    static_assert(sizeof(V) == LANES * sizeof(T));
    if (left >= LANES) return void(std::memcpy(to, &x, sizeof x));
#if defined(__AVX512BW__)
    if constexpr (sizeof(T) == 1)
        _mm_mask_storeu_epi8(to, (1u << left) - 1, __m128i(x));
    else
        _mm512_mask_storeu_epi32(to, (1u << left) - 1, __m512i(x));
#else
    std::memcpy(to, &x, left * sizeof(T));
#endif
}

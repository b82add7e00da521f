// The number types of a network's products. Each says how WIDTH neighbouring values are packed
// into 32 bits and multiplied, and how a sum starts and ends.
#pragma once
#include "core/activations.h"
#include <cmath>

typedef uint16_t Narrowed __attribute__((vector_size(2 * LANES)));

struct SumsInFloats {
    using Sum = Floats;
    static float weight_scale(const float*, int, int) { return 1; }
    static ALWAYS_INLINE Sum start(Floats bias) { return bias; }
    static ALWAYS_INLINE Floats finish(Sum sum, float, Floats) { return sum; }
};

struct Float32 : SumsInFloats {
    static constexpr int WIDTH = 1;
    using Values = Floats;
    using Weight = float;
    static ALWAYS_INLINE Values pack(Floats a, Floats) { return a; }
    static ALWAYS_INLINE Weight pack(float a, float) { return a; }
    static ALWAYS_INLINE Floats narrow(Floats x) { return x; }
    static ALWAYS_INLINE Values broadcast(Weight w) { return splat(w); }
    static ALWAYS_INLINE Floats dot(Floats sum, Values a, Values b) { return sum + a * b; }
};

#if defined(__AVX512BF16__)
struct Reduced : SumsInFloats {
    static constexpr int WIDTH = 2;
    using Values = Words;
    using Weight = uint32_t;
    template <class W>
    static ALWAYS_INLINE W halves(W a, W b) {
        return (a + 0x8000) >> 16 | ((b + 0x8000) & 0xffff0000);
    }
    static ALWAYS_INLINE Values pack(Floats a, Floats b) { return halves(Words(a), Words(b)); }
    static ALWAYS_INLINE Weight pack(float a, float b) {
        return halves(__builtin_bit_cast(uint32_t, a), __builtin_bit_cast(uint32_t, b));
    }
    static ALWAYS_INLINE Narrowed narrow(Floats x) {
        return __builtin_convertvector((Words(x) + 0x8000) >> 16, Narrowed);
    }
    static ALWAYS_INLINE Values broadcast(Weight w) { return w - Words{}; }
    static ALWAYS_INLINE Floats dot(Floats sum, Values a, Values b) {
        return _mm512_dpbf16_ps(sum, __m512bh(a), __m512bh(b));
    }
};
#else
using Reduced = Float32;
#endif

// For values that saturate at 32, as a GRU's may. NEON and plain AVX-512 multiply 16-bit integers
// no faster than floats.
#if defined(X86) && !defined(__AVX512BW__)
struct Bounded {
    static constexpr int WIDTH = 2;
    static constexpr float ONE = 1024;
    using Values = Words;
    using Weight = uint32_t;
    using Sum = Ints;

    // As fine as lets no weight, and no sum of any values, overflow.
    static float weight_scale(const float* weight, int outputs, int inputs) {
        float most = 1e-20f;
        for (Index o = 0; o < outputs; o++) {
            float sum = 0;
            for (Index i = 0; i < inputs; i++) {
                const float size = std::abs(weight[o * inputs + i]);
                sum += size, most = std::max(most, 2 * size);
            }
            most = std::max(most, sum);
        }
        return (65000 - inputs / 2) / most;
    }
    static ALWAYS_INLINE Words fixed(Floats x) { return Words(clip(x, 31.99f) * ONE + 12582912.f); }
    static ALWAYS_INLINE Values pack(Floats a, Floats b) {
        return (fixed(a) & 0xffff) | fixed(b) << 16;
    }
    static ALWAYS_INLINE Weight pack(float a, float b) {
        // Not by adding a constant, which a compiler fuses with the scaling in only some callers.
        auto bits = [](float x) { return uint32_t(std::lrint(x)); };
        return (bits(a) & 0xffff) | bits(b) << 16;
    }
    static ALWAYS_INLINE Narrowed narrow(Floats x) {
        return __builtin_convertvector(fixed(x), Narrowed);
    }
    static ALWAYS_INLINE Values broadcast(Weight w) { return w - Words{}; }
    static ALWAYS_INLINE Sum start(Floats) { return Ints{}; }
    static ALWAYS_INLINE Sum dot(Sum sum, Values a, Values b) {
        return sum + pair_products(Shorts(a), Shorts(b));
    }
    static ALWAYS_INLINE Floats finish(Sum sum, float per_scale, Floats bias) {
        return __builtin_convertvector(sum, Floats) * (per_scale / ONE) + bias;
    }
};
#else
using Bounded = Reduced;
#endif

// Matrix-vector products with one frame a lane, in float32 or bfloat16.
#pragma once
#include "core/activations.h"

// A precision says how WIDTH neighbouring values are packed and multiplied.
struct Float32 {
    static constexpr int WIDTH = 1;
    using Values = Floats;
    using Weight = float;
    static ALWAYS_INLINE Values pack(Floats a, Floats) { return a; }
    static ALWAYS_INLINE Weight pack(float a, float) { return a; }
    static ALWAYS_INLINE Values broadcast(Weight w) { return splat(w); }
    static ALWAYS_INLINE Floats dot(Floats sum, Values a, Values b) { return sum + a * b; }
};

#if defined(__AVX512BF16__)
struct Reduced {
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
    static ALWAYS_INLINE Values broadcast(Weight w) { return w - Words{}; }
    static ALWAYS_INLINE Floats dot(Floats sum, Values a, Values b) {
        return _mm512_dpbf16_ps(sum, __m512bh(a), __m512bh(b));
    }
};
#else
using Reduced = Float32;
#endif

template <class P>
constexpr Index packed_size(Index count) {
    return (count + P::WIDTH - 1) / P::WIDTH;
}

template <class P>
ALWAYS_INLINE void pack(const Floats* from, Index count, typename P::Values* to, Index stride = 1) {
    for (Index i = 0; i < count; i += P::WIDTH)
        *to++ = P::pack(from[i * stride], i + 1 < count ? from[(i + 1) * stride] : Floats{});
}

constexpr int DENSE_BLOCK = 12; // enough independent sums to hide the multiplier's latency

// Room for a Dense layer's outputs, which it writes in whole blocks.
constexpr Index padded(Index outputs) { return outputs + DENSE_BLOCK; }

template <class P>
class Dense {
  public:
    // weight is (outputs, inputs) row-major, or (inputs, outputs) if transposed. bias may be null.
    Dense(const float* weight, const float* bias, int outputs, int inputs, bool transposed = false)
        : outputs_(outputs), inputs_(packed_size<P>(inputs)), weights_(padded(outputs) * inputs_),
          bias_(padded(outputs)) {
        auto at = [&](Index o, Index i) {
            if (o >= outputs || i >= inputs) return 0.f;
            return transposed ? weight[i * outputs + o] : weight[o * inputs + i];
        };
        typename P::Weight* to = weights_;
        for (int block = 0; block < outputs; block += DENSE_BLOCK)
            for (int i = 0; i < inputs; i += P::WIDTH)
                for (int o = block; o < block + DENSE_BLOCK; o++)
                    *to++ = P::pack(at(o, i), at(o, i + 1));
        bias_.zero();
        if (bias) std::copy_n(bias, outputs, &bias_[0]);
    }

    void operator()(const typename P::Values* in, Floats* out) const {
        const typename P::Weight* weight = weights_;
        for (int block = 0; block < outputs_; block += DENSE_BLOCK) {
            Floats sums[DENSE_BLOCK];
#pragma GCC unroll 12
            for (int o = 0; o < DENSE_BLOCK; o++) sums[o] = splat(bias_[block + o]);
            for (int i = 0; i < inputs_; i++, weight += DENSE_BLOCK) {
#pragma GCC unroll 12
                for (int o = 0; o < DENSE_BLOCK; o++)
                    sums[o] = P::dot(sums[o], in[i], P::broadcast(weight[o]));
            }
#pragma GCC unroll 12
            for (int o = 0; o < DENSE_BLOCK; o++) out[block + o] = sums[o];
        }
    }

  private:
    int outputs_, inputs_;
    Buffer<typename P::Weight> weights_;
    Buffer<float> bias_;
};

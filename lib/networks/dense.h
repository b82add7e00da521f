// Matrix-vector products with one frame a lane.
#pragma once
#include "networks/precisions.h"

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
    // weight is (outputs, inputs) row-major, or for floats (inputs, outputs) if transposed.
    // bias may be null.
    Dense(const float* weight, const float* bias, int outputs, int inputs, bool transposed = false)
        : outputs_(outputs), inputs_(packed_size<P>(inputs)), weights_(padded(outputs) * inputs_),
          bias_(padded(outputs)) {
        const float scale = P::weight_scale(weight, outputs, inputs);
        per_scale_ = 1 / scale;
        auto at = [&](Index o, Index i) {
            if (o >= outputs || i >= inputs) return 0.f;
            return scale * (transposed ? weight[i * outputs + o] : weight[o * inputs + i]);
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
            const float *bias = bias_ + block, per_scale = per_scale_;
            typename P::Sum sums[DENSE_BLOCK];
#pragma GCC unroll 12
            for (int o = 0; o < DENSE_BLOCK; o++) sums[o] = P::start(splat(bias[o]));
            for (int i = 0; i < inputs_; i++, weight += DENSE_BLOCK) {
#pragma GCC unroll 12
                for (int o = 0; o < DENSE_BLOCK; o++)
                    sums[o] = P::dot(sums[o], in[i], P::broadcast(weight[o]));
            }
#pragma GCC unroll 12
            for (int o = 0; o < DENSE_BLOCK; o++)
                out[block + o] = P::finish(sums[o], per_scale, splat(bias[o]));
        }
    }

  private:
    int outputs_, inputs_;
    float per_scale_;
    Buffer<typename P::Weight> weights_;
    Buffer<float> bias_;
};

// What passes into and out of one stage of a neural turbo decoder. In NumPy, rows this short cost
// a third as much as the stage itself.
#include "core/activations.h"

// A prior is (frames, k, features), of which the first is an LLR. `limit` bounds that.
SHARED_STRUCT(StageOrder,
    int k, steps, features; float limit;
    const int32_t* bit_of_step; const int32_t* step_of_bit;
);

// x (frames, steps, width + 1 + features) gets `observed` (frames, steps, width), the LLR's soft
// sign and its size, and the other features.
KERNEL(nd_stage_inputs, const StageOrder* order, const float* observed, int width,
       const float* prior, int frames, float* x) {
    return guarded([&] {
        const Index k = order->k, features = order->features;
        Buffer<float> signs(k + LANES);
        signs.zero();
        for (Index frame = 0; frame < frames; frame++, prior += k * features) {
            for (Index i = 0; i < k; i++) signs[i] = prior[i * features] / 2;
            for (Index i = 0; i < k; i += LANES) store(signs + i, fast_tanh(load(signs + i)));
            for (Index t = 0; t < order->steps; t++) {
                const Index bit = order->bit_of_step[t];
                const float* own = prior + bit * features;
                for (int i = 0; i < width; i++) *x++ = *observed++;
                *x++ = signs[bit], *x++ = std::clamp(own[0], -order->limit, order->limit) / 8;
                for (int i = 1; i < features; i++) *x++ = own[i];
            }
        }
    });
}

// From the stage's y (frames, steps, 1 + features), the next prior in the place of the last, and
// the posterior (frames, k). Output 0 is what the other half sees for itself, and is not passed on.
KERNEL(nd_stage_outputs, const StageOrder* order, const float* y, int frames, float* prior,
       float* posterior) {
    const Index features = order->features;
    for (Index frame = 0; frame < frames; frame++, y += order->steps * (features + 1))
        for (Index bit = 0; bit < order->k; bit++, prior += features) {
            const float* own = y + order->step_of_bit[bit] * (features + 1);
            *posterior++ =
                4 * (own[0] + own[1]) + std::clamp(prior[0], -order->limit, order->limit);
            for (Index i = 0; i < features; i++) prior[i] = 4 * own[i + 1];
        }
    return 0;
}

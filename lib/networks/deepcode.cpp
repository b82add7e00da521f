// One step of Deepcode's encoder for many frames at once.
#include "core/lanes.h"
#include "networks/dense.h"

// parameters: a weight (hidden, 4 + hidden) and bias for the tanh cell, then a weight (2, hidden)
// and bias for the sigmoid outputs. inputs is (frames, 4), parities (frames, 2).
// state belongs to this kernel: hidden floats for each of frames rounded up to 16, zero at first.
KERNEL(nd_feedback_step, const float* parameters, int hidden, const float* inputs, int frames,
       float* state, float* parities) {
    return guarded([&] {
        const float* head_weight = parameters + hidden * (hidden + 5);
        const Dense<Float32> cell(parameters, head_weight - hidden, hidden, hidden + 4);
        const Dense<Float32> head(head_weight, head_weight + 2 * hidden, 2, hidden);
        Buffer<Floats> in(hidden + 4), out(padded(hidden));
        for (Index first = 0; first < frames; first += LANES) {
            rows_to_lanes(inputs + 4 * first, frames - first, 4, in);
            std::memcpy(in + 4, state + first * hidden, hidden * sizeof(Floats));
            cell(in, out);
            // Exact activations: the parities are small differences, scaled up many times.
            for (int u = 0; u < hidden; u++) in[4 + u] = 1.f - 2.f / (vexp(out[u] * 2.f) + 1.f);
            std::memcpy(state + first * hidden, in + 4, hidden * sizeof(Floats));
            head(in + 4, out);
            for (int j = 0; j < 2; j++) out[j] = 1.f / (vexp(-out[j]) + 1.f);
            lanes_to_rows(out, frames - first, 2, parities + 2 * first);
        }
    });
}

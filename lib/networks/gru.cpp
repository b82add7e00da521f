// The GRU stack on many frames, one a lane.
#include "networks/gru.h"
#include "core/lanes.h"

constexpr int FINAL_BLOCK = 6;

// The last layer has few outputs, and its inputs have no bound, so it is in floats.
static ALWAYS_INLINE void final_layer(GruLayout shape, const float* weight, const float* bias,
                                      const Floats* in, Floats* out) {
    for (int first = 0; first < shape.final; first += FINAL_BLOCK) {
        Floats sums[FINAL_BLOCK];
        const float* rows[FINAL_BLOCK];
#pragma GCC unroll 6
        for (int o = 0; o < FINAL_BLOCK; o++) {
            const Index row = std::min(first + o, shape.final - 1);
            sums[o] = splat(bias[row]), rows[o] = weight + row * shape.outputs;
        }
        for (int i = 0; i < shape.outputs; i++) {
            const Floats x = vmax(in[i], Floats{});
#pragma GCC unroll 6
            for (int o = 0; o < FINAL_BLOCK; o++) sums[o] += x * rows[o][i];
        }
#pragma GCC unroll 6
        for (int o = 0; o < FINAL_BLOCK; o++) out[first + o] = sums[o];
    }
}

template <class P>
static void forward(GruLayout shape, const float* parameters, const float* x, Index frames,
                    Index steps, float* y) {
    GruStack<P> stack(shape, parameters, steps);
    const float *weight = parameters + shape.final_weight(),
                *bias = parameters + shape.final_bias();
    const Index x_size = steps * shape.inputs, y_size = steps * shape.results();
    Buffer<Floats> in(x_size), out(padded(y_size)), mixed(padded(shape.outputs));
    for (Index first = 0; first < frames; first += LANES) {
        rows_to_lanes(x + first * x_size, frames - first, x_size, in);
        stack.run(in, [](auto&&...) {});
        for (Index t = 0; t < steps; t++) {
            Floats* results = out + t * shape.results();
            stack.read_head(t, shape.final ? mixed : results);
            final_layer(shape, weight, bias, mixed, results);
        }
        lanes_to_rows(out, frames - first, y_size, y + first * y_size);
    }
}

// x (frames, steps, inputs) to y (frames, steps, outputs or final).
KERNEL(nd_gru_stage, const GruShape* shape, int final, const float* parameters, int reduced,
       const float* x, int frames, int steps, float* y) {
    return guarded([&] {
        const GruLayout layout(*shape, final);
        (reduced ? forward<Bounded> : forward<Float32>)(layout, parameters, x, frames, steps, y);
    });
}

// The same without a final layer.
KERNEL(nd_gru, const GruShape* shape, const float* parameters, int reduced, const float* x,
       int frames, int steps, float* y) {
    return nd_gru_stage(shape, 0, parameters, reduced, x, frames, steps, y);
}

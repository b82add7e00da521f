// A stack of zero-padded 1-D convolutions with fused ELUs and a linear head.
#include "core/lanes.h"
#include "networks/dense.h"
#include <vector>

// Each layer's parameters are a weight (filters, kernel, inputs) and a bias; then the head's.
// `inputs` and `filters` are even, so that a window of steps is one run of packed values.
SHARED_STRUCT(CnnShape,
    int inputs, filters, layers, kernel, outputs;
);

template <class P>
static void forward(CnnShape shape, const float* parameters, const float* x, Index frames,
                    Index steps, float* y) {
    auto channels = [&](int layer) { return layer ? shape.filters : shape.inputs; };
    std::vector<Dense<P>> convolutions;
    std::vector<Buffer<typename P::Values>> planes;
    for (int layer = 0; layer <= shape.layers; layer++) {
        const bool head = layer == shape.layers;
        const int outputs = head ? shape.outputs : shape.filters;
        const int inputs = channels(layer) * (head ? 1 : shape.kernel);
        convolutions.emplace_back(parameters, parameters + outputs * inputs, outputs, inputs);
        parameters += outputs * (inputs + 1);
        planes.emplace_back((steps + shape.kernel) * packed_size<P>(channels(layer))).zero();
    }
    auto at = [&](int layer, Index t) {
        return planes[layer] + (t + shape.kernel / 2) * packed_size<P>(channels(layer));
    };
    const Index x_size = steps * shape.inputs, y_size = steps * shape.outputs;
    Buffer<Floats> in(x_size), out(padded(y_size)), sums(padded(shape.filters));
    for (Index first = 0; first < frames; first += LANES) {
        rows_to_lanes(x + first * x_size, frames - first, x_size, in);
        pack<P>(in, x_size, at(0, 0));
        for (int layer = 0; layer < shape.layers; layer++) {
            for (Index t = 0; t < steps; t++) {
                convolutions[layer](at(layer, t - shape.kernel / 2), sums);
                for (int f = 0; f < shape.filters; f++) sums[f] = elu(sums[f]);
                pack<P>(sums, shape.filters, at(layer + 1, t));
            }
        }
        for (Index t = 0; t < steps; t++)
            convolutions.back()(at(shape.layers, t), out + t * shape.outputs);
        lanes_to_rows(out, frames - first, y_size, y + first * y_size);
    }
}

// x (frames, steps, inputs) to y (frames, steps, outputs).
KERNEL(nd_cnn, const CnnShape* shape, const float* parameters, int reduced, const float* x,
       int frames, int steps, float* y) {
    return guarded([&] {
        (reduced ? forward<Reduced> : forward<Float32>)(*shape, parameters, x, frames, steps, y);
    });
}

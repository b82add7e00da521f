// A tanh network with a linear last layer, which generates another network's weights.
#pragma once
#include "networks/dense.h"
#include <vector>

// `depth` layers of `width` units, then the projection; each is a weight and a bias.
SHARED_STRUCT(HyperShape,
    int inputs, width, depth, outputs;
    const float* parameters;
);

class Hypernetwork {
  public:
    explicit Hypernetwork(HyperShape shape)
        : shape_(shape), input_(shape.inputs), hidden_(padded(shape.width)),
          next_(padded(shape.width)), output_(padded(shape.outputs)) {
        const float* at = shape.parameters;
        for (int layer = 0; layer <= shape.depth; layer++) {
            const Index inputs = layer ? shape.width : shape.inputs;
            const Index outputs = layer < shape.depth ? shape.width : shape.outputs;
            layers_.emplace_back(at, at + outputs * inputs, outputs, inputs);
            at += outputs * (inputs + 1);
        }
    }

    // Reads magnitudes alone, so that what it generates cannot depend on the codeword.
    const Floats* generate(const Floats* llrs) {
        for (int i = 0; i < shape_.inputs; i++) input_[i] = fast_tanh(vabs(llrs[i]) * 0.25f) - 0.5f;
        for (int layer = 0; layer < shape_.depth; layer++) {
            layers_[layer](layer ? hidden_ : input_, next_);
            for (int i = 0; i < shape_.width; i++) hidden_[i] = fast_tanh(next_[i]);
        }
        layers_.back()(hidden_, output_);
        return output_;
    }

  private:
    HyperShape shape_;
    std::vector<Dense<Float32>> layers_;
    Buffer<Floats> input_, hidden_, next_, output_;
};

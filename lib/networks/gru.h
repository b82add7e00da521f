// A stack of bidirectional GRU layers with a linear head, as torch.nn.GRU defines them.
#pragma once
#include "networks/dense.h"
#include <vector>

// The parameters lie in torch's order: for each layer and direction w_ih, w_hh, b_ih, b_hh; then
// the head's weight and bias. `hidden` is even.
SHARED_STRUCT(GruShape,
    int inputs, hidden, layers, outputs;
);

// With `final` outputs, a ReLU and one more weight and bias follow the head.
struct GruLayout : GruShape {
    GruLayout(GruShape shape, int final = 0) : GruShape(shape), final(final) {}

    int final;

    struct Offsets {
        Index w_ih, w_hh, b_ih, b_hh, end;
    };
    int inputs_of(int layer) const { return layer ? 2 * hidden : inputs; }
    // A cell is one direction of one layer: 2 * layer + backward.
    Offsets cell(int index) const {
        const Index start = index ? cell(index - 1).end : 0, gates = 3 * hidden;
        const Index w_hh = start + gates * inputs_of(index / 2), b_ih = w_hh + gates * hidden;
        return {start, w_hh, b_ih, b_ih + gates, b_ih + 2 * gates};
    }
    Index head_weight() const { return cell(2 * layers - 1).end; }
    Index head_bias() const { return head_weight() + 2 * hidden * outputs; }
    Index final_weight() const { return head_bias() + outputs; }
    Index final_bias() const { return final_weight() + outputs * final; }
    int results() const { return final ? final : outputs; }
};

// What the backward pass needs of one unit at one step.
struct GruGates {
    Floats reset, update, candidate, recurrent;
};

// Given its two gates, and what the input and the state give to its candidate.
ALWAYS_INLINE GruGates step_unit(Floats& state, Floats reset, Floats update, Floats from_input,
                                 Floats from_state) {
    const Floats candidate = fast_tanh(from_input + reset * from_state);
    state = candidate + update * (state - candidate);
    return {reset, update, candidate, from_state};
}

template <class P>
class GruStack {
  public:
    using Values = typename P::Values;

    GruStack(GruLayout shape, const float* parameters, Index steps)
        : shape_(shape), steps_(steps),
          head_(parameters + shape.head_weight(), parameters + shape.head_bias(), shape.outputs,
                2 * shape.hidden),
          sequence_(steps * widest()), next_(steps * widest()), state_(shape.hidden),
          from_input_(padded(3 * shape.hidden)), from_state_(padded(3 * shape.hidden)) {
        for (int cell = 0; cell < 2 * shape.layers; cell++) {
            const auto at = shape.cell(cell);
            input_.emplace_back(parameters + at.w_ih, parameters + at.b_ih, 3 * shape.hidden,
                                shape.inputs_of(cell / 2));
            recurrent_.emplace_back(parameters + at.w_hh, parameters + at.b_hh, 3 * shape.hidden,
                                    shape.hidden);
        }
    }

    // x is (steps, inputs). keep(cell, step, unit, gates, state) sees every unit's new state.
    template <class Keep>
    void run(const Floats* x, Keep keep) {
        const Index first_width = packed_size<P>(shape_.inputs);
        for (Index t = 0; t < steps_; t++)
            pack<P>(x + t * shape_.inputs, shape_.inputs, sequence_ + t * first_width);
        for (int layer = 0; layer < shape_.layers; layer++) {
            run_cell(2 * layer, keep);
            run_cell(2 * layer + 1, keep);
            std::swap(sequence_, next_);
        }
    }

    // After run: one step's outputs, for which out has the room padded(outputs).
    void read_head(Index t, Floats* out) const {
        head_(sequence_ + t * packed_size<P>(2 * shape_.hidden), out);
    }

  private:
    Index widest() const { return packed_size<P>(std::max(shape_.inputs, 2 * shape_.hidden)); }

    template <class Keep>
    void run_cell(int cell, Keep keep) {
        const int hidden = shape_.hidden, half = packed_size<P>(hidden), backward = cell % 2;
        const Index width = packed_size<P>(shape_.inputs_of(cell / 2));
        Floats *state = state_, *a = from_input_, *b = from_state_;
        state_.zero();
        const Values* previous = reinterpret_cast<const Values*>(state); // zeros in any packing
        for (Index step = 0; step < steps_; step++) {
            const Index t = backward ? steps_ - 1 - step : step;
            input_[cell](sequence_ + t * width, a);
            recurrent_[cell](previous, b);
            // Two short loops overlap better in the pipeline than one long chain.
            for (int u = 0; u < 2 * hidden; u++) a[u] = fast_sigmoid(a[u] + b[u]);
            for (int u = 0; u < hidden; u++) {
                const int third = 2 * hidden + u;
                const GruGates g = step_unit(state[u], a[u], a[hidden + u], a[third], b[third]);
                keep(cell, t, u, g, state[u]);
            }
            Values* out = next_ + (2 * t + backward) * half;
            pack<P>(state, hidden, out);
            previous = out;
        }
    }

    GruLayout shape_;
    Index steps_;
    std::vector<Dense<P>> input_, recurrent_;
    Dense<P> head_;
    Buffer<Values> sequence_, next_;
    Buffer<Floats> state_, from_input_, from_state_;
};

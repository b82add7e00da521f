// Gradients of the GRU stack. The forward pass is repeated for each group of lanes, which is
// cheaper than keeping every frame's gates in main memory.
#include "core/lanes.h"
#include "networks/gru.h"

namespace {

// A (steps, features) sequence repacked as (features, steps), for sums over time.
template <class P>
class ByFeature {
  public:
    static constexpr int TILE = 4;
    ByFeature(Index steps, Index most_features)
        : length(packed_size<P>(steps)), steps_(steps), data_((most_features + TILE) * length) {
        data_.zero();
    }
    void fill(const Floats* from, int count, Index stride) {
        features = count;
        for (Index t = 0; t < steps_; t += P::WIDTH)
            for (int i = 0; i < count; i++)
                data_[i * length + t / P::WIDTH] = P::pack(
                    from[t * stride + i], t + 1 < steps_ ? from[(t + 1) * stride + i] : Floats{});
    }
    const typename P::Values* row(int feature) const { return data_ + feature * length; }

    const Index length;
    int features = 0;

  private:
    Index steps_;
    Buffer<typename P::Values> data_;
};

// Adds a linear layer's gradients, given its output gradients and inputs at every step.
template <class P>
void add_linear_gradient(const ByFeature<P>& out, const ByFeature<P>& in, float* weight,
                         float* bias) {
    constexpr int TILE = ByFeature<P>::TILE;
    for (int o = 0; o < out.features; o += TILE) {
        for (int i = 0; i < in.features; i += TILE) {
            Floats sums[TILE * TILE] = {};
            for (Index t = 0; t < in.length; t++) {
#pragma GCC unroll 16
                for (int j = 0; j < TILE * TILE; j++)
                    sums[j] = P::dot(sums[j], out.row(o + j / TILE)[t], in.row(i + j % TILE)[t]);
            }
#pragma GCC unroll 16
            for (int j = 0; j < TILE * TILE; j++)
                if (o + j / TILE < out.features && i + j % TILE < in.features)
                    weight[(o + j / TILE) * in.features + i + j % TILE] += lane_sum(sums[j]);
        }
    }
    const auto ones = P::pack(splat(1), splat(1));
    for (int o = 0; o < out.features; o++) {
        Floats sum{};
        for (Index t = 0; t < out.length; t++) sum = P::dot(sum, out.row(o)[t], ones);
        bias[o] += lane_sum(sum);
    }
}

template <class P>
class GruGradient {
  public:
    GruGradient(GruLayout shape, const float* parameters, Index steps, float* gradient)
        : shape_(shape), steps_(steps), hidden_(shape.hidden),
          widest_(std::max({shape.inputs, shape.outputs, 3 * shape.hidden})), gradient_(gradient),
          stack_(shape, parameters, steps),
          head_(parameters + shape.head_weight(), nullptr, 2 * hidden_, shape.outputs, true),
          gates_(2 * shape.layers * steps * hidden_),
          states_(shape.layers * (steps + 2) * 2 * hidden_), d_out_(padded(steps * widest_)),
          d_in_(padded(steps * widest_)), d_state_(hidden_), d_gates_(steps * 4 * hidden_),
          product_(padded(widest_)), packed_(widest_), out_rows_(steps, widest_),
          in_rows_(steps, widest_), state_rows_(steps, hidden_) {
        states_.zero();
        for (int cell = 0; cell < 2 * shape.layers; cell++) {
            const auto at = shape.cell(cell);
            input_.emplace_back(parameters + at.w_ih, nullptr, shape.inputs_of(cell / 2),
                                3 * hidden_, true);
            recurrent_.emplace_back(parameters + at.w_hh, nullptr, hidden_, 3 * hidden_, true);
        }
    }

    // Adds one group's parameter gradients, and returns the gradient of x.
    const Floats* run(const Floats* x, const Floats* d_y) {
        stack_.run(x, [&](int cell, Index t, int u, const GruGates& g, Floats state) {
            gates_[(cell * steps_ + t) * hidden_ + u] = g;
            states(cell / 2, t)[cell % 2 * hidden_ + u] = state;
        });
        out_rows_.fill(d_y, shape_.outputs, shape_.outputs);
        in_rows_.fill(states(shape_.layers - 1, 0), 2 * hidden_, 2 * hidden_);
        add_linear_gradient(out_rows_, in_rows_, gradient_ + shape_.head_weight(),
                            gradient_ + shape_.head_bias());
        for (Index t = 0; t < steps_; t++) {
            pack<P>(d_y + t * shape_.outputs, shape_.outputs, packed_);
            head_(packed_, d_out_ + t * 2 * hidden_);
        }
        for (int layer = shape_.layers - 1; layer >= 0; layer--) {
            const int inputs = shape_.inputs_of(layer);
            in_rows_.fill(layer ? states(layer - 1, 0) : x, inputs, inputs);
            std::fill_n(&d_in_[0], steps_ * inputs, Floats{});
            run_cell(2 * layer);
            run_cell(2 * layer + 1);
            std::swap(d_in_, d_out_);
        }
        return d_out_;
    }

  private:
    // Steps -1 and `steps` hold the zero initial states.
    Floats* states(int layer, Index t) {
        return states_ + (layer * (steps_ + 2) + t + 1) * 2 * hidden_;
    }

    void run_cell(int cell) {
        const int hidden = hidden_, layer = cell / 2, backward = cell % 2;
        const int inputs = shape_.inputs_of(layer), before = backward ? 1 : -1;
        Floats *d_state = d_state_, *product = product_;
        d_state_.zero();
        for (Index step = 0; step < steps_; step++) {
            const Index t = backward ? step : steps_ - 1 - step;
            const Floats* previous = states(layer, t + before) + backward * hidden;
            const Floats* d_out = d_out_ + (2 * t + backward) * hidden;
            const GruGates* gates = gates_ + (cell * steps_ + t) * hidden;
            Floats* d = d_gates_ + t * 4 * hidden; // reset, update, recurrent term, candidate
            for (int u = 0; u < hidden; u++) {
                const GruGates g = gates[u];
                const Floats d_h = d_state[u] + d_out[u], d_mix = d_h * (1.f - g.update);
                const Floats d_candidate = d_mix * (1.f - g.candidate * g.candidate);
                d[u] = d_candidate * g.recurrent * g.reset * (1.f - g.reset);
                d[hidden + u] = d_mix * (previous[u] - g.candidate) * g.update;
                d[2 * hidden + u] = d_candidate * g.reset;
                d[3 * hidden + u] = d_candidate;
                d_state[u] = d_h * g.update;
            }
            pack<P>(d, 3 * hidden, packed_);
            recurrent_[cell](packed_, product);
            for (int u = 0; u < hidden; u++) d_state[u] += product[u];
            pack<P>(d + 3 * hidden, hidden, packed_ + packed_size<P>(2 * hidden));
            input_[cell](packed_, product);
            for (int i = 0; i < inputs; i++) d_in_[t * inputs + i] += product[i];
        }
        const auto at = shape_.cell(cell);
        out_rows_.fill(d_gates_, 3 * hidden, 4 * hidden);
        state_rows_.fill(states(layer, before) + backward * hidden, hidden, 2 * hidden);
        add_linear_gradient(out_rows_, state_rows_, gradient_ + at.w_hh, gradient_ + at.b_hh);
        out_rows_.features = 2 * hidden;
        add_linear_gradient(out_rows_, in_rows_, gradient_ + at.w_ih, gradient_ + at.b_ih);
        out_rows_.fill(d_gates_ + 3 * hidden, hidden, 4 * hidden);
        add_linear_gradient(out_rows_, in_rows_, gradient_ + at.w_ih + 2 * hidden * inputs,
                            gradient_ + at.b_ih + 2 * hidden);
    }

    GruLayout shape_;
    Index steps_;
    int hidden_, widest_;
    float* gradient_;
    GruStack<P> stack_;
    Dense<P> head_;
    std::vector<Dense<P>> input_, recurrent_;
    Buffer<GruGates> gates_;
    Buffer<Floats> states_, d_out_, d_in_, d_state_, d_gates_, product_;
    Buffer<typename P::Values> packed_;
    ByFeature<P> out_rows_, in_rows_, state_rows_;
};

template <class P>
void backward(GruShape shape, const float* parameters, const float* x, const float* d_y,
              Index frames, Index steps, float* d_x, float* d_parameters) {
    GruGradient<P> gradient(shape, parameters, steps, d_parameters);
    const Index x_size = steps * shape.inputs, y_size = steps * shape.outputs;
    Buffer<Floats> in(x_size), d_out(y_size);
    for (Index first = 0; first < frames; first += LANES) {
        rows_to_lanes(x + first * x_size, frames - first, x_size, in);
        rows_to_lanes(d_y + first * y_size, frames - first, y_size, d_out);
        lanes_to_rows(gradient.run(in, d_out), frames - first, x_size, d_x + first * x_size);
    }
}

} // namespace

// Writes d_x, and adds to d_parameters.
KERNEL(nd_gru_backward, const GruShape* shape, const float* parameters, int reduced, const float* x,
       const float* d_y, int frames, int steps, float* d_x, float* d_parameters) {
    return guarded([&] {
        (reduced ? backward<Reduced> : backward<Float32>)(*shape, parameters, x, d_y, frames, steps,
                                                          d_x, d_parameters);
    });
}

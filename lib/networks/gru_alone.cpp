// The GRU stack on one frame at a time, one unit a lane. Every sum is taken in the same order as
// with a frame a lane, so a frame's result does not depend on which of the two it meets.
#include "core/bytes.h"
#include "networks/gru.h"

namespace {

constexpr int MOST_SUMS = 12; // vectors, which must stay in registers

constexpr Index vectors_for(Index count) { return (count + LANES - 1) / LANES; }

// A view of one layer in the arranged weights: a vector with its scale, the biases, and then for
// each block of outputs, the weights of each packed input.
template <class P>
class Layer {
  public:
    using Weight = typename P::Weight;

    Layer(Index& end, int outputs, int inputs)
        : start_(end), outputs_(outputs), inputs_(inputs), vectors_(vectors_for(outputs)),
          width_(packed_size<P>(inputs)) {
        const Index blocks = (vectors_ + MOST_SUMS - 1) / MOST_SUMS;
        block_ = blocks ? (vectors_ + blocks - 1) / blocks : 1;
        end += LANES * (1 + vectors_ * (1 + width_));
    }

    void arrange(float* all, const float* weight, const float* bias) const {
        const float scale = P::weight_scale(weight, outputs_, inputs_);
        all[start_] = 1 / scale;
        std::copy_n(bias, outputs_, all + start_ + LANES);
        auto at = [&](Index o, Index i) {
            return o < outputs_ && i < inputs_ ? scale * weight[o * inputs_ + i] : 0.f;
        };
        float* to = all + start_ + LANES * (1 + vectors_);
        for (Index first = 0; first < vectors_; first += block_)
            for (Index i = 0; i < inputs_; i += P::WIDTH)
                for (Index o = first * LANES; o < std::min(first + block_, vectors_) * LANES; o++) {
                    const Weight packed = P::pack(at(o, i), at(o, i + 1));
                    std::memcpy(to++, &packed, sizeof packed);
                }
    }

    // out has room for whole vectors.
    void operator()(const float* all, const float* in, float* out) const {
        const float *bias = all + start_ + LANES, *weights = bias + LANES * vectors_;
        for (Index first = 0; first < vectors_; first += block_)
            multiply<MOST_SUMS>(std::min(block_, vectors_ - first), all[start_],
                                weights + first * LANES * width_, bias + first * LANES, in,
                                out + first * LANES);
    }

  private:
    template <int N>
    ALWAYS_INLINE void multiply(Index count, float per_scale, const float* weights,
                                const float* bias, const float* in, float* out) const {
        if constexpr (N > 1)
            if (count < N) return multiply<N - 1>(count, per_scale, weights, bias, in, out);
        typename P::Sum sums[N];
#pragma GCC unroll 12
        for (int v = 0; v < N; v++) sums[v] = P::start(load(bias + v * LANES));
        for (Index i = 0; i < width_; i++, weights += N * LANES) {
            const auto x = P::broadcast(load_vector<Weight>(in + i));
#pragma GCC unroll 12
            for (int v = 0; v < N; v++)
                sums[v] = P::dot(sums[v], x, load_vector<typename P::Values>(weights + v * LANES));
        }
#pragma GCC unroll 12
        for (int v = 0; v < N; v++)
            store(out + v * LANES, P::finish(sums[v], per_scale, load(bias + v * LANES)));
    }

    Index start_, outputs_, inputs_, vectors_, width_, block_;
};

template <class P>
class Alone {
  public:
    explicit Alone(GruLayout shape)
        : shape_(shape), head_(size, shape.outputs, 2 * shape.hidden),
          final_(size, shape.final, shape.outputs) {
        for (int cell = 0; cell < 2 * shape.layers; cell++) {
            input_.emplace_back(size, 3 * shape.hidden, shape.inputs_of(cell / 2));
            recurrent_.emplace_back(size, 3 * shape.hidden, shape.hidden);
        }
    }

    void arrange(const float* parameters, float* all) const {
        std::fill_n(all, size, 0.f);
        head_.arrange(all, parameters + shape_.head_weight(), parameters + shape_.head_bias());
        final_.arrange(all, parameters + shape_.final_weight(), parameters + shape_.final_bias());
        for (int cell = 0; cell < 2 * shape_.layers; cell++) {
            const auto at = shape_.cell(cell);
            input_[cell].arrange(all, parameters + at.w_ih, parameters + at.b_ih);
            recurrent_[cell].arrange(all, parameters + at.w_hh, parameters + at.b_hh);
        }
    }

    void run(const float* all, const float* x, Index frames, Index steps, float* y) const {
        const Index hidden = shape_.hidden, half = packed_size<P>(hidden);
        const Index row = std::max<Index>(shape_.inputs, 2 * hidden) + 2 * LANES;
        const Index room =
            LANES * (2 + vectors_for(std::max<Index>({3 * hidden, shape_.outputs, shape_.final})));
        // Each direction has a, b, its state, and that state packed.
        Buffer<float> rows(2 * steps * row), work(8 * room);
        rows.zero();
        for (Index frame = 0; frame < frames; frame++) {
            float *sequence = rows, *next = rows + steps * row;
            for (Index t = 0; t < steps; t++, x += shape_.inputs)
                for (Index i = 0; i <= shape_.inputs; i += LANES)
                    put(sequence + t * row, i, load(x + i, shape_.inputs - i));
            for (int layer = 0; layer < shape_.layers; layer++) {
                work.zero();
                for (Index step = 0; step < steps; step++) {
                    // Each direction's stages wait on one another, so the two take turns.
                    for (int way = 0; way < 2; way++) {
                        float* own = work + 4 * way * room;
                        const Index t = way ? steps - 1 - step : step;
                        input_[2 * layer + way](all, sequence + t * row, own);
                        recurrent_[2 * layer + way](all, own + 3 * room, own + room);
                        for (Index u = 0; u < 2 * hidden; u += LANES) gate(own, room, u);
                    }
                    for (int way = 0; way < 2; way++) {
                        float* own = work + 4 * way * room;
                        step_units(own, room);
                        const Index t = way ? steps - 1 - step : step;
                        std::copy_n(own + 3 * room, half, next + t * row + way * half);
                    }
                }
                std::swap(sequence, next);
            }
            for (Index t = 0; t < steps; t++, y += shape_.results())
                std::copy_n(results(all, sequence + t * row, work, room), shape_.results(), y);
        }
    }

    Index size = 0; // floats of arranged weights

  private:
    static ALWAYS_INLINE void put(float* packed, Index first, Floats x) {
        const auto narrowed = P::narrow(x);
        std::memcpy(packed + first / P::WIDTH, &narrowed, sizeof narrowed);
    }

    // The two gates go behind the state, since a vector of them may reach into the candidates.
    ALWAYS_INLINE void gate(float* own, Index room, Index u) const {
        store(gates_of(own, room) + u, fast_sigmoid(load(own + u) + load(own + room + u)));
    }

    ALWAYS_INLINE float* gates_of(float* own, Index room) const {
        return own + 2 * room + LANES * vectors_for(shape_.hidden);
    }

    ALWAYS_INLINE void step_units(float* own, Index room) const {
        const Index hidden = shape_.hidden;
        const float *a = own + 2 * hidden, *b = a + room, *gates = gates_of(own, room);
        for (Index u = 0; u < hidden; u += LANES) {
            Floats state = load(own + 2 * room + u);
            step_unit(state, load(gates + u), load(gates + hidden + u), load(a + u), load(b + u));
            store(own + 2 * room + u, state);
            put(own + 3 * room, u, state);
        }
    }

    const float* results(const float* all, const float* in, float* work, Index room) const {
        head_(all, in, work);
        if (!shape_.final) return work;
        for (Index i = 0; i < shape_.outputs; i += LANES)
            store(work + i, vmax(load(work + i), Floats{}));
        final_(all, work, work + room);
        return work + room;
    }

    GruLayout shape_;
    Layer<P> head_;
    Layer<Float32> final_;
    std::vector<Layer<P>> input_, recurrent_;
};

template <class Use>
int with_precision(GruLayout shape, int reduced, Use use) {
    return guarded([&] { reduced ? use(Alone<Bounded>(shape)) : use(Alone<Float32>(shape)); });
}

} // namespace

// sizes gets the floats that nd_gru_arrange needs, and the frames that fill nd_gru's lanes.
KERNEL(nd_gru_sizes, const GruShape* shape, int final, int reduced, uint64_t* sizes) {
    return with_precision({*shape, final}, reduced,
                          [&](const auto& gru) { sizes[0] = gru.size, sizes[1] = LANES; });
}

KERNEL(nd_gru_arrange, const GruShape* shape, int final, const float* parameters, int reduced,
       float* arranged) {
    return with_precision({*shape, final}, reduced,
                          [&](const auto& gru) { gru.arrange(parameters, arranged); });
}

// As nd_gru_stage, with weights from nd_gru_arrange.
KERNEL(nd_gru_alone, const GruShape* shape, int final, const float* arranged, int reduced,
       const float* x, int frames, int steps, float* y) {
    return with_precision({*shape, final}, reduced,
                          [&](const auto& gru) { gru.run(arranged, x, frames, steps, y); });
}

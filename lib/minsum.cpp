// Min-sum with a scale or an offset on each check-to-variable message: stored, or generated.
#include "hypernetwork.h"
#include "message_passing.h"

struct MinSumWeights {
    int offsets;         // 1: subtract the weight from the magnitude; 0: multiply by it
    int rows, columns;   // iterations past the last row reuse it; one column serves every edge
    const float* values; // (rows, columns)
};

constexpr float LARGEST_SCALE = 1.999f;

namespace {

// weight(edge) is in the form that `corrected` takes.
template <class V, bool Offsets, class Weight>
auto minsum_rule(Weight weight) {
    return [weight](int start, int degree, auto read, const V* incoming, auto emit) {
        constexpr bool narrow = lanes_of<V> != LANES;
        using Mask = decltype(V{} < 0);
        V least = V{} + static_cast<std::decay_t<decltype(V{}[0])>>(LLR_LIMIT * LLR_UNIT<V>),
          second = least;
        Mask signs{};
        for (int j = 0; j < degree; j++) {
            const V in = read(j), magnitude = vabs(in);
            signs ^= Mask(in);
            second = vmin(second, vmax(least, magnitude));
            least = vmin(least, magnitude);
        }
        // Q15 holds half the scale, so the magnitudes are doubled, once a check.
        const V low = narrow && !Offsets ? least + least : least;
        const V high = narrow && !Offsets ? second + second : second;
        for (int j = 0; j < degree; j++) {
            const V in = incoming[j];
            V out = vabs(in) == least ? high : low;
            if constexpr (Offsets)
                out = vmax(out - weight(start + j), V{});
            else if constexpr (narrow)
                out = mul_q15(out, weight(start + j));
            else
                out *= weight(start + j);
            emit(j, in, (signs ^ Mask(in)) < 0 ? -out : out);
        }
    };
}

template <class V, bool Offsets>
void decode_stored(const Graph& graph, const Job& job, const MinSumWeights& weights) {
    // Each weight fills 32 bits in either number type, so that broadcasting it is a plain load.
    const Index count = Index(weights.rows) * weights.columns;
    Buffer<uint32_t> stored(count);
    for (Index i = 0; i < count; i++) {
        const float value =
            Offsets ? weights.values[i] : std::clamp(weights.values[i], 0.f, LARGEST_SCALE);
        const int fixed = __builtin_rintf(value * (Offsets ? LLR_UNIT<V> : 16384));
        stored[i] =
            lanes_of<V> == LANES ? __builtin_bit_cast(uint32_t, value) : uint16_t(fixed) * 0x10001u;
    }
    const int edge_mask = weights.columns > 1 ? -1 : 0;
    Schedule<V> schedule(graph, job.layered);
    pass_messages<V>(graph, job, [&](int iteration, const V* channel, V* posterior) {
        const uint32_t* row =
            stored + Index(std::min(iteration, weights.rows - 1)) * weights.columns;
        auto weight = [row, edge_mask](int edge) { return V(row[edge & edge_mask] - Words{}); };
        schedule.iterate(iteration, channel, posterior, minsum_rule<V, Offsets>(weight));
    });
}

template <bool Offsets>
void decode_generated(const Graph& graph, const Job& job, const MinSumWeights& weights,
                      const HyperShape& shape, bool dynamic) {
    Hypernetwork network(shape);
    Schedule<Floats> schedule(graph, job.layered);
    const Floats* generated = nullptr;
    pass_messages<Floats>(graph, job, [&](int iteration, const Floats* channel, Floats* posterior) {
        if (dynamic || iteration == 0) generated = network.generate(posterior);
        const Index row = Index(std::min(iteration, weights.rows - 1)) * graph.edges;
        const Floats* correction = generated + (dynamic ? 0 : row);
        auto weight = [&](int edge) {
            const Floats value = correction[edge] + weights.values[row + edge];
            return Offsets ? value : vmin(vmax(value, Floats{}), splat(LARGEST_SCALE));
        };
        schedule.iterate(iteration, channel, posterior, minsum_rule<Floats, Offsets>(weight));
    });
}

} // namespace

KERNEL nd_minsum(const Graph* graph, const Job* job, const MinSumWeights* weights, int reduced) {
    return guarded([&] {
        auto narrow = weights->offsets ? decode_stored<Shorts, true> : decode_stored<Shorts, false>;
        auto wide = weights->offsets ? decode_stored<Floats, true> : decode_stored<Floats, false>;
        (reduced ? narrow : wide)(*graph, *job, *weights);
    });
}

// A static network reads the channel and corrects every row of weights; a dynamic one reads the
// posterior before each iteration and corrects that iteration's row.
KERNEL nd_hyper_minsum(const Graph* graph, const Job* job, const MinSumWeights* weights,
                       const HyperShape* shape, int dynamic) {
    return guarded([&] {
        (weights->offsets ? decode_generated<true>
                          : decode_generated<false>)(*graph, *job, *weights, *shape, dynamic);
    });
}

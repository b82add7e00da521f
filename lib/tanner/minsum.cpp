// Min-sum with a scale or an offset on each check-to-variable message: stored, or generated.
#include "networks/hypernetwork.h"
#include "tanner/message_passing.h"

SHARED_STRUCT(MinSumWeights,
    int offsets;         // 1: subtract the weight from the magnitude; 0: multiply by it
    int rows, columns;   // iterations past the last row reuse it; one column serves every edge
    const float* values; // (rows, columns)
);

constexpr float LARGEST_SCALE = 1.999f;

namespace {

// weight(edge) is in the form that `corrected` takes.
template <class V, bool Offsets, class Weight>
auto minsum_rule(Weight weight) {
    return [weight](Index start, int degree, auto read, const V* incoming, auto emit) {
        constexpr bool narrow = lanes_of<V> != LANES;
        using Mask = decltype(V{} < 0);
        using Size = decltype(vabs(V{}));
        Size least = Size{} + uint16_t(LLR_LIMIT * LLR_UNIT<V>), second = least;
        Mask signs{};
#pragma GCC unroll 2
        for (int j = 0; j < degree; j++) {
            const V in = read(j);
            signs ^= Mask(in);
            second = vmin(second, vmax(least, vabs(in)));
            least = vmin(least, vabs(in));
        }
        // Q15 holds half the scale, so the magnitudes are doubled, once a check.
        const V low = V(narrow && !Offsets ? least + least : least);
        const V high = V(narrow && !Offsets ? second + second : second);
#pragma GCC unroll 2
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
    Buffer<uint32_t> stored(count), spread(weights.columns > 1 ? 0 : graph.edges);
    for (Index i = 0; i < count; i += LANES) {
        Floats value = load(weights.values + i, count - i);
        value =
            Offsets ? clip(value, LLR_LIMIT) : vmin(vmax(value, Floats{}), splat(LARGEST_SCALE));
        const Words fixed = Words(round_to_ints(value * (Offsets ? LLR_UNIT<V> : 16384))) & 0xffff;
        store(stored + i, lanes_of<V> == LANES ? Words(value) : fixed | fixed << 16, count - i);
    }
    Schedule<V> schedule(graph, job.layered);
    pass_messages<V>(graph, job, [&](int iteration, const V* channel, V* posterior) {
        const uint32_t* row =
            stored + Index(std::min(iteration, weights.rows - 1)) * weights.columns;
        if (weights.columns == 1) row = std::fill_n(&spread[0], graph.edges, *row) - graph.edges;
        auto weight = [row](Index edge) { return V(row[edge] - Words{}); };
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

KERNEL(nd_minsum, const Graph* graph, const Job* job, const MinSumWeights* weights, int reduced) {
    return guarded([&] {
        auto narrow = weights->offsets ? decode_stored<Shorts, true> : decode_stored<Shorts, false>;
        auto wide = weights->offsets ? decode_stored<Floats, true> : decode_stored<Floats, false>;
        (reduced ? narrow : wide)(*graph, *job, *weights);
    });
}

// A static network reads the channel and corrects every row of weights; a dynamic one reads the
// posterior before each iteration and corrects that iteration's row.
KERNEL(nd_hyper_minsum, const Graph* graph, const Job* job, const MinSumWeights* weights,
       const HyperShape* shape, int dynamic) {
    return guarded([&] {
        (weights->offsets ? decode_generated<true>
                          : decode_generated<false>)(*graph, *job, *weights, *shape, dynamic);
    });
}

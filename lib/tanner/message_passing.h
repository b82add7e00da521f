// The iteration loop that every Tanner-graph decoder shares. Inside it, positive means bit 0.
#pragma once
#include "core/lanes.h"

constexpr float LLR_LIMIT = 30;

// Edges are listed check by check, in the order of the layered schedule.
SHARED_STRUCT(Graph,
    int variables, checks, edges, widest_check, widest_variable;
    const int32_t* check_starts;    // (checks + 1)
    const int32_t* edge_variables;  // (edges)
    const int32_t* variable_starts; // (variables + 1) into variable_edges
    const int32_t* variable_edges;  // (edges)
);

SHARED_STRUCT(Job,
    int frames, iterations, layered, early_stop, outputs;
    const float* y;           // (frames, variables)
    const float* scales;      // (frames): y * scale is an LLR, positive for bit 1
    const int32_t* positions; // (outputs): the variables to put out
    const float* ranking;     // (iterations + 1) or null: put out this mix of posteriors instead
    uint8_t* bits;            // (frames, outputs) or null
    float* llrs;              // (frames, outputs) or null
    uint8_t* satisfied;       // (frames)
    int32_t* used;            // (frames) iterations
);

// Steps of an LLR in each number type. Shorts reach +-1024, far above any message.
template <class V>
constexpr float LLR_UNIT = lanes_of<V> == LANES ? 1 : 32;

template <class V>
auto unsatisfied_lanes(const Graph& graph, const V* posterior) {
    decltype(V{} < 0) failed{};
    for (int c = 0; c < graph.checks; c++) {
        decltype(failed) parity{};
        for (int e = graph.check_starts[c]; e < graph.check_starts[c + 1]; e++) {
            const V value = posterior[graph.edge_variables[e]];
            if constexpr (lanes_of<V> == LANES)
                parity ^= value < 0; // the sign bit would count -0 as a one
            else
                parity ^= value;
        }
        failed |= parity;
    }
    return failed < 0;
}

ALWAYS_INLINE Floats weighted(Floats x, float weight) { return x * weight; }
ALWAYS_INLINE Shorts weighted(Shorts x, float weight) {
    return mul_q15(x, splat16(int(std::clamp(weight, -1.f, 1.f) * 32767)));
}

template <class V>
void write_results(const Job& job, Index first, Index rows, const V* result) {
    auto column = [&](Index i) { return result[job.positions[i]]; };
    if (job.bits)
        scatter_lanes(rows, job.outputs, column, [&](int r, Index i, Index left, Floats x) {
            store(job.bits + (first + r) * job.outputs + i,
                  __builtin_convertvector((x < 0) & 1, Bytes), left);
        });
    if (job.llrs)
        scatter_lanes(rows, job.outputs, column, [&](int r, Index i, Index left, Floats x) {
            store(job.llrs + (first + r) * job.outputs + i, x * (-1 / LLR_UNIT<V>), left);
        });
}

// iterate(iteration, channel, posterior) updates the posterior, which starts as the channel.
// A lane's result is frozen when it stops, so it never depends on the frames beside it.
template <class V, class Iterate>
void pass_messages(const Graph& graph, const Job& job, Iterate iterate) {
    const Index n = graph.variables;
    Buffer<V> channel(n), posterior(n), kept(n);
    for (Index first = 0; first < job.frames; first += lanes_of<V>) {
        const Index rows = std::min<Index>(lanes_of<V>, job.frames - first);
        gather_lanes<V>(channel, rows, n, [&](int r, Index i, Index left) {
            const Floats y = load(job.y + (first + r) * n + i, left);
            return sanitised(y * (-LLR_UNIT<V> * job.scales[first + r]), LLR_LIMIT * LLR_UNIT<V>);
        });
        std::copy_n(&channel[0], n, &posterior[0]);
        if (job.ranking)
            for (Index v = 0; v < n; v++) kept[v] = weighted(channel[v], job.ranking[0]);
        auto running = V{} == 0, failed = running;
        decltype(running) used{};
        for (int iteration = 0; iteration < job.iterations && any(running); iteration++) {
            iterate(iteration, &channel[0], &posterior[0]);
            used -= running;
            if (job.ranking)
                for (Index v = 0; v < n; v++)
                    kept[v] =
                        add(kept[v],
                            running ? weighted(posterior[v], job.ranking[iteration + 1]) : V{});
            else if (job.early_stop)
                for (Index v = 0; v < n; v++) kept[v] = running ? posterior[v] : kept[v];
            if (job.early_stop || iteration + 1 == job.iterations)
                running = failed = running & unsatisfied_lanes<V>(graph, posterior);
        }
        write_results<V>(job, first, rows, job.ranking || job.early_stop ? kept : posterior);
        for (Index r = 0; r < rows; r++) {
            job.satisfied[first + r] = !failed[r];
            job.used[first + r] = used[r];
        }
    }
}

// One iteration of a check rule in either schedule.
// rule(first_edge, degree, read, incoming, emit) calls read(j), which also fills incoming[j], for
// each of a check's edges, and then emit(j, incoming[j], message) for each.
template <class V>
class Schedule {
  public:
    Schedule(const Graph& graph, bool layered)
        : graph_(graph), layered_(layered), messages_(graph.edges),
          before_(layered ? 0 : graph.variables), incoming_(graph.widest_check) {}

    template <class Rule>
    void iterate(int iteration, const V* channel, V* posterior, Rule rule) {
        if (layered_) {
            iteration ? sweep<true, false>(posterior, posterior, rule)
                      : sweep<true, true>(posterior, posterior, rule);
            return;
        }
        std::copy_n(posterior, graph_.variables, &before_[0]);
        std::copy_n(channel, graph_.variables, posterior);
        iteration ? sweep<false, false>(before_, posterior, rule)
                  : sweep<false, true>(before_, posterior, rule);
    }

  private:
    template <bool Layered, bool First, class Rule>
    void sweep(const V* source, V* posterior, Rule rule) {
        const Graph graph = graph_;
        V *incoming = incoming_, *all_messages = messages_;
        for (int c = 0; c < graph.checks; c++) {
            const int start = graph.check_starts[c], degree = graph.check_starts[c + 1] - start;
            const int32_t* variables = graph.edge_variables + start;
            V* messages = all_messages + start;
            auto read = [&](int j) {
                return incoming[j] =
                           First ? source[variables[j]] : sub(source[variables[j]], messages[j]);
            };
            rule(start, degree, read, incoming, [&](int j, V in, V message) {
                V& total = posterior[variables[j]];
                messages[j] = message;
                total = add(Layered ? in : total, message);
            });
        }
    }

    const Graph& graph_;
    bool layered_;
    Buffer<V> messages_, before_, incoming_;
};

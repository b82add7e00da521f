// One min-sum iteration and its gradients, for training. Arrays are (rows, frames), as in torch.
#include "tanner/message_passing.h"

SHARED_STRUCT(MinSumStep,
    int frames, layered, offsets;
    int weight_columns;     // 1, or one for each frame
    const float* posterior; // (variables, frames)
    const float* messages;  // (edges, frames)
    const float* weights;   // (edges, weight_columns)
);

namespace {

class Iteration {
  public:
    Iteration(const Graph& graph, const MinSumStep& step)
        : graph_(graph), step_(step), totals_(graph.variables), frozen_(graph.variables),
          messages_(graph.edges), weights_(graph.edges), incoming_(graph.edges),
          checks_(graph.checks) {
        for (int e = 0; e < graph.edges && step.weight_columns == 1; e++)
            weights_[e] = splat(step.weights[e]);
    }

    // Runs the lanes that start at this frame.
    void forward(Index first) {
        first_ = first;
        read(step_.posterior, graph_.variables, totals_);
        read(step_.messages, graph_.edges, messages_);
        if (step_.weight_columns > 1) read(step_.weights, graph_.edges, weights_);
        const Floats* source = freeze();
        for (int c = 0; c < graph_.checks; c++) {
            Check check{splat(LLR_LIMIT), splat(LLR_LIMIT), {}};
            for (int e = graph_.check_starts[c]; e < graph_.check_starts[c + 1]; e++) {
                const Floats in = incoming_[e] = source[graph_.edge_variables[e]] - messages_[e];
                check.signs ^= Ints(in);
                check.second = vmin(check.second, vmax(check.least, vabs(in)));
                check.least = vmin(check.least, vabs(in));
            }
            checks_[c] = check;
            for (int e = graph_.check_starts[c]; e < graph_.check_starts[c + 1]; e++) {
                const Floats others = check.others(incoming_[e]);
                const Floats size =
                    step_.offsets ? vmax(others - weights_[e], Floats{}) : others * weights_[e];
                const Floats message = check.signed_for(incoming_[e], size);
                totals_[graph_.edge_variables[e]] += message - messages_[e];
                messages_[e] = message;
            }
        }
    }

    // After forward: the totals and messages become the gradients of its inputs.
    void backward(const float* d_posterior, const float* d_messages, Floats* d_weights) {
        read(d_posterior, graph_.variables, totals_);
        read(d_messages, graph_.edges, messages_);
        const Floats* source = freeze();
        for (int c = graph_.checks - 1; c >= 0; c--) {
            const Check check = checks_[c];
            Floats d_least{}, d_second{};
            for (int e = graph_.check_starts[c]; e < graph_.check_starts[c + 1]; e++) {
                const Floats in = incoming_[e], others = check.others(in);
                Floats d_size =
                    check.signed_for(in, source[graph_.edge_variables[e]] + messages_[e]);
                if (step_.offsets) d_size = others > weights_[e] ? d_size : Floats{};
                d_weights[e] += step_.offsets ? -d_size : d_size * others;
                const Floats d_others = step_.offsets ? d_size : d_size * weights_[e];
                d_second += vabs(in) == check.least ? d_others : Floats{};
                d_least += vabs(in) == check.least ? Floats{} : d_others;
            }
            for (int e = graph_.check_starts[c]; e < graph_.check_starts[c + 1]; e++) {
                const Floats in = incoming_[e], size = vabs(in);
                Floats d_in = size == check.least    ? d_least
                              : size == check.second ? d_second
                                                     : Floats{};
                d_in = size < LLR_LIMIT ? (in < 0 ? -d_in : d_in) : Floats{};
                messages_[e] = -(source[graph_.edge_variables[e]] + d_in);
                totals_[graph_.edge_variables[e]] += d_in;
            }
        }
    }

    void write_state(float* posterior, float* messages) const {
        write(totals_, graph_.variables, posterior);
        write(messages_, graph_.edges, messages);
    }

    void write(const Floats* from, Index rows, float* to) const {
        for (Index r = 0; r < rows; r++)
            store(to + r * step_.frames + first_, from[r], step_.frames - first_);
    }

  private:
    struct Check {
        Floats least, second;
        Ints signs;
        Floats others(Floats in) const { return vabs(in) == least ? second : least; }
        Floats signed_for(Floats in, Floats x) const { return (signs ^ Ints(in)) < 0 ? -x : x; }
    };

    void read(const float* from, Index rows, Floats* to) const {
        for (Index r = 0; r < rows; r++)
            to[r] = load(from + r * step_.frames + first_, step_.frames - first_);
    }

    // What the checks read: the running totals if layered, and otherwise a copy of them.
    const Floats* freeze() {
        if (step_.layered) return totals_;
        return std::copy_n(&totals_[0], graph_.variables, &frozen_[0]) - graph_.variables;
    }

    const Graph graph_;
    const MinSumStep step_;
    Index first_ = 0;
    Buffer<Floats> totals_, frozen_, messages_, weights_, incoming_;
    Buffer<Check> checks_;
};

} // namespace

KERNEL(nd_minsum_step, const Graph* graph, const MinSumStep* step, float* posterior,
       float* messages) {
    return guarded([&] {
        Iteration iteration(*graph, *step);
        for (Index first = 0; first < step->frames; first += LANES) {
            iteration.forward(first);
            iteration.write_state(posterior, messages);
        }
    });
}

// From the gradients of the step's two outputs to those of its three inputs.
KERNEL(nd_minsum_step_backward, const Graph* graph, const MinSumStep* step,
       const float* d_new_posterior, const float* d_new_messages, float* d_posterior,
       float* d_messages, float* d_weights) {
    return guarded([&] {
        Iteration iteration(*graph, *step);
        Buffer<Floats> sums(graph->edges);
        for (Index first = 0; first < step->frames; first += LANES) {
            if (first == 0 || step->weight_columns > 1) sums.zero();
            iteration.forward(first);
            iteration.backward(d_new_posterior, d_new_messages, sums);
            iteration.write_state(d_posterior, d_messages);
            if (step->weight_columns > 1) iteration.write(sums, graph->edges, d_weights);
        }
        for (int e = 0; e < graph->edges && step->weight_columns == 1; e++)
            d_weights[e] = lane_sum(sums[e]);
    });
}

// Belief propagation: weighted, and with a hypernetwork at the variable nodes.
#include "networks/hypernetwork.h"
#include "tanner/message_passing.h"
#include "tanner/sum_product.h"
#include <optional>

namespace {

constexpr int G_UNITS = 16, G_TOGETHER = 4; // that many units' weights fit in registers

// The Taylor series of 2 arctanh to order 1005, in a closed form that is within 0.01 of it.
ALWAYS_INLINE Floats twice_taylor_arctanh(Floats p) {
    const Floats size = vabs(p), gap = vmax(1.f - size, Floats{});
    const Floats out = vlog((1.f + size) / (gap + 2.79e-4f * vexp(gap * -1670.f)));
    return p < 0 ? -out : out;
}

// Adds network g's term to each outgoing message of one variable. `weights` has G_UNITS in each
// row: for the channel, for each slot, for the edge's own last messages in and out, and then g's
// second layer.
ALWAYS_INLINE void add_g(const Floats* weights, int widest, Floats channel, const int32_t* edges,
                         int degree, const Floats* to_variable, const Floats* to_check,
                         Floats* outgoing) {
    const Floats *slots = weights + G_UNITS, *own_in = slots + widest * G_UNITS;
    const Floats *own_out = own_in + G_UNITS, *second = own_out + G_UNITS;
    for (int first = 0; first < G_UNITS; first += G_TOGETHER) {
        Floats totals[G_TOGETHER];
        for (int h = 0; h < G_TOGETHER; h++) totals[h] = weights[first + h] * channel;
        for (int j = 0; j < degree; j++)
            for (int h = 0; h < G_TOGETHER; h++)
                totals[h] += slots[j * G_UNITS + first + h] * to_variable[edges[j]];
        for (int j = 0; j < degree; j++) {
            const Floats in = to_variable[edges[j]], out = to_check[edges[j]];
            Floats sum = outgoing[j];
            for (int h = 0; h < G_TOGETHER; h++) {
                const int unit = first + h;
                const Floats x = totals[h] + (own_in[unit] - slots[j * G_UNITS + unit]) * in +
                                 own_out[unit] * out;
                sum += second[unit] * fast_tanh(x);
            }
            outgoing[j] = sum;
        }
    }
}

} // namespace

// Flooding BP with weights (3, rows, edges): on messages into a variable, damping of messages out
// of it, and on the posterior. With `shape`, network f generates a network g at the variables.
KERNEL(nd_weighted_belief, const Graph* graph_in, const Job* job, const float* weights, int rows,
       const HyperShape* shape) {
    return guarded([&] {
        const Graph graph = *graph_in;
        Buffer<Floats> to_check(graph.edges), to_variable(graph.edges),
            outgoing(graph.widest_variable);
        Buffer<Floats> factors(graph.widest_check), scratch(graph.widest_check);
        std::optional<Hypernetwork> f;
        if (shape) f.emplace(*shape);
        pass_messages<Floats>(
            graph, *job, [&](int iteration, const Floats* channel, Floats* posterior) {
                const Index plane = Index(rows) * graph.edges;
                const float* inward = weights + Index(std::min(iteration, rows - 1)) * graph.edges;
                const float *damping = inward + plane, *output = damping + plane;
                const Floats* g = f && iteration ? f->generate(to_variable) : nullptr;
                for (int v = 0; v < graph.variables; v++) {
                    const int32_t* edges = graph.variable_edges + graph.variable_starts[v];
                    const int degree = graph.variable_starts[v + 1] - graph.variable_starts[v];
                    Floats total = posterior[v] = channel[v];
                    if (iteration == 0) {
                        for (int j = 0; j < degree; j++) to_check[edges[j]] = total;
                        continue;
                    }
                    for (int j = 0; j < degree; j++)
                        total += outgoing[j] = to_variable[edges[j]] * inward[edges[j]];
                    for (int j = 0; j < degree; j++) outgoing[j] = total - outgoing[j];
                    if (g)
                        add_g(g, graph.widest_variable, channel[v], edges, degree, to_variable,
                              to_check, outgoing);
                    for (int j = 0; j < degree; j++)
                        to_check[edges[j]] =
                            outgoing[j] + (to_check[edges[j]] - outgoing[j]) * damping[edges[j]];
                }
                for (int c = 0; c < graph.checks; c++) {
                    const int start = graph.check_starts[c],
                              degree = graph.check_starts[c + 1] - start;
                    for (int j = 0; j < degree; j++) factors[j] = tanh_of_half(to_check[start + j]);
                    products_of_others(factors, degree, scratch,
                                       [&](int j, Floats p) { to_variable[start + j] = p; });
                }
                for (int e = 0; e < graph.edges; e++)
                    to_variable[e] = twice_taylor_arctanh(to_variable[e]);
                for (int e = 0; e < graph.edges; e++)
                    posterior[graph.edge_variables[e]] += to_variable[e] * output[e];
            });
    });
}

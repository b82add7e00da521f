// Plain belief propagation.
#include "tanner/message_passing.h"
#include "tanner/sum_product.h"

ALWAYS_INLINE Floats twice_arctanh(Floats p) {
    p = clip(p, 0.999999f);
    return vlog((1.f + p) / (1.f - p));
}

KERNEL(nd_belief, const Graph* graph, const Job* job) {
    return guarded([&] {
        Schedule<Floats> schedule(*graph, job->layered);
        Buffer<Floats> factors(graph->widest_check), scratch(graph->widest_check);
        auto rule = [&](int, int degree, auto read, const Floats* incoming, auto emit) {
            for (int j = 0; j < degree; j++) factors[j] = tanh_of_half(read(j));
            products_of_others(factors, degree, scratch,
                               [&](int j, Floats p) { emit(j, incoming[j], twice_arctanh(p)); });
        };
        pass_messages<Floats>(*graph, *job,
                              [&](int iteration, const Floats* channel, Floats* posterior) {
                                  schedule.iterate(iteration, channel, posterior, rule);
                              });
    });
}

#include "networks/gru.h"
#include "core/lanes.h"

template <class P>
static void forward(GruShape shape, const float* parameters, const float* x, Index frames,
                    Index steps, float* y) {
    GruStack<P> stack(shape, parameters, steps);
    const Index x_size = steps * shape.inputs, y_size = steps * shape.outputs;
    Buffer<Floats> in(x_size), out(padded(y_size));
    for (Index first = 0; first < frames; first += LANES) {
        rows_to_lanes(x + first * x_size, frames - first, x_size, in);
        stack.run(in, [](auto&&...) {});
        stack.read_head(out);
        lanes_to_rows(out, frames - first, y_size, y + first * y_size);
    }
}

// x (frames, steps, inputs) to y (frames, steps, outputs).
KERNEL(nd_gru, const GruShape* shape, const float* parameters, int reduced, const float* x,
       int frames, int steps, float* y) {
    return guarded([&] {
        (reduced ? forward<Reduced> : forward<Float32>)(*shape, parameters, x, frames, steps, y);
    });
}

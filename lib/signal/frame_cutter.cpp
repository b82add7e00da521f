// Copies frames out of a stream, upright and without their randomiser.
#include "core/simd.h"

namespace {

template <int Stride>
void cut(const float* y, Index step, Index frames, Index n, const int32_t* sources,
         const float* factors, float* out, Index out_step) {
    // A constant stride lets the compiler vectorise each of these.
    const Index first = sources[0], second = sources[1];
    for (Index frame = 0; frame < frames; frame++, y += step, out += out_step) {
        const float* __restrict from = y;
        float* __restrict to = out;
        if (Stride == 2 && second == first + 1) {
            Index i = 0;
            for (; i + 2 * LANES <= n; i += 2 * LANES) {
                __builtin_prefetch(from + i + 512), __builtin_prefetch(to + i + 512, 1);
                for (Index j = i; j < i + 2 * LANES; j += LANES)
                    store(to + j, load(from + first + j) * load(factors + j));
            }
            for (; i < n; i++) to[i] = from[first + i] * factors[i];
            continue;
        }
        for (Index pair = 0; pair < n / 2; pair++) {
            to[2 * pair] = from[Stride * pair + first] * factors[2 * pair];
            to[2 * pair + 1] = from[Stride * pair + second] * factors[2 * pair + 1];
        }
        if (n % 2) to[n - 1] = from[Stride * (n / 2) + first] * factors[n - 1];
    }
}

} // namespace

// Frames start `step` values apart. Each pair of bits lies in `stride` values, which is 2 or 4, and
// `sources` says where. Rows of `out` start `out_step` apart.
KERNEL(nd_cut_frames, const float* y, int step, int frames, int n, int stride,
       const int32_t* sources, const float* factors, float* out, int out_step) {
    (stride == 2 ? cut<2> : cut<4>)(y, step, frames, n, sources, factors, out, out_step);
    return 0;
}

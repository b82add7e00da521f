#include "core/lanes.h"

constexpr Index RUN = 256;

// Whether more of a frame lies beyond two deviations than Gaussian noise would put there, by the
// sum of the squared excess. Chance takes a short frame past the limit now and then, but that costs
// far less than an impulse that is missed.
KERNEL(nd_has_impulses, const float* y, const float* units, const float* precisions, int frames,
       int n, uint8_t* found) {
    constexpr float OF_GAUSSIAN_NOISE = 0.00577f; // for each symbol
    const float most = 1.4f * OF_GAUSSIAN_NOISE * n;
    for (Index frame = 0; frame < frames; frame++, y += n) {
        const float root = __builtin_sqrtf(precisions[frame]), scale = units[frame] * root;
        Floats sums[2] = {};
        auto add = [&](int half, Floats x) {
            const Floats excess = vabs(x * scale) - (root + 2);
            sums[half] += excess > 0 ? excess * excess : Floats{};
        };
        Index i = 0;
        for (; i + 2 * LANES <= n; i += 2 * LANES) add(0, load(y + i)), add(1, load(y + i + LANES));
        for (; i < n; i += LANES) add(0, load(y + i, n - i));
        found[frame] = lane_sum(sums[0] + sums[1]) > most;
    }
    return 0;
}

// llrs = tables[rows[frame]] read at y * scales[frame]. Each table has 2 * half + 1 entries, with
// zero in the middle; the scale is in entries, and values beyond a table read its ends.
KERNEL(nd_symbol_metric, const float* y, const float* scales, const int32_t* rows, int frames,
       int n, const float* tables, int half, float* llrs) {
    for (Index frame = 0; frame < frames; frame++, y += n, llrs += n) {
        const float* middle = tables + Index(rows[frame]) * (2 * half + 1) + half;
        // Two passes: reading a vector's lanes one by one is slow, and so are gathers on many CPUs.
        for (Index first = 0; first < n; first += RUN) {
            const Index count = std::min(RUN, n - first);
            int32_t entries[RUN];
            for (Index i = 0; i < count; i += LANES)
                store(entries + i, round_to_ints(sanitised(
                                       load(y + first + i, count - i) * scales[frame], half)));
#pragma GCC unroll 8
            for (Index i = 0; i < count; i++) llrs[first + i] = middle[entries[i]];
        }
    }
    return 0;
}

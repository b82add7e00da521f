#include "core/lanes.h"

constexpr Index RUN = 256;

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

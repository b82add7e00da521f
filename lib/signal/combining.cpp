#include "core/kernel.h"

// Adds each of llrs (frames, n) to its place in a row of summed (frames, length).
KERNEL(nd_sum_by_place, const float* llrs, const int32_t* places, int frames, int n, int length,
       float* summed) {
    for (Index frame = 0; frame < frames; frame++, llrs += n, summed += length)
        for (Index i = 0; i < n; i++) summed[places[i]] += llrs[i];
    return 0;
}

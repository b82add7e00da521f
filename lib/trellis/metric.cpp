#include "core/lanes.h"

// llrs = tables[rows[frame]] read at y * scales[frame]. Each table has 2 * half + 1 entries, with
// zero in the middle; the scale is in entries, and values beyond a table read its ends.
KERNEL(nd_symbol_metric, const float* y, const float* scales, const int32_t* rows, int frames,
       int n, const float* tables, int half, float* llrs) {
    for (Index frame = 0; frame < frames; frame++, y += n, llrs += n) {
        const float* middle = tables + Index(rows[frame]) * (2 * half + 1) + half;
        for (Index i = 0; i < n; i += LANES) {
            const Ints entry = round_to_ints(sanitised(load(y + i, n - i) * scales[frame], half));
            Floats out;
            for (int lane = 0; lane < LANES; lane++) out[lane] = middle[entry[lane]];
            store(llrs + i, out, n - i);
        }
    }
    return 0;
}

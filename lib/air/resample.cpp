// Filters complex samples and reads the result at evenly spaced times, which need not be whole.
#include "core/simd.h"
#include <cmath>

// x (count, 2) to out (outputs, 2). Output i lies at start + i * step; beyond x there are zeros.
// table is (phases, taps, 2), with each tap twice: row p is for a time p / phases past a sample,
// and starts taps / 2 - 1 samples before that one. taps is a multiple of 8. when is start, step.
KERNEL(nd_resample, const float* x, int count, const float* table, int phases, int taps,
       const double* when, int outputs, float* out) {
    return guarded([&] {
        Buffer<float> edge(2 * taps);
        for (Index i = 0; i < outputs; i++) {
            const double time = when[0] + i * when[1] + 0.5 / phases, whole = std::floor(time);
            const Index phase = std::min<Index>((time - whole) * phases, phases - 1);
            const Index first = Index(whole) - (taps / 2 - 1);
            const float *row = table + 2 * taps * phase, *from = edge;
            if (first >= 0 && first + taps <= count) {
                from = x + 2 * first;
            } else {
                const Index begin = std::max<Index>(first, 0);
                const Index end = std::min<Index>(first + taps, count);
                edge.zero();
                if (begin < end) std::copy(x + 2 * begin, x + 2 * end, edge + 2 * (begin - first));
            }
            Floats sums[2]{};
            int j = 0;
            for (; j + 2 * LANES <= 2 * taps; j += 2 * LANES) {
                sums[0] += load(from + j) * load(row + j);
                sums[1] += load(from + j + LANES) * load(row + j + LANES);
            }
            if (j < 2 * taps) sums[0] += load(from + j) * load(row + j);
            sums[0] += sums[1];
            typedef float Quad __attribute__((vector_size(16)));
            Quad quads[LANES / 4];
            std::memcpy(quads, sums, sizeof quads);
            for (int q = 1; q < LANES / 4; q++) quads[0] += quads[q];
            out[2 * i] = quads[0][0] + quads[0][2], out[2 * i + 1] = quads[0][1] + quads[0][3];
        }
    });
}

// out is x, turned back by c[0] + c[1] t + c[2] t^2 cycles at sample t. Both are (count, 2).
KERNEL(nd_turn_back, const float* x, int count, const double* c, float* out) {
    constexpr double TURN = 6.283185307179586;
    constexpr int RUN = 4; // independent recurrences, which hide one another's latency
    for (Index first = 0; first < count; first += 1024) {
        double re[RUN], im[RUN], step_re[RUN], step_im[RUN];
        const double bend = -TURN * 2 * c[2] * RUN * RUN;
        const double bend_re = std::cos(bend), bend_im = std::sin(bend);
        for (int k = 0; k < RUN; k++) {
            const double t = first + k, cycles = c[0] + t * (c[1] + t * c[2]);
            const double step = -TURN * RUN * (c[1] + c[2] * (2 * t + RUN));
            const double angle = -TURN * (cycles - std::floor(cycles));
            re[k] = std::cos(angle), im[k] = std::sin(angle);
            step_re[k] = std::cos(step), step_im[k] = std::sin(step);
        }
        const Index end = std::min<Index>(first + 1024, count);
        for (Index t = first; t < end; t += RUN) {
            for (int k = 0; k < RUN && t + k < end; k++) {
                const float a = x[2 * (t + k)], b = x[2 * (t + k) + 1];
                out[2 * (t + k)] = a * float(re[k]) - b * float(im[k]);
                out[2 * (t + k) + 1] = a * float(im[k]) + b * float(re[k]);
            }
            for (int k = 0; k < RUN; k++) {
                const double r = re[k], s = step_re[k];
                re[k] = r * s - im[k] * step_im[k], im[k] = r * step_im[k] + im[k] * s;
                step_re[k] = s * bend_re - step_im[k] * bend_im;
                step_im[k] = s * bend_im + step_im[k] * bend_re;
            }
        }
    }
    return 0;
}

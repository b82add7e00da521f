// Searches matched-filtered samples for a known preamble at an unknown carrier offset.
#include "core/simd.h"

constexpr int SEGMENT = 16; // symbols summed before a trial frequency's rotation is applied

// For each of `starts` starting samples: the best |correlation|^2 / energy over the trial
// frequencies, which is about 1 for noise at any one of them and at most `length` for a preamble.
// real and imag hold starts + spacing * (length - 1) samples; length is a multiple of SEGMENT.
// rotations is (trials, length / SEGMENT, 2): each segment's cosine and sine.
KERNEL(nd_preamble_metric, const float* real, const float* imag, int starts, int spacing,
       const float* preamble, int length, const float* rotations, int trials, float* metric) {
    return guarded([&] {
        const int segments = length / SEGMENT;
        Buffer<Floats> sums(2 * segments);
        for (Index i = 0; i < starts; i += LANES) {
            const Index left = starts - i;
            Floats energy = splat(1e-30f), best{};
            for (int s = 0; s < segments; s++) {
                Floats re{}, im{}, re_energy{}, im_energy{};
                for (int j = s * SEGMENT; j < (s + 1) * SEGMENT; j++) {
                    const Floats a = load(real + i + j * spacing, left),
                                 b = load(imag + i + j * spacing, left);
                    re += a * preamble[j], im += b * preamble[j];
                    re_energy += a * a, im_energy += b * b;
                }
                sums[2 * s] = re, sums[2 * s + 1] = im, energy += re_energy + im_energy;
            }
            for (int trial = 0; trial < trials; trial++) {
                const float* turn = rotations + 2 * trial * segments;
                Floats re{}, im{};
                for (int s = 0; s < 2 * segments; s += 2) {
                    re += sums[s] * turn[s] + sums[s + 1] * turn[s + 1];
                    im += sums[s + 1] * turn[s] - sums[s] * turn[s + 1];
                }
                best = vmax(best, re * re + im * im);
            }
            store(metric + i, best / energy, left);
        }
    });
}

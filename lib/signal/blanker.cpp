// Finds pulses of interference in samples whose level and oversampling are not known.
#include "core/kernel.h"
#include <vector>

namespace {

constexpr int SMOOTHING = 8; // samples that are averaged before a block's peak is taken
constexpr int NEAR = 12;     // blocks, either way, whose median peak is the usual one
constexpr float EDGES = 4;   // what a pulse's excess must pay for its two edges, in thresholds
constexpr float HUGE_POWER = 1e36f;

// The order statistic of a CFAR detector. Peaks, unlike means, suit both noise and carriers.
std::vector<float> usual_peaks(const std::vector<float>& power, Index block) {
    const Index count = power.size(), blocks = (count + block - 1) / block;
    std::vector<float> peaks(blocks), usual(blocks);
    for (Index b = 0; b < blocks; b++) {
        // The last block may be short, and then borrows from the one before it.
        const Index end = std::min(count, (b + 1) * block), first = std::max<Index>(end - block, 0);
        float peak = 0;
        for (Index t = first; t + SMOOTHING <= end; t++) {
            float sum = 0;
            for (int j = 0; j < SMOOTHING; j++) sum += power[t + j];
            peak = std::max(peak, sum / SMOOTHING);
        }
        peaks[b] = count < SMOOTHING ? HUGE_POWER : peak;
    }
    float window[2 * NEAR + 1];
    for (Index b = 0; b < blocks; b++) {
        const Index first = std::max<Index>(b - NEAR, 0), end = std::min(b + NEAR + 1, blocks);
        std::copy(peaks.begin() + first, peaks.begin() + end, window);
        std::nth_element(window, window + (end - first) / 2, window + (end - first));
        usual[b] = window[(end - first) / 2];
    }
    return usual;
}

} // namespace

// x is (count, planes). hit says which samples lie in a pulse: a stretch whose power is, on the
// whole, over `threshold` times the usual peak. A two-state Viterbi search marks the stretches, so
// that a long weak pulse is found as well as a short strong one, and neither grows at its edges.
// A level that lasts over NEAR blocks is usual. A sample that is not a number is a pulse.
KERNEL(nd_find_pulses, const float* x, int planes, int count, int block, float threshold,
       uint8_t* hit) {
    return guarded([&] {
        std::vector<float> power(count), lead(count);
        for (Index t = 0; t < count; t++) {
            const float *z = x + t * planes, p = z[0] * z[0] + (planes == 2 ? z[1] * z[1] : 0);
            power[t] = p < HUGE_POWER ? p : HUGE_POWER;
        }
        const std::vector<float> usual = usual_peaks(power, block);
        // By how much the best path that ends in a pulse leads the best that does not.
        float ahead = -EDGES / 2;
        for (Index b = 0, t = 0; t < count; b++) {
            const float unit = 1 / std::max(threshold * usual[b], 1e-36f);
            for (const Index end = std::min<Index>(count, t + block); t < end; t++) {
                const float excess = power[t] < HUGE_POWER ? power[t] * unit - 1 : HUGE_POWER;
                lead[t] = ahead = std::clamp(ahead, -EDGES / 2, EDGES / 2) + excess;
            }
        }
        bool is_pulse = false;
        for (Index t = count - 1; t >= 0; t--)
            hit[t] = is_pulse = lead[t] > (is_pulse ? -EDGES / 2 : EDGES / 2);
    });
}

// The moments from which a frame's gain and noise are estimated.
#include "core/lanes.h"
#include <cfloat>

namespace {

struct Moments {
    float first, second;
};

// Zeros are erasures, and NaN compares false: neither counts.
ALWAYS_INLINE Moments moments_below(const float* y, Index n, float unit, float cut) {
    Floats first{}, second{};
    Ints count{};
    for (Index i = 0; i < n; i += LANES) {
        Floats magnitude = vabs(load(y + i, n - i)) * unit;
        magnitude = magnitude <= cut ? magnitude : Floats{};
        count -= magnitude > 0;
        first += magnitude;
        second += magnitude * magnitude;
    }
    const float share = 1.f / std::max(lane_sum(count), 1);
    return {lane_sum(first) * share, lane_sum(second) * share};
}

// How many magnitudes lie in (0, limit]. Positive floats order as their bit patterns do.
ALWAYS_INLINE int count_up_to(const float* y, Index n, int32_t limit) {
    Ints count{};
    for (Index i = 0; i < n; i += LANES)
        count -= Words(vabs(load(y + i, n - i))) - 1 < uint32_t(limit);
    return lane_sum(count);
}

float median_magnitude(const float* y, Index n) {
    const int half = (count_up_to(y, n, 0x7f7fffff) + 1) / 2;
    int32_t bits = 0;
    for (int32_t bit = 1 << 30; bit >= 1 << 18; bit >>= 1)
        if (count_up_to(y, n, bits | bit) < half) bits |= bit;
    return std::max(__builtin_bit_cast(float, bits), FLT_MIN);
}

} // namespace

// For each frame: the root mean square, and the mean magnitude's square over the mean square.
// Values above five times the median magnitude are impulses and are left out.
KERNEL(nd_moments, const float* y, int frames, int n, float* rms, float* flatness) {
    for (Index frame = 0; frame < frames; frame++, y += n) {
        // Most frames have no impulse, which a look at the peak shows without finding the median.
        Floats peak{}, first{}, second{};
        Ints count{};
        for (Index i = 0; i < n; i += LANES) {
            const Floats magnitude = vabs(load(y + i, n - i));
            peak = vmax(peak, magnitude);
            count -= magnitude > 0;
            first += magnitude;
            second += magnitude * magnitude;
        }
        const float share = 1.f / std::max(lane_sum(count), 1);
        float unit = 1, mean = lane_sum(first) * share, power = lane_sum(second) * share;
        if (!(power > 1e-30f && power < 1e30f) || any(peak > 4 * mean)) {
            unit = median_magnitude(y, n);
            const Moments kept = moments_below(y, n, 1 / unit, 5);
            mean = kept.first, power = kept.second;
        }
        rms[frame] = power > 0 ? unit * __builtin_sqrtf(power) : 1;
        flatness[frame] = power > 0 ? mean * mean / power : 0;
    }
    return 0;
}

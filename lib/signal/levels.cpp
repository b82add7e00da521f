// The moments from which a frame's gain and noise are estimated.
#include "signal/magnitudes.h"
#include <cmath>

namespace {

constexpr int LEAST_SYMBOLS = 12; // beside the fillers
constexpr float LEAST_SIGNED_FILLER = 100;

// A shortened code's known bits come as one huge value, and may outnumber the symbols. Hard
// decisions share one size too, but they have both signs and are small.
float usual_magnitude(const float* y, Index n) {
    float most = 0, least = 0;
    for (Index i = 0; i < n; i++)
        if (std::fabs(y[i]) <= FLT_MAX) most = std::max(most, y[i]), least = std::min(least, y[i]);
    const float peak = std::max(most, -least);
    const int finite = count_up_to(y, n, FLT_MAX), rest = count_up_to(y, n, peak * 0.999f);
    if (rest >= LEAST_SYMBOLS && rest < finite - 1 &&
        (most != -least || peak >= LEAST_SIGNED_FILLER))
        if (const float median = median_magnitude(y, n, rest); peak > IMPULSE * median)
            return median;
    return median_magnitude(y, n, finite);
}

bool peak_repeats(const float* y, Index n, Floats peaks) {
    float peak = 0;
    for (int lane = 0; lane < LANES; lane++) peak = std::max(peak, peaks[lane]);
    if (LANES >= 8 && lane_sum(peaks == peak) == -1) return false; // one lane holds too few
    Ints count{};
    for (Index i = 0; i < n; i += LANES) count -= vabs(load(y + i, n - i)) == peak;
    return lane_sum(count) > n / 8;
}

} // namespace

// For each frame: the root mean square, and the mean magnitude's square over the mean square.
// Impulses and fillers are left out.
KERNEL(nd_moments, const float* y, int frames, int n, float* rms, float* flatness) {
    for (Index frame = 0; frame < frames; frame++, y += n) {
        // Most frames have neither, which a look at the peak shows without finding the median.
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
        // Many fillers raise the mean itself. Noise does not repeat its peak.
        const bool has_fillers = mean * mean < 0.97f * power && peak_repeats(y, n, peak);
        if (!(power > 1e-30f && power < 1e30f) || any(peak > 4 * mean) || has_fillers) {
            unit = usual_magnitude(y, n);
            const Sums kept = sums_below(y, n, 1 / unit, IMPULSE);
            mean = kept.first / std::max(kept.count, 1),
            power = kept.second / std::max(kept.count, 1);
        }
        rms[frame] = power > 0 ? unit * __builtin_sqrtf(power) : 1;
        flatness[frame] = power > 0 ? mean * mean / power : 0;
    }
    return 0;
}

// The moments from which a frame's gain and noise are estimated.
#include "signal/magnitudes.h"
#include <cmath>

SHARED_STRUCT(Prior,
    int steps;
    float first_db, step_db; // the SNRs of the table
    float least_db;          // that decoding assumes
    float hard_above, hard_precision;
    const float* flatnesses; // (steps)
);

namespace {

constexpr int STRETCH = 256, LONG_FRAME = 1024; // symbols
constexpr int LEAST_SYMBOLS = 12;               // beside the fillers
constexpr float LEAST_SIGNED_FILLER = 5;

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

struct Moments {
    float rms, flatness;
    bool is_calm = false;
};

// Of stretches from all over a long frame, unless they are nearly all erased.
float usual_magnitude_of_sample(const float* y, Index n) {
    constexpr int STRETCHES = 32, LENGTH = 32;
    float sample[STRETCHES * LENGTH];
    if (n < 2 * STRETCHES * LENGTH) return usual_magnitude(y, n);
    for (int i = 0; i < STRETCHES; i++)
        std::copy_n(y + i * (n / STRETCHES), LENGTH, sample + i * LENGTH);
    const bool is_enough = count_up_to(sample, STRETCHES * LENGTH, FLT_MAX) >= 8 * LENGTH;
    return is_enough ? usual_magnitude(sample, STRETCHES * LENGTH) : usual_magnitude(y, n);
}

template <bool Long>
Moments moments_of(const float* y, Index n) {
    // Most frames have neither impulses nor fillers, which shows without finding the median.
    Floats peak{}, first[2] = {}, second[2] = {}, fourth[2] = {};
    Ints counts{};
    auto see = [&](int half, Floats x) __attribute__((always_inline)) {
        const Floats magnitude = vabs(x);
        counts -= magnitude > 0;
        first[half] += magnitude, second[half] += x * x;
        if (Long) fourth[half] += x * x * (x * x);
        return magnitude;
    };
    Index i = 0;
    for (; i + 2 * LANES <= n; i += 2 * LANES) {
        for (int j = 0; j < 2 * LANES; j += 16) __builtin_prefetch(y + i + j + 512);
        peak = vmax(peak, vmax(see(0, load(y + i)), see(1, load(y + i + LANES))));
    }
    for (; i < n; i += LANES) peak = vmax(peak, see(0, load(y + i, n - i)));
    const int count = std::max(lane_sum(counts), 1);
    float unit = 1, mean = lane_sum(first[0] + first[1]) / count;
    float power = lane_sum(second[0] + second[1]) / count;
    // Many fillers raise the mean itself. Noise does not repeat its peak.
    const bool has_fillers = mean * mean < 0.97f * power && peak_repeats(y, n, peak);
    // Noise alone takes a long frame's peak higher, but leaves its kurtosis at most 3.
    const bool is_calm =
        Long && power > 1e-15f && lane_sum(fourth[0] + fourth[1]) / count / power < 3.1f * power;
    if (!(power > 1e-30f && power < 1e30f) || has_fillers || any(peak > (is_calm ? 8 : 4) * mean)) {
        unit = usual_magnitude_of_sample(y, n);
        const Sums kept = sums_below(y, n, 1 / unit, IMPULSE);
        mean = kept.first / std::max(kept.count, 1), power = kept.second / std::max(kept.count, 1);
    }
    return power > 0
               ? Moments{unit * __builtin_sqrtf(power), mean * mean / power, is_calm && unit == 1}
               : Moments{1, 0};
}

Moments moments(const float* y, Index n) {
    return n >= LONG_FRAME ? moments_of<true>(y, n) : moments_of<false>(y, n);
}

// Known bits are loud, but all of one size.
bool is_mostly_fillers(const float* y, Index n) {
    float peak = 0;
    for (Index i = 0; i < n; i++) peak = std::max(peak, std::fabs(y[i]));
    return std::count_if(y, y + n, [=](float x) { return std::fabs(x) == peak; }) > n / 2;
}

// In a frame that is mostly a gap or a fade, the signal passes for impulses on noise.
Moments moments_of_signal(const float* y, Index n, float flatness_of_noise) {
    const Moments whole = moments(y, n);
    if (n < 2 * STRETCH || whole.is_calm || whole.flatness >= flatness_of_noise + 0.04f)
        return whole;
    Moments loudest{};
    for (Index i = 0; i + STRETCH <= n; i += STRETCH) {
        const Moments part = moments(y + i, STRETCH);
        if (part.rms > loudest.rms && !is_mostly_fillers(y + i, STRETCH)) loudest = part;
    }
    return loudest.rms > 2 * whole.rms && loudest.flatness > whole.flatness ? loudest : whole;
}

void assume(const Prior& prior, Moments seen, Index frame, Index frames, float* levels) {
    const float *table = prior.flatnesses, *last = table + prior.steps - 1;
    const float* above = std::upper_bound(table + 1, last, seen.flatness);
    const float share = std::clamp((seen.flatness - above[-1]) / (above[0] - above[-1]), 0.f, 1.f);
    const float snr_db = prior.first_db + prior.step_db * (above - 1 - table + share);
    const float precision = std::exp(std::max(snr_db, prior.least_db) * 0.23025851f);
    levels[frame] = std::min(std::sqrt(1 + 1 / precision) / seen.rms, 1e36f);
    levels[frames + frame] = seen.flatness > prior.hard_above ? prior.hard_precision : precision;
    levels[2 * frames + frame] = snr_db;
}

} // namespace

// For each frame: the root mean square, and the mean magnitude's square over the mean square.
// Impulses and fillers are left out.
KERNEL(nd_moments, const float* y, int frames, int n, float* rms, float* flatness) {
    for (Index frame = 0; frame < frames; frame++) {
        const Moments seen = moments(y + frame * n, n);
        rms[frame] = seen.rms, flatness[frame] = seen.flatness;
    }
    return 0;
}

// `levels` is (3, frames): the unit, the precision and the SNR in dB.
KERNEL(nd_assumed_levels, const Prior* prior, const float* rms, const float* flatness, int frames,
       float* levels) {
    for (Index f = 0; f < frames; f++) assume(*prior, {rms[f], flatness[f]}, f, frames, levels);
    return 0;
}

KERNEL(nd_estimated_levels, const Prior* prior, const float* y, int frames, int n, float* levels) {
    for (Index f = 0; f < frames; f++)
        assume(*prior, moments_of_signal(y + f * n, n, prior->flatnesses[0]), f, frames, levels);
    return 0;
}

// Gaussian LLRs of mean m have variance 2m, so their root mean square gives both levels.
KERNEL(nd_llr_levels, const float* rms, int frames, float* levels) {
    for (Index f = 0; f < frames; f++) {
        const double power = std::pow(std::clamp<double>(rms[f], 1e-6, 1e12), 2);
        const double mean = std::min(power / (std::sqrt(1 + power) + 1), 1e6);
        levels[f] = 1 / mean, levels[frames + f] = mean / 2;
        levels[2 * Index(frames) + f] = 10 * std::log10(float(mean / 2));
    }
    return 0;
}

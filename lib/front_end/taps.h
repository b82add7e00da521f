// A channel that moves, and the fit of its taps to soft symbols of unit power.
// y[t] is the sum of taps[l] * x[t + REACH - l], and noise.
#pragma once
#include "core/activations.h"
#include <cmath>
#include <complex>
#include <vector>

namespace {

using Complex = std::complex<float>;

constexpr int REACH = 5, TAPS = 2 * REACH + 1, STATES = 16, SEGMENT = 16;
constexpr int VECTORS = STATES / LANES;
constexpr float LEAST_NOISE = 1e-4f;
constexpr float PULSE = 7; // times the expected power, beyond which an innovation counts less
constexpr int PASSES = 3;            // of a fit, each of which moves every tap at once
constexpr float WIDTH_MARGIN = 1.5f; // segments' worth of error, by which a narrower width must win

// A complex number for each state or tap.
struct Row {
    Floats re[VECTORS]{}, im[VECTORS]{};

    Complex at(int i) const { return {re[i / LANES][i % LANES], im[i / LANES][i % LANES]}; }
    void set(int i, Complex z) {
        re[i / LANES][i % LANES] = z.real(), im[i / LANES][i % LANES] = z.imag();
    }

    void add(const Row& other, Complex times) {
        for (int v = 0; v < VECTORS; v++) {
            re[v] += other.re[v] * times.real() - other.im[v] * times.imag();
            im[v] += other.re[v] * times.imag() + other.im[v] * times.real();
        }
    }

    Complex dot(const Row& other) const {
        Floats real{}, imag{};
        for (int v = 0; v < VECTORS; v++) {
            real += re[v] * other.re[v] - im[v] * other.im[v];
            imag += re[v] * other.im[v] + im[v] * other.re[v];
        }
        return {lane_sum(real), lane_sum(imag)};
    }

    Floats power(int v) const { return re[v] * re[v] + im[v] * im[v]; }
};

float power_of(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }

// All ones under the taps, and zeros beyond them.
Floats tap_mask(int v) {
    Floats mask;
    for (int i = 0; i < LANES; i++) mask[i] = v * LANES + i < TAPS;
    return mask;
}

struct Soft {
    Complex mean;
    float variance;
};

// Soft symbols in reverse, so that those under the taps lie side by side. Unknown ones surround
// them.
class History {
  public:
    explicit History(Index count)
        : last_(count + 2 * STATES), re_(count + 6 * STATES), im_(re_), variance_(re_.size(), 1) {}

    void set(Index t, Soft x) {
        re_[last_ - t] = x.mean.real(), im_[last_ - t] = x.mean.imag();
        variance_[last_ - t] = x.variance;
    }

    // Adds conj(x) times the residual of y[t] to `gradient`, as the EM algorithm has it, and the
    // symbols' expected power to `energy`. Returns the power of the residual.
    float fit(Index t, Complex y, const Row& taps, float most, Row& gradient,
              Floats* energy) const {
        const Index first = last_ - t - REACH;
        Row x;
        for (int v = 0; v < VECTORS; v++)
            x.re[v] = load(&re_[first + v * LANES]), x.im[v] = load(&im_[first + v * LANES]);
        const Complex residual = y - taps.dot(x);
        const float power = power_of(residual), weight = power > most ? most / power : 1;
        for (int v = 0; v < VECTORS; v++) {
            const Floats variance = load(&variance_[first + v * LANES]);
            const Floats re = x.re[v] * residual.real() + x.im[v] * residual.imag();
            const Floats im = x.re[v] * residual.imag() - x.im[v] * residual.real();
            gradient.re[v] += (re - taps.re[v] * variance) * weight;
            gradient.im[v] += (im - taps.im[v] * variance) * weight;
            energy[v] += (x.power(v) + variance) * weight;
        }
        return power * weight;
    }

  private:
    Index last_;
    std::vector<float> re_, im_, variance_;
};

Complex at(const float* pairs, Index t) { return {pairs[2 * t], pairs[2 * t + 1]}; }

// Two-sided exponential smoothing of each tap's noisy values, one for each segment. Leave-one-out
// cross-validation chooses each tap's width, or takes it for zero.
void smooth(const std::vector<Row>& values, const std::vector<Row>& weights,
            std::vector<Row>& taps) {
    constexpr float DECAYS[] = {0, 1, 0.93f, 0.84f, 0.7f, 0.5f};
    const Index count = values.size();
    const float margin = WIDTH_MARGIN / count;
    struct Sum {
        Floats re{}, im{}, weight{};
    };
    std::vector<Sum> others(count);
    for (int v = 0; v < VECTORS; v++) {
        Floats least = splat(INFINITY);
        for (const float decay : DECAYS) {
            auto take = [&](Sum& sum, Index s) {
                const Floats weight = weights[s].re[v];
                sum = {(sum.re + weight * values[s].re[v]) * decay,
                       (sum.im + weight * values[s].im[v]) * decay, (sum.weight + weight) * decay};
            };
            Sum before, after;
            Floats error{};
            for (Index s = 0; s < count; s++) others[s] = before, take(before, s);
            for (Index s = count - 1; s >= 0; s--) {
                Sum& sum = others[s];
                sum = {sum.re + after.re, sum.im + after.im, sum.weight + after.weight + 1e-9f};
                const Floats re = values[s].re[v] - sum.re / sum.weight;
                const Floats im = values[s].im[v] - sum.im / sum.weight;
                error += weights[s].re[v] * (re * re + im * im), take(after, s);
            }
            const Ints wins = (error < least) & (tap_mask(v) + float(decay == 0) > 0);
            least = wins ? error * (1 - margin) : least;
            for (Index s = 0; s < count; s++) {
                const Floats own = decay ? weights[s].re[v] : Floats{},
                             total = others[s].weight + own;
                taps[s].re[v] =
                    wins ? (others[s].re + own * values[s].re[v]) / total : taps[s].re[v];
                taps[s].im[v] =
                    wins ? (others[s].im + own * values[s].im[v]) / total : taps[s].im[v];
            }
        }
    }
}

// The taps in each segment, from soft symbols. Returns the power of the noise.
float fit_taps(const float* y, const float* means, const float* variances, Index count,
               std::vector<Row>& taps) {
    History symbols(count);
    for (Index t = 0; t < count; t++) symbols.set(t, {at(means, t), variances[t]});
    std::vector<Row> values(taps.size()), weights(taps.size());
    float noise = 1e30f;
    for (int pass = 0;; pass++) {
        float total = 0;
        const Index end = count - REACH;
        for (Index s = 0; s < Index(taps.size()); s++) {
            Row gradient, &energy = weights[s] = {};
            for (Index t = std::max<Index>(s * SEGMENT, REACH);
                 t < std::min((s + 1) * SEGMENT, end); t++)
                total += symbols.fit(t, at(y, t), taps[s], PULSE * noise, gradient, energy.re);
            for (int v = 0; v < VECTORS; v++) {
                values[s].re[v] = taps[s].re[v] + gradient.re[v] / (energy.re[v] + 1e-3f);
                values[s].im[v] = taps[s].im[v] + gradient.im[v] / (energy.re[v] + 1e-3f);
            }
        }
        noise = std::max(total / std::max<Index>(end - REACH, 1), LEAST_NOISE);
        if (pass == PASSES) return noise;
        smooth(values, weights, taps);
    }
}

Index segments_in(Index count) { return (count + SEGMENT - 1) / SEGMENT; }

} // namespace

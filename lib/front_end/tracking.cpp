// Equalises a channel that moves: a Kalman filter over the latest symbols, and estimates of its
// taps. y[t] is the sum of taps[l] * x[t + REACH - l], and noise. The symbols x have unit power.
#include "core/activations.h"
#include <cmath>
#include <complex>
#include <vector>

namespace {

using Complex = std::complex<float>;

constexpr int REACH = 5, TAPS = 2 * REACH + 1, STATES = 16, SEGMENT = 16;
constexpr int VECTORS = STATES / LANES;
constexpr float LEAST_PRIOR = 0.01f, LEAST_NOISE = 1e-4f;
constexpr float PULSE = 7; // times the expected power, beyond which an innovation counts less

constexpr int PASSES = 3;            // of a fit, each of which moves every tap at once
constexpr float WIDTH_MARGIN = 1.5f; // segments' worth of error, by which a narrower width must win
constexpr float FIRST_STEP = 0.04f, LEAST_STEP = 0.004f, MOST_STEP = 0.1f, STEP_SCALE = 16;
constexpr float DRIFT_PACE = 1 / 64.f, NOISE_PACE = 1 / 64.f;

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

// The fixed-lag Kalman smoother of Lawrence and Kaufman, with priors. Symbol t has slot t % STATES.
class SymbolFilter {
  public:
    void enter(Index t, Soft prior) {
        const int slot = t & (STATES - 1);
        prior.variance = std::max(prior.variance, LEAST_PRIOR);
        for (Row& column : covariance_) column.set(slot, 0);
        covariance_[slot] = {}, covariance_[slot].set(slot, prior.variance);
        means_.set(slot, prior.mean), priors_[slot] = prior;
    }

    // y[t], once symbol t + REACH has entered.
    void observe(Index t, Complex y, const Row& taps, float noise) {
        Row cross;
        Complex expected{};
        for (int l = 0; l < TAPS; l++) {
            const int slot = (t + REACH - l) & (STATES - 1);
            cross.add(covariance_[slot], std::conj(taps.at(l)));
            expected += times(taps.at(l), means_.at(slot));
        }
        float spread = 0;
        for (int l = 0; l < TAPS; l++)
            spread += times(taps.at(l), cross.at((t + REACH - l) & (STATES - 1))).real();
        spread = std::max(spread, 0.f) + noise;
        const float power = power_of(y - expected);
        const float gain = 1 / (power > PULSE * spread ? power : spread);
        means_.add(cross, (y - expected) * gain);
        for (int j = 0; j < STATES; j++) covariance_[j].add(cross, std::conj(cross.at(j)) * -gain);
    }

    // What the channel alone says of the symbol: its value with noise, and that noise's variance.
    Soft extrinsic(Index t) const {
        const int slot = t & (STATES - 1);
        const Soft& prior = priors_[slot];
        const float left = std::max(covariance_[slot].at(slot).real(), 1e-5f * prior.variance);
        const float learned =
            std::max(prior.variance - left, 1e-4f * prior.variance * prior.variance);
        const float scale = prior.variance / learned;
        return {prior.mean + (means_.at(slot) - prior.mean) * scale, left * scale};
    }

  private:
    static Complex times(Complex a, Complex b) { // without the library's care for infinities
        return {a.real() * b.real() - a.imag() * b.imag(),
                a.real() * b.imag() + a.imag() * b.real()};
    }

    Row means_, covariance_[STATES];
    Soft priors_[STATES]{};
};

// The mean and the variance of a symbol that is one of these points.
Soft decided(Soft heard, const float* re, const float* im, int size, float sharpness) {
    auto distances = [&](int i) {
        const Floats across = load(re + i) - heard.mean.real(),
                     up = load(im + i) - heard.mean.imag();
        return across * across + up * up;
    };
    Floats nearest = distances(0), total{}, mean_re{}, mean_im{}, power{};
    for (int i = LANES; i < size; i += LANES) nearest = vmin(nearest, distances(i));
    float least = nearest[0];
    for (int i = 1; i < LANES; i++) least = std::min(least, nearest[i]);
    for (int i = 0; i < size; i += LANES) {
        const Floats x = load(re + i), y = load(im + i);
        const Floats chance =
            vexp(vmax((least - distances(i)) * (sharpness / heard.variance), splat(-30)));
        total += chance, mean_re += chance * x, mean_im += chance * y,
            power += chance * (x * x + y * y);
    }
    const float unit = 1 / lane_sum(total);
    const Complex mean{lane_sum(mean_re) * unit, lane_sum(mean_im) * unit};
    return {mean, std::max(lane_sum(power) * unit - power_of(mean), 0.f)};
}

Complex at(const float* pairs, Index t) { return {pairs[2 * t], pairs[2 * t + 1]}; }

void put(Soft heard, Index t, float* z, float* variances) {
    z[2 * t] = heard.mean.real(), z[2 * t + 1] = heard.mean.imag(), variances[t] = heard.variance;
}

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

// The taps at symbol `place` of `count`, and then the noise: the `state` that nd_track starts from.
KERNEL(nd_fit_taps, const float* y, const float* means, const float* variances, int count,
       int place, float* state) {
    return guarded([&] {
        std::vector<Row> taps(segments_in(count));
        state[2 * TAPS] = fit_taps(y, means, variances, count, taps);
        for (int l = 0; l < TAPS; l++) {
            const Complex tap = taps[place / SEGMENT].at(l);
            state[2 * l] = tap.real(), state[2 * l + 1] = tap.imag();
        }
    });
}

// For each of `windows` of `count` symbols: fits the taps to soft symbols, and equalises with
// those as priors.
KERNEL(nd_refit_and_equalise, const float* y, const float* means, const float* variances,
       int windows, int count, float* z, float* z_variances) {
    return guarded([&] {
        for (Index first = 0; first < Index(windows) * count; first += count) {
            std::vector<Row> taps(segments_in(count));
            const float noise =
                fit_taps(y + 2 * first, means + 2 * first, variances + first, count, taps);
            SymbolFilter filter;
            for (Index t = -2 * REACH; t < count + STATES - REACH - 1; t++) {
                const Index entering = t + REACH, leaving = entering - STATES + 1;
                Soft prior{0, 1};
                if (entering >= 0 && entering < count)
                    prior = {at(means, first + entering), variances[first + entering]};
                filter.enter(entering, prior);
                if (t >= 0 && t < count)
                    filter.observe(t, at(y, first + t), taps[t / SEGMENT], noise);
                if (leaving >= 0) put(filter.extrinsic(leaving), first + leaving, z, z_variances);
            }
        }
    });
}

// Decision-directed tracking. Each tap has an LMS step of its own, which follows how fast it moves.
// `known` symbols are not zero. `points` is a row of real parts and a row of imaginary ones.
KERNEL(nd_track, const float* y, const float* known, int count, const float* points, int size,
       int is_real, float most_noise, float* state, float* z, float* z_variances) {
    return guarded([&] {
        std::vector<float> re(size + LANES, 1e3f), im(re);
        std::copy_n(points, size, re.data()), std::copy_n(points + size, size, im.data());
        Row taps, drift, steps;
        for (int l = 0; l < TAPS; l++) taps.set(l, at(state, l)), steps.set(l, FIRST_STEP);
        float& noise = state[2 * TAPS];
        History symbols(count);
        SymbolFilter filter;
        for (Index t = -2 * REACH; t < count + STATES - REACH - 1; t++) {
            const Index entering = t + REACH, deciding = t - REACH, leaving = entering - STATES + 1;
            auto sent = [&](Index i) { return i >= 0 && i < count ? at(known, i) : Complex{}; };
            auto is_known = [&](Index i) { return power_of(sent(i)) > 0; };
            filter.enter(entering, {sent(entering), float(!is_known(entering))});
            if (t >= 0 && t < count) filter.observe(t, at(y, t), taps, std::min(noise, most_noise));
            if (leaving >= 0) put(filter.extrinsic(leaving), leaving, z, z_variances);
            if (deciding < 0 || deciding >= count) continue;
            symbols.set(deciding, is_known(deciding)
                                      ? Soft{sent(deciding), 0}
                                      : decided(filter.extrinsic(deciding), re.data(), im.data(),
                                                size, is_real ? 0.5f : 1));
            const Index fitted = deciding - REACH;
            if (fitted < REACH || power_of(at(y, fitted)) == 0) continue;
            Row gradient, energy;
            const float power =
                symbols.fit(fitted, at(y, fitted), taps, 2 * PULSE * noise, gradient, energy.re);
            noise = std::max(noise + (power - noise) * NOISE_PACE, LEAST_NOISE);
            for (int v = 0; v < VECTORS; v++) {
                const Floats re = gradient.re[v] * steps.re[v], im = gradient.im[v] * steps.re[v];
                taps.re[v] += re, taps.im[v] += im;
                drift.re[v] += (re - drift.re[v]) * DRIFT_PACE,
                    drift.im[v] += (im - drift.im[v]) * DRIFT_PACE;
            }
            if (fitted % SEGMENT) continue;
            for (int v = 0; v < VECTORS; v++) { // the step at which lag and noise add up to least
                const Floats best = vexp(vlog(drift.power(v) * (STEP_SCALE / noise) + 1e-12f) / 3);
                steps.re[v] +=
                    (vmin(vmax(best, splat(LEAST_STEP)), splat(MOST_STEP)) * tap_mask(v) -
                     steps.re[v]) /
                    2;
            }
        }
        for (int l = 0; l < TAPS; l++)
            state[2 * l] = taps.at(l).real(), state[2 * l + 1] = taps.at(l).imag();
    });
}

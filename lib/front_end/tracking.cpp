// Equalises a channel that moves: decision-directed, or with a decoder's soft symbols.
#include "front_end/symbol_filter.h"

namespace {

constexpr float FIRST_STEP = 0.04f, LEAST_STEP = 0.004f, MOST_STEP = 0.1f, STEP_SCALE = 16;
constexpr float DRIFT_PACE = 1 / 64.f, NOISE_PACE = 1 / 64.f;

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
        total += chance, mean_re += chance * x, mean_im += chance * y;
        power += chance * (x * x + y * y);
    }
    const float unit = 1 / lane_sum(total);
    const Complex mean{lane_sum(mean_re) * unit, lane_sum(mean_im) * unit};
    return {mean, std::max(lane_sum(power) * unit - power_of(mean), 0.f)};
}

void put(Soft heard, Index t, float* z, float* variances) {
    z[2 * t] = heard.mean.real(), z[2 * t + 1] = heard.mean.imag(), variances[t] = heard.variance;
}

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
                drift.re[v] += (re - drift.re[v]) * DRIFT_PACE;
                drift.im[v] += (im - drift.im[v]) * DRIFT_PACE;
            }
            if (fitted % SEGMENT) continue;
            for (int v = 0; v < VECTORS; v++) { // the step at which lag and noise add up to least
                const Floats best = vexp(vlog(drift.power(v) * (STEP_SCALE / noise) + 1e-12f) / 3);
                const Floats step = vmin(vmax(best, splat(LEAST_STEP)), splat(MOST_STEP));
                steps.re[v] = (steps.re[v] + step * tap_mask(v)) / 2;
            }
        }
        for (int l = 0; l < TAPS; l++)
            state[2 * l] = taps.at(l).real(), state[2 * l + 1] = taps.at(l).imag();
    });
}

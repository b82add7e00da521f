// The Kalman equaliser, whose state is the latest symbols.
#pragma once
#include "front_end/taps.h"

namespace {

constexpr float LEAST_PRIOR = 0.01f; // a smaller variance would leave floats too few digits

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

} // namespace

// Follows a carrier's phase as it wanders: by smoothing, and on a trellis where it is too quick.
#include "core/activations.h"
#include <cmath>

namespace {

// Sums of known symbols that fade by exp(-rate * sqrt(gap)) over each gap, as suits a random walk.
// Each lane has a rate of its own.
class Fading {
  public:
    explicit Fading(Floats rates) : rates_(rates) {}

    void pass(const float* value, int gap) {
        if (gap != gap_) gap_ = gap, decay_ = vexp(-rates_ * std::sqrt(float(gap)));
        re = (re + value[0]) * decay_ + 1e-18f; // never subnormal, which is slow
        im = (im + value[1]) * decay_ + 1e-18f;
    }

    Floats re{}, im{};

  private:
    Floats rates_, decay_{};
    int gap_ = 0;
};

// use(i, re, im) gets the sum of all the values but the i-th.
template <class Use>
void sums_of_others(const float* values, const int32_t* places, Index count, Floats rates,
                    Use use) {
    Buffer<Floats> before(2 * count);
    Fading forward(rates), backward(rates);
    for (Index i = 0; i < count; i++) {
        if (i) forward.pass(values + 2 * (i - 1), places[i] - places[i - 1]);
        before[2 * i] = forward.re, before[2 * i + 1] = forward.im;
    }
    for (Index i = count - 1; i >= 0; i--) {
        if (i + 1 < count) backward.pass(values + 2 * (i + 1), places[i + 1] - places[i]);
        use(i, before[2 * i] + backward.re, before[2 * i + 1] + backward.im);
    }
}

} // namespace

// values is (count, 2), at rising `places`. sums is (count, 2): for each, that of all the others.
KERNEL(nd_neighbours, const float* values, const int32_t* places, int count, float rate,
       float* sums) {
    return guarded([&] {
        sums_of_others(values, places, count, splat(rate), [&](Index i, Floats re, Floats im) {
            sums[2 * i] = re[0], sums[2 * i + 1] = im[0];
        });
    });
}

// For each rate: how far the values go along the phases that the others give them.
KERNEL(nd_agreements, const float* values, const int32_t* places, int count, const float* rates,
       int tried, float* agreements) {
    return guarded([&] {
        for (int first = 0; first < tried; first += LANES) {
            const Floats each = load(rates + first, tried - first);
            Floats total{};
            sums_of_others(values, places, count, each, [&](Index i, Floats re, Floats im) {
                const Floats along = re * values[2 * i] + im * values[2 * i + 1];
                total += along * inverse_root(re * re + im * im + 1e-30f);
            });
            store(agreements + first, total, tried - first);
        }
    });
}

namespace {

constexpr int STATES = 32, VECTORS = STATES / LANES, WINDOW = 1024, WARM_UP = 96;
constexpr float SUREST = 20; // caps an exponent, and so a symbol's SNR at about 10 dB

struct Phases {
    Floats p[VECTORS];
};

// What one symbol says of each phase: for either axis, the chance of a plus and of a minus.
struct Evidence {
    Phases plus[2], minus[2];
    float scale;
};

class Trellis {
  public:
    Trellis(float noise, float wander) : noise_(noise) {
        const float step = 6.2831853f / STATES;
        for (int s = 0; s < STATES; s++) {
            cosine.p[s / LANES][s % LANES] = std::cos(s * step);
            sine.p[s / LANES][s % LANES] = std::sin(s * step);
        }
        const float move = std::min(wander / (4 * step * step), 0.3f), stay = 1 - 2 * move;
        taps_[0] = stay * stay + 2 * move * move, taps_[1] = 2 * move * stay;
        taps_[2] = move * move;
    }

    void weigh(const float* z, const float* magnitudes, Evidence& out) const {
        const float size = std::sqrt(z[0] * z[0] + z[1] * z[1]);
        out.scale = std::min(2 / noise_, SUREST / std::max(size, 1.f));
        for (int v = 0; v < VECTORS; v++) {
            const Floats along[2] = {cosine.p[v] * z[0] + sine.p[v] * z[1],
                                     cosine.p[v] * z[1] - sine.p[v] * z[0]};
            for (int axis = 0; axis < 2; axis++) {
                out.plus[axis].p[v] = vexp(along[axis] * (out.scale * magnitudes[axis]));
                out.minus[axis].p[v] = 1.f / out.plus[axis].p[v];
            }
        }
    }

    static Floats of_axis(const Evidence& e, const float* means, int axis, int v) {
        return e.plus[axis].p[v] * (1 + means[axis]) + e.minus[axis].p[v] * (1 - means[axis]);
    }

    // Takes a symbol into the belief, and lets the phase wander to the next.
    void advance(Phases& belief, const Evidence& e, const float* means) const {
        float ring[STATES + 4];
        Floats total{};
        for (int v = 0; v < VECTORS; v++) {
            const Floats p = belief.p[v] * of_axis(e, means, 0, v) * of_axis(e, means, 1, v);
            store(ring + 2 + v * LANES, p), total += p;
        }
        std::copy_n(ring + STATES, 2, ring), std::copy_n(ring + 2, 2, ring + STATES + 2);
        const float unit = 1 / lane_sum(total);
        for (int v = 0; v < VECTORS; v++) {
            const float* at = ring + 2 + v * LANES;
            const Floats spread = load(at) * taps_[0] + (load(at - 1) + load(at + 1)) * taps_[1] +
                                  (load(at - 2) + load(at + 2)) * taps_[2];
            belief.p[v] = spread * unit + 1e-7f; // so that a jump is never ruled out
        }
    }

    Phases cosine, sine;

  private:
    float noise_, taps_[3];
};

} // namespace

// z is (count, 2): symbols of unit gain, with complex noise of variance `noise`, and a phase that
// walks by the variance `wander` a symbol. Either axis of a symbol is plus or minus its `magnitudes`,
// with the prior `means`; both are (count, 2). A size of zero says nothing of the phase.
// out is z with the phase taken out. Where it has a size, it is in proportion to the LLR.
KERNEL(nd_unwander, const float* z, const float* magnitudes, const float* means, int count, float noise,
       float wander, float* out) {
    return guarded([&] {
        const Trellis trellis(noise, wander);
        Buffer<Evidence> evidence(WINDOW + WARM_UP);
        Buffer<Phases> before(WINDOW);
        Phases forward, any;
        std::fill_n(any.p, VECTORS, splat(1.f / STATES));
        forward = any;
        for (Index first = 0; first < count; first += WINDOW) {
            const Index own = std::min<Index>(WINDOW, count - first);
            const Index seen = std::min<Index>(WINDOW + WARM_UP, count - first);
            for (Index t = 0, at = 2 * first; t < seen; t++, at += 2) {
                trellis.weigh(z + at, magnitudes + at, evidence[t]);
                if (t < own) before[t] = forward, trellis.advance(forward, evidence[t], means + at);
            }
            Phases backward = any;
            for (Index t = seen - 1; t >= 0; t--) {
                const Index at = 2 * (first + t);
                const Evidence& e = evidence[t];
                for (int axis = 0; axis < 2 && t < own; axis++) {
                    Floats a{}, b{}, total{};
                    for (int v = 0; v < VECTORS; v++) {
                        const Floats p = before[t].p[v] * backward.p[v];
                        if (magnitudes[at + axis] > 0) {
                            const Floats rest = p * Trellis::of_axis(e, means + at, 1 - axis, v);
                            a += rest * e.plus[axis].p[v], b += rest * e.minus[axis].p[v];
                        } else {
                            a += p * trellis.cosine.p[v], b += p * trellis.sine.p[v], total += p;
                        }
                    }
                    const float x = lane_sum(a), y = lane_sum(b);
                    out[at + axis] = magnitudes[at + axis] > 0
                                         ? std::log(x / y) / (2 * e.scale * magnitudes[at + axis])
                                         : (x * z[at + axis] + y * (axis ? -z[at] : z[at + 1])) /
                                               lane_sum(total);
                }
                trellis.advance(backward, e, means + at);
            }
        }
    });
}

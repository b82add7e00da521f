// Exact LLRs of a constellation's bits, and the gain and noise that they need.
#include "core/lanes.h"
#include <cmath>

// A square constellation is two parts, one on each axis, which is far less work. Any other is one.
SHARED_STRUCT(Points,
    int bits, parts;
    float power;              // the points' mean
    float scatter;            // the mean squared way to the nearest point from anywhere among them
    const int32_t* part_bits; // (parts)
    const int32_t* places;    // (bits): each part's bits, highest first, among the symbol's
    const float* axes;        // (parts, 2): 1 where the part has that axis, and otherwise 0
    const float* points;      // each part's (2^bits, 2), in the order of their labels
);

namespace {

constexpr int MOST_ROUNDS = 20, MOST_SYMBOLS = 2048; // of the estimate
constexpr int SEARCHED_SYMBOLS = 64;
constexpr float SEARCHED_GAINS = 1.6f; // either way
constexpr float LLR_LIMIT = 60;
constexpr float IMPULSE = 8; // times the mean power of the rest, beyond the largest point's

struct Symbols {
    Floats re, im;
    Ints usable;
};

template <int From, std::size_t... I>
ALWAYS_INLINE Floats every_other(Floats a, Floats b, std::index_sequence<I...>) {
    return __builtin_shufflevector(a, b, (From + 2 * I)...);
}

// Zero, NaN and a power above `cut` are erasures.
ALWAYS_INLINE Symbols read(const float* y, Index left, float unit, float cut) {
    constexpr auto all = std::make_index_sequence<LANES>{};
    const Floats a = load(y, 2 * left),
                 b = 2 * left > LANES ? load(y + LANES, 2 * left - LANES) : Floats{};
    const Floats re = every_other<0>(a, b, all) * unit, im = every_other<1>(a, b, all) * unit;
    const Ints usable = (re * re + im * im <= cut) & ((re != 0) | (im != 0));
    return {usable ? re : Floats{}, usable ? im : Floats{}, usable};
}

// The squared distance to each of a part's points, and the least of them.
ALWAYS_INLINE Floats distances(const Points& all, int part, const float* points, Symbols y,
                               Floats* each) {
    const Floats re = y.re * all.axes[2 * part], im = y.im * all.axes[2 * part + 1];
    Floats nearest = splat(1e30f);
    for (int j = 0; j < 1 << all.part_bits[part]; j++) {
        const Floats across = re - points[2 * j], up = im - points[2 * j + 1];
        nearest = vmin(nearest, each[j] = across * across + up * up);
    }
    return nearest;
}

// visit(bits, points, odds) for each part; the likeliest point's odds are 1.
template <class Visit>
ALWAYS_INLINE void weigh(const Points& all, Symbols y, float precision, Floats* odds, Visit visit) {
    const float* points = all.points;
    for (int part = 0; part < all.parts; points += 2 << all.part_bits[part++]) {
        const Floats nearest = distances(all, part, points, y, odds);
        for (int j = 0; j < 1 << all.part_bits[part]; j++)
            odds[j] = vexp((nearest - odds[j]) * precision);
        visit(all.part_bits[part], points, odds);
    }
}

// Roughly the usual size of a value, whatever the gain: the mean of the floats' exponents.
float usual_size(const float* y, Index count) {
    int64_t sum = 0, seen = 0;
    for (Index i = 0; i < count; i += 1 + count / 256 * 2) {
        const float size = std::fabs(y[i]) + std::fabs(y[i ^ 1]);
        if (std::isnormal(size)) sum += __builtin_bit_cast(int32_t, size), seen++;
    }
    return seen ? __builtin_bit_cast(float, int32_t(sum / seen)) : 1;
}

float mean_power(const float* y, Index symbols, float unit, float cut) {
    Floats sum{};
    Ints count{};
    for (Index i = 0; i < symbols; i += LANES) {
        const Symbols s = read(y + 2 * i, symbols - i, unit, cut);
        sum += s.re * s.re + s.im * s.im, count -= s.usable;
    }
    return lane_sum(sum) / std::max(lane_sum(count), 1);
}

// y * unit is a point plus complex noise of power 1 / precision.
struct Levels {
    float unit, precision;
};

// A short or repetitive frame's power is a poor guide to its gain. If it is clean, some gain near
// that puts its symbols on the points.
void find_clean(const Points& all, const float* y, Index symbols, float cut, Floats* scratch,
                Levels& levels) {
    const float step = 1 + 0.6f * std::sqrt(all.scatter / all.power), usual = levels.unit;
    const Index stride = LANES * std::max<Index>(symbols / SEARCHED_SYMBOLS, 1);
    float least = 0.4f * all.scatter;
    for (float factor = 1 / SEARCHED_GAINS; factor < SEARCHED_GAINS; factor *= step) {
        const float unit = usual * factor;
        Floats sum{};
        Ints count{};
        for (Index i = 0; i < symbols; i += stride) {
            const Symbols s = read(y + 2 * i, symbols - i, unit, cut);
            const float* points = all.points;
            for (int part = 0; part < all.parts; points += 2 << all.part_bits[part++])
                sum += s.usable ? distances(all, part, points, s, scratch) : Floats{};
            count -= s.usable;
        }
        if (const float mean = lane_sum(sum) / lane_sum(count); mean < least)
            least = mean, levels = {unit, 1 / std::max(mean, 0.05f * all.scatter)};
    }
}

// Lengthens small steps that keep their direction.
struct Momentum {
    float limit, last = 0, boost = 1;

    float step(float change) {
        boost = change * std::exchange(last, change) > 0 ? std::min(2 * boost, 8.f) : 1;
        return change * std::clamp(limit / (std::fabs(change) + 1e-9f), 1.f, boost);
    }
};

// Expectation maximisation, from the SNR at which the code starts to work. Where the points blur
// into each other the symbols say little, and it stays near that.
Levels estimate(const Points& points, const float* y, Index symbols, float working, float cut,
                Floats* odds) {
    float unit = 1 / usual_size(y, 2 * symbols);
    unit /= std::sqrt(std::max(mean_power(y, symbols, unit, 64), 1e-6f) / points.power);
    unit /= std::sqrt(std::max(mean_power(y, symbols, unit, cut) / points.power, 1e-6f));
    Levels levels{unit * std::sqrt(1 + 1 / working), working / points.power};
    if (points.bits > 1) find_clean(points, y, symbols, cut, odds, levels);
    const Index step = LANES * (1 + symbols / (MOST_SYMBOLS + 1));
    const float settled = 0.005f * std::sqrt(points.scatter / points.power);
    Momentum gains{0.01f}, precisions{0.1f};
    for (int round = 0; round < MOST_ROUNDS; round++) {
        Floats along{}, sent{}, received{};
        Ints count{};
        for (Index i = 0; i < symbols; i += step) {
            const Symbols s = read(y + 2 * i, symbols - i, levels.unit, cut);
            weigh(points, s, levels.precision, odds,
                  [&](int bits, const float* at, const Floats* w) {
                      Floats total{}, re{}, im{}, power{};
                      for (int j = 0; j < 1 << bits; j++, at += 2) {
                          total += w[j], re += w[j] * at[0], im += w[j] * at[1];
                          power += w[j] * (at[0] * at[0] + at[1] * at[1]);
                      }
                      const Floats share = s.usable ? 1 / total : Floats{};
                      along += (re * s.re + im * s.im) * share, sent += power * share;
                  });
            received += s.re * s.re + s.im * s.im, count -= s.usable;
        }
        if (!(lane_sum(along) > 1e-6f * lane_sum(sent))) break;
        const float gain = lane_sum(along) / lane_sum(sent);
        const float noise = (lane_sum(received) - gain * lane_sum(along)) / lane_sum(count);
        const float ratio = gain * gain / std::max(noise, 1e-5f * points.power) / levels.precision;
        const float gain_step = gains.step(std::log(gain)),
                    precision_step = precisions.step(std::log(ratio));
        levels = {levels.unit * std::exp(-gain_step), levels.precision * std::exp(precision_step)};
        if (round && std::fabs(gain_step) < settled && std::fabs(precision_step) < 0.01f) break;
    }
    return levels;
}

} // namespace

// y is (frames, symbols) complex, and llrs (frames, symbols, bits), positive for bit 1. If `snr` is
// zero, each frame's levels are estimated, and its LLRs assume no less than the `working` SNR.
KERNEL(nd_demap, const Points* points, const float* y, int frames, int symbols, float snr,
       float working, float* llrs, float* snrs) {
    return guarded([&] {
        const int bits = points->bits;
        Buffer<Floats> odds(Index(1) << bits), out(bits);
        float peak = 0;
        for (int part = 0, first = 0; part < points->parts;
             first += 1 << points->part_bits[part++]) {
            const float* at = points->points + 2 * first;
            float largest = 0;
            for (int j = 0; j < 2 << points->part_bits[part]; j += 2)
                largest = std::max(largest, at[j] * at[j] + at[j + 1] * at[j + 1]);
            peak += largest;
        }
        const float cut = (peak + IMPULSE * points->power) * (1 + 1 / working);
        for (Index frame = 0; frame < frames; frame++, y += 2 * Index(symbols)) {
            Levels levels{1, snr / points->power};
            if (!snr) levels = estimate(*points, y, symbols, working, cut, odds);
            snrs[frame] = std::max(levels.precision * points->power, 1e-6f);
            if (!snr && snrs[frame] < working)
                levels = {levels.unit * std::sqrt((1 + 1 / working) / (1 + 1 / snrs[frame])),
                          working / points->power};
            for (Index i = 0; i < symbols; i += LANES) {
                const Symbols s = read(y + 2 * i, symbols - i, levels.unit, snr ? 1e12f : cut);
                const int32_t* place = points->places;
                weigh(*points, s, levels.precision, odds, [&](int own, const float*, Floats* w) {
                    // Folding the labels in half takes one bit after another out of them.
                    for (int half = 1 << own >> 1; half; half /= 2) {
                        Floats zero{}, one{};
                        for (int j = 0; j < half; j++)
                            zero += w[j], one += w[half + j], w[j] += w[half + j];
                        out[*place++] =
                            s.usable ? clip(vlog(one) - vlog(zero), LLR_LIMIT) : Floats{};
                    }
                });
                float* to = llrs + (frame * symbols + i) * bits;
                for (Index lane = 0; lane < std::min<Index>(LANES, symbols - i); lane++)
                    for (int bit = 0; bit < bits; bit++) *to++ = out[bit][lane];
            }
        }
    });
}

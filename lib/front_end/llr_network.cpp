// The LLR scaling network. models/front_end.py is its reference.
#include "core/activations.h"

// llr_network.py's SymbolStatistics, under their released names. Each is (count).
SHARED_STRUCT(Evidence,
    int count;
    const float* misfit;   // the squared distance to the decoder's soft symbol
    const float* distance; // and to the nearest point
    const float* power;
    const float* share;    // of the symbol that blanking left, or null for all of it
    const float* spread;   // the variance that the filter expects, or null
);

// As the block statistics have set them.
SHARED_STRUCT(WeigherWeights,
    const float* first;         // (FEATURES, WIDE)
    const float* first_biases;  // (WIDE)
    const float* second;        // (WIDE, NARROW)
    const float* second_biases; // (NARROW)
    const float* last;          // (NARROW + 1)
);

namespace {

constexpr int FEATURES = 16, WIDE = 16, NARROW = 8;
constexpr int TILE = 512, HALO = 48, SPAN = TILE + 2 * HALO;
constexpr int GROUP = VECTOR_BYTES == 64 ? 4 : 2; // vectors at a time, as the registers allow
constexpr float LARGEST_MISFIT = 24, LARGEST_POWER = 9;

// Half of log2, within 0.05: a float's bits are a straight line between its powers of two.
ALWAYS_INLINE Floats rough_log(Floats x) {
    return __builtin_convertvector(Ints(x) - 0x3f800000, Floats) * 0x1p-24f;
}

// of[k][i] is the sum of 2^k values from i on. Beyond the signal's ends they count as one.
struct Sums {
    alignas(64) float of[5][SPAN + 16 + LANES] = {};

    void fill(const float* x, Index count, Index from, float largest) {
        if (from >= 0 && from + SPAN <= count)
            for (int i = 0; i < SPAN; i += LANES)
                store(of[0] + i, vmin(load(x + from + i), splat(largest)));
        else
            for (Index i = 0; i < SPAN; i++)
                of[0][i] = from + i >= 0 && from + i < count ? std::min(x[from + i], largest) : 1;
        for (int k = 1; k < 5; k++)
            for (int i = 0; i < SPAN; i += LANES)
                store(of[k] + i, load(of[k - 1] + i) + load(of[k - 1] + i + (1 << (k - 1))));
    }
    ALWAYS_INLINE Floats before(int k, int i) const { return load(of[k] + HALO + i - (1 << k)); }
    ALWAYS_INLINE Floats after(int k, int i) const { return load(of[k] + HALO + i + 1); }
    ALWAYS_INLINE Floats far(int i) const {
        Floats sum{};
        for (int j = 0; j < HALO; j += 16) sum += before(4, i - j) + after(4, i + j);
        return sum * (0.5f / HALO);
    }
};

template <int Inputs, int Outputs>
ALWAYS_INLINE void layer(const float* weights, const float* biases, const Floats (*in)[GROUP],
                         Floats (*out)[GROUP]) {
    for (int o = 0; o < Outputs; o += 4) {
        Floats sums[4][GROUP];
        for (int j = 0; j < 4; j++)
            for (int g = 0; g < GROUP; g++) sums[j][g] = splat(biases[o + j]);
#pragma GCC unroll 2
        for (int i = 0; i < Inputs; i++)
            for (int j = 0; j < 4; j++)
                for (int g = 0; g < GROUP; g++)
                    sums[j][g] += weights[i * Outputs + o + j] * in[i][g];
        for (int j = 0; j < 4; j++)
            for (int g = 0; g < GROUP; g++) out[o + j][g] = vmax(sums[j][g], Floats{});
    }
}

// visit(t, features) for each GROUP vectors of symbols.
template <class Visit>
ALWAYS_INLINE void each_group(const Evidence& seen, Visit visit) {
    Sums misfits, powers;
    for (Index tile = 0; tile < seen.count; tile += TILE) {
        misfits.fill(seen.misfit, seen.count, tile - HALO, LARGEST_MISFIT);
        powers.fill(seen.power, seen.count, tile - HALO, LARGEST_POWER);
        for (int first = 0; first < TILE && tile + first < seen.count; first += GROUP * LANES) {
            Floats x[FEATURES][GROUP];
            for (int g = 0; g < GROUP; g++) {
                const int i = first + g * LANES;
                const Index left = std::max<Index>(seen.count - tile - i, 0);
                auto own = [&](const float* plane) {
                    return plane && left ? load(plane + tile + i, left) : splat(1);
                };
                int next = 0;
                auto add = [&](Floats value) { x[next++][g] = rough_log(value); };
#pragma GCC unroll 4
                for (int k : {0, 2, 3, 4}) {
                    add((misfits.before(k, i) + 1.f) * (1.f / ((1 << k) + 1)));
                    add((misfits.after(k, i) + 1.f) * (1.f / ((1 << k) + 1)));
                }
                add(misfits.far(i) + 0.02f);
                add(powers.before(3, i) * 0.125f + 0.02f);
                add(powers.after(3, i) * 0.125f + 0.02f);
                add(powers.far(i) + 0.02f);
                add(own(seen.distance) * 0.5f + 0.5f);
                add(own(seen.power) + 0.25f);
                x[next++][g] = 2 - 2 * own(seen.share);
                add(own(seen.spread));
            }
            visit(tile + first, x);
        }
    }
}

} // namespace

// What each symbol's LLRs are to be multiplied by.
KERNEL(nd_weigh, const Evidence* seen, const WeigherWeights* weights, float* gains) {
    each_group(*seen, [&](Index t, const Floats(*x)[GROUP]) {
        Floats wide[WIDE][GROUP], narrow[NARROW][GROUP];
        layer<FEATURES, WIDE>(weights->first, weights->first_biases, x, wide);
        layer<WIDE, NARROW>(weights->second, weights->second_biases, wide, narrow);
        for (int g = 0; g < GROUP && t < seen->count; g++, t += LANES) {
            Floats sum = splat(weights->last[NARROW]);
            for (int i = 0; i < NARROW; i++) sum += weights->last[i] * narrow[i][g];
            store(gains + t, vexp(vmin(sum, splat(2))), seen->count - t);
        }
    });
    return 0;
}

// The network's inputs, (FEATURES, count), for training.
KERNEL(nd_weigher_features, const Evidence* seen, float* features) {
    each_group(*seen, [&](Index t, const Floats(*x)[GROUP]) {
        for (int g = 0; g < GROUP && t < seen->count; g++, t += LANES)
            for (Index i = 0; i < FEATURES; i++)
                store(features + i * seen->count + t, x[i][g], seen->count - t);
    });
    return 0;
}

// The block statistics. For the misfits and for the powers: their mean, and the mean squares of
// their means over 1, 4, 16 and 128 symbols.
KERNEL(nd_weigher_moments, const Evidence* seen, double* moments) {
    for (const float* plane : {seen->misfit, seen->power}) {
        const Floats largest = splat(plane == seen->misfit ? LARGEST_MISFIT : LARGEST_POWER);
        const Index blocks = seen->count / 128;
        std::fill_n(moments, 5, blocks ? 0.0 : 1.0);
        for (Index b = 0; b < blocks; b++) {
            float x[128], fours[32], sixteens[8];
            Floats first{}, second{};
            for (int i = 0; i < 128; i += LANES) {
                const Floats value = vmin(load(plane + 128 * b + i), largest);
                store(x + i, value), first += value, second += value * value;
            }
            for (int i = 0; i < 32; i++)
                fours[i] = x[4 * i] + x[4 * i + 1] + x[4 * i + 2] + x[4 * i + 3];
            for (int i = 0; i < 8; i++)
                sixteens[i] = fours[4 * i] + fours[4 * i + 1] + fours[4 * i + 2] + fours[4 * i + 3];
            Floats of_fours{}, of_sixteens{};
            for (int i = 0; i < 32; i += LANES) of_fours += load(fours + i) * load(fours + i);
            for (int i = 0; i < 8; i += LANES)
                of_sixteens += load(sixteens + i, 8 - i) * load(sixteens + i, 8 - i);
            const float mean = lane_sum(first) / 128;
            const float own[] = {mean, lane_sum(second) / 128, lane_sum(of_fours) / 512,
                                 lane_sum(of_sixteens) / 2048, mean * mean};
            for (int i = 0; i < 5; i++) moments[i] += own[i] / blocks;
        }
        moments += 5;
    }
    return 0;
}

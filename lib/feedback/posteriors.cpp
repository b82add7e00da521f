// Bayescode: each group's posterior, and the network that makes its next constellation.
//
// The two ends of a link must rank the messages alike, on any two processors. So all of this is in
// integers, but for a division that IEEE 754 defines exactly, and the LLRs at the very end.
// A lane holds a group. A key is a message's cost above its number, so sorting keys ranks messages.
#include "core/bytes.h"
#include "core/lanes.h"

// Costs count 64ths of a nat, and the network's values and all amplitudes count 256ths.
constexpr int COST_STEPS = 64, VALUE_STEPS = 256, WEIGHT_BITS = 10, SCALE_BITS = 12;
constexpr int RESIDUALS = 4096;
constexpr int BLOCK = 16, VECTORS = BLOCK / LANES; // groups, whatever the number of lanes

SHARED_STRUCT(GroupNetwork,
    int bits, width, peak, comparators;
    int near_knee, far_knee;
    const int32_t* compared; // (comparators, 2): a sorting network
    const int16_t* first;    // (width, messages, 2): for the two features of each
    const int16_t* second;   // (width, width)
    const int16_t* heads;    // (rounds, messages, width)
);

namespace {

// Two values of 16 bits in each lane, as pair_products takes them.
ALWAYS_INLINE Ints paired(Ints low, Ints high) {
    return Ints((Words(low) & 0xffff) | Words(high) << 16);
}
ALWAYS_INLINE Ints limited(Ints x, int least, int most) {
    const Ints low = least - Ints{}, high = most - Ints{};
    x = x > low ? x : low;
    return x < high ? x : high;
}

ALWAYS_INLINE Ints scaled(Ints amplitude, int scale, int peak) {
    return limited((amplitude * scale + (1 << (SCALE_BITS - 1))) >> SCALE_BITS, -peak, peak);
}

// out = (weights in + biases) / 2^WEIGHT_BITS, for a block. Sums wrap around, as they would
// anywhere. Each weight is loaded once for all of the block's vectors.
template <int Together>
void dense(const int16_t* weights, const int32_t* biases, const Ints* in, Index pairs,
           Index outputs, Ints* out) {
    for (Index first = 0; first < outputs; first += Together, weights += 2 * Together * pairs) {
        Words sums[Together * VECTORS];
#pragma GCC unroll 16
        for (int i = 0; i < Together * VECTORS; i++)
            sums[i] = Words(biases[first + i / VECTORS] - Ints{});
#pragma GCC unroll 2
        for (Index pair = 0; pair < pairs; pair++) {
#pragma GCC unroll 16
            for (int i = 0; i < Together * VECTORS; i++) {
                const auto both = load_vector<int32_t>(weights + 2 * (i / VECTORS * pairs + pair));
                sums[i] += Words(
                    pair_products(Shorts(in[pair * VECTORS + i % VECTORS]), Shorts(both - Ints{})));
            }
        }
#pragma GCC unroll 16
        for (int i = 0; i < Together * VECTORS; i++)
            out[first * VECTORS + i] = Ints(sums[i]) >> WEIGHT_BITS;
    }
}

// Calls act(first group, its place) for each vector of groups in (blocks, messages, BLOCK).
template <class Act>
ALWAYS_INLINE void for_each_vector(Index groups, int messages, Act act) {
    for (Index first = 0; first < groups; first += LANES)
        act(first, first / BLOCK * BLOCK * messages + first % BLOCK);
}

} // namespace

// From keys to amplitudes, which are both (blocks, messages, BLOCK) and in the same order.
// `biases` are the three layers' end to end. If there are `messages` (groups), `sent` gets theirs.
KERNEL(nd_constellations, const GroupNetwork* network, int round, const int32_t* biases,
       const int32_t* keys, int groups, int32_t* amplitudes, const int32_t* messages, float* sent) {
    return guarded([&] {
        const GroupNetwork n = *network;
        const Index count = 1 << n.bits, width = n.width, units = width * VECTORS;
        Buffer<Ints> features(count * VECTORS), first(units), second(units), pairs(units / 2),
            out(count * VECTORS);
        auto pair_up = [&](auto unit) {
            for (Index i = 0; i < width / 2; i++)
                for (int v = 0; v < VECTORS; v++)
                    pairs[i * VECTORS + v] =
                        paired(unit(2 * i * VECTORS + v), unit((2 * i + 1) * VECTORS + v));
        };
        auto relu = [](Ints x) { return limited(x, 0, INT16_MAX); };
        for (Index group = 0; group < groups; group += BLOCK) {
            const int32_t* own_keys = keys + group * count;
            for (Index i = 0; i < count * VECTORS; i++) {
                const Ints cost = load_vector<Ints>(own_keys + i * LANES) >> n.bits;
                auto feature = [&](int knee) { // (knee - cost) / (knee + cost)
                    const Floats sum = __builtin_convertvector(cost + knee, Floats);
                    return __builtin_convertvector(float(2 * VALUE_STEPS * knee) / sum, Ints) -
                           VALUE_STEPS;
                };
                features[i] = paired(feature(n.near_knee), feature(n.far_knee));
            }
            dense<8 / VECTORS>(n.first, biases, features, count, width, first);
            pair_up([&](Index i) { return first[i] = relu(first[i]); });
            dense<8 / VECTORS>(n.second, biases + width, pairs, width / 2, width, second);
            pair_up([&](Index i) { return relu(first[i] + relu(second[i])); });
            const auto last = count >= 8 ? dense<8 / VECTORS> : dense<2>;
            last(n.heads + round * count * width, biases + 2 * width, pairs, width / 2, count, out);

            for (Index v = 0, at = group; v < VECTORS; v++, at += LANES) {
                const Index left = messages ? std::clamp<Index>(groups - at, 0, LANES) : 0;
                Ints message{}, own{};
                if (left) std::memcpy(&message, messages + at, sizeof(int32_t) * left);
                for (Index i = v; i < count * VECTORS; i += VECTORS) {
                    const Ints amplitude = limited(out[i], -n.peak, n.peak);
                    store_vector(amplitudes + group * count + i * LANES, amplitude);
                    own |= amplitude &
                           ((load_vector<Ints>(own_keys + i * LANES) & int(count - 1)) == message);
                }
                if (left)
                    store(sent + at, __builtin_convertvector(own, Floats) / VALUE_STEPS, left);
            }
        }
    });
}

// Amplitudes that nd_constellations gave, as they are sent at this scale.
KERNEL(nd_scaled_amplitudes, const GroupNetwork* network, const float* amplitudes, int scale,
       int groups, float* sent) {
    for (Index i = 0; i < groups; i += LANES) {
        const Ints fixed =
            __builtin_convertvector(load(amplitudes + i, groups - i) * VALUE_STEPS, Ints);
        store(sent + i,
              __builtin_convertvector(scaled(fixed, scale, network->peak), Floats) / VALUE_STEPS,
              groups - i);
    }
    return 0;
}

// Bayes' rule: each key takes the cost of its residual, from `costs` (RESIDUALS), and is ranked
// anew.
KERNEL(nd_update_posteriors, const GroupNetwork* network, const int32_t* costs, const float* y,
       const int32_t* amplitudes, int scale, int groups, int32_t* keys) {
    return guarded([&] {
        const GroupNetwork n = *network;
        const int count = 1 << n.bits;
        Buffer<Ints> own(count), residuals(count), added(count);
        for_each_vector(groups, count, [&](Index first, Index at) {
            const Floats raw = load(y + first, groups - first); // NaN is an erasure
            const Floats symbol = sanitised(raw, RESIDUALS / VALUE_STEPS);
            const Ints heard =
                __builtin_convertvector(symbol * (2 * VALUE_STEPS), Ints); // in halves
            for (int rank = 0; rank < count; rank++) {
                const Ints amplitude = load_vector<Ints>(amplitudes + at + rank * BLOCK);
                const Ints twice = heard - 2 * scaled(amplitude, scale, n.peak);
                residuals[rank] = limited((twice < 0 ? -twice : twice) >> 1, 0, RESIDUALS - 1);
            }
            const auto* places = reinterpret_cast<const int32_t*>(&residuals[0]);
            auto* found = reinterpret_cast<int32_t*>(&added[0]);
#pragma GCC unroll 8
            for (int i = 0; i < count * LANES; i++) found[i] = costs[places[i]];
            for (int rank = 0; rank < count; rank++)
                own[rank] = load_vector<Ints>(keys + at + rank * BLOCK) +
                            ((added[rank] & (raw == raw)) << n.bits);
            for (int i = 0; i < n.comparators; i++) {
                Ints &low = own[n.compared[2 * i]], &high = own[n.compared[2 * i + 1]];
                const Ints a = low, b = high;
                low = a < b ? a : b, high = a < b ? b : a;
            }
            const Ints least = own[0] & -count;
            for (int rank = 0; rank < count; rank++)
                store_vector(keys + at + rank * BLOCK, own[rank] - least);
        });
    });
}

// llrs (groups, bits) of the bits of each message's Gray code, the highest first.
KERNEL(nd_group_llrs, const int32_t* keys, int bits, int groups, float* llrs) {
    const int count = 1 << bits;
    for_each_vector(groups, count, [&](Index first, Index at) {
        for (int bit = 0; bit < bits; bit++) {
            // Each sum is taken beside its own largest term, which comes first.
            Floats least[2] = {splat(-1), splat(-1)}, sums[2] = {};
            for (int rank = 0; rank < count; rank++) {
                const Ints key = load_vector<Ints>(keys + at + rank * BLOCK),
                           number = key & (count - 1);
                const Ints is_one = ((number ^ number >> 1) >> bit & 1) != 0;
                const Floats cost = __builtin_convertvector(key >> bits, Floats) / COST_STEPS;
                least[0] = ~is_one & (least[0] < 0) ? cost : least[0];
                least[1] = is_one & (least[1] < 0) ? cost : least[1];
                const Floats term = vexp((is_one ? least[1] : least[0]) - cost);
                sums[0] += is_one ? Floats{} : term, sums[1] += is_one ? term : Floats{};
            }
            const Floats llr = least[0] - least[1] + vlog(sums[1] / sums[0]);
            for (Index lane = 0; lane < std::min<Index>(LANES, groups - first); lane++)
                llrs[(first + lane) * bits + bits - 1 - bit] = llr[lane];
        }
    });
    return 0;
}

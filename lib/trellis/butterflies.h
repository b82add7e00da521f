// The Viterbi recursion of a feed-forward code, with one state a lane.
//
// The low byte of a path's metric holds the state that it was in when its group of steps began.
// Taking the better path carries that along, and a traceback crosses a group in one move.
#pragma once
#include "core/lanes.h"
#include <utility>

SHARED_STRUCT(Butterflies,
    int states, streams;
    int symmetric; // each butterfly sends only one word and its inverse
    // (4, pairs of streams, states / 2, 2): 256 where a butterfly's branch sends a one, else -256
    const int16_t* signs;
);

constexpr int GROUP = 6; // steps
constexpr int ORIGIN = 255, MOST_STATES = 256, MOST_STREAMS = 6;
constexpr float LLR_STEPS = 128, LIMIT = 125 * LLR_STEPS;

ALWAYS_INLINE Ints load_ints(const void* from) {
    Ints x;
    std::memcpy(&x, from, sizeof x);
    return x;
}

ALWAYS_INLINE Ints vmax(Ints a, Ints b) { return a > b ? a : b; }

template <std::size_t... I>
ALWAYS_INLINE Ints counting(std::index_sequence<I...>) {
    return Ints{I...};
}

template <int Span = LANES / 2, std::size_t... I>
ALWAYS_INLINE int32_t lane_max(Ints x, std::index_sequence<I...> lanes) {
    x = vmax(x, __builtin_shufflevector(x, x, (I ^ Span)...));
    if constexpr (Span > 1) return lane_max<Span / 2>(x, lanes);
    return x[0];
}

// z needs room for whole vectors. Returns the sum of the magnitudes, in the metrics' units.
ALWAYS_INLINE int32_t quantise(const float* llrs, int count, int16_t* z) {
    typedef int16_t Narrow __attribute__((vector_size(2 * LANES)));
    Ints size{};
    for (int i = 0; i < count; i += LANES) {
        const Ints fixed = round_to_ints(sanitised(load(llrs + i, count - i) * LLR_STEPS, LIMIT));
        const Narrow narrow = __builtin_convertvector(fixed, Narrow);
        size += vmax(fixed, -fixed);
        std::memcpy(z + i, &narrow, sizeof narrow);
    }
    return lane_sum(size) * (ORIGIN + 1);
}

// The state after a group holds its bits, the newest lowest.
ALWAYS_INLINE void write_group(int state, uint8_t* bits, int steps = GROUP) {
    const uint64_t spread =
        uint8_t(state << (8 - steps)) * 0x8040201008040201 >> 7 & 0x0101010101010101;
    std::memcpy(bits, &spread, steps);
}

// Takes the metrics through at most 4 groups, keeping them in `survivors` after each, and returns
// what the best path gained.
// States and Streams are 0 for any number. Otherwise the metrics stay in registers.
template <int States, int Streams, bool Symmetric>
int32_t advance(const Butterflies& s, const int16_t* z, int groups, int steps, int32_t* metrics,
                int32_t* survivors, int32_t& best) {
    constexpr auto lanes = std::make_index_sequence<LANES>{};
    constexpr int ROOM = (States ? States : MOST_STATES) / LANES;
    const int states = States ? States : s.states, streams = Streams ? Streams : s.streams;
    const int vectors = states / LANES, half = vectors / 2, pairs = (streams + 1) / 2;
    const int16_t* signs = s.signs;
    Ints now[ROOM], next[ROOM];
    for (int v = 0; v < vectors; v++) now[v] = load_ints(metrics + v * LANES);
    for (int group = 0; group < groups; group++, survivors += states) {
#pragma GCC unroll 2
        for (int step = 0; step < steps; step++, z += streams) {
#pragma GCC unroll 8
            for (int v = 0; v < half; v++) {
                auto branch = [&](int which) {
                    Ints sum{};
                    for (int j = 0; j < pairs; j++) {
                        int32_t pair; // the sign beside a last, odd stream is 0
                        std::memcpy(&pair, z + 2 * j, sizeof pair);
                        const int16_t* sent = signs + ((which * pairs + j) * half + v) * 2 * LANES;
                        sum += pair_products(Shorts(pair - Ints{}), Shorts(load_ints(sent)));
                    }
                    return sum;
                };
                const Ints a = branch(0), b = Symmetric ? -a : branch(1);
                const Ints c = Symmetric ? b : branch(2), d = Symmetric ? a : branch(3);
                const Ints low = now[v], high = now[half + v];
                const Ints zero = vmax(low + a, high + c), one = vmax(low + b, high + d);
                next[2 * v] = zip<0>(zero, one, lanes);
                next[2 * v + 1] = zip<LANES / 2>(zero, one, lanes);
            }
#pragma GCC unroll 16
            for (int v = 0; v < vectors; v++) now[v] = next[v];
        }
#pragma GCC unroll 16
        for (int v = 0; v < vectors; v++) {
            store(survivors + v * LANES, now[v]);
            now[v] = (now[v] & ~ORIGIN) | (counting(lanes) + v * LANES);
        }
    }
    Ints most = now[0];
    for (int v = 1; v < vectors; v++) most = vmax(most, now[v]);
    const int32_t top = lane_max(most, lanes);
    best = top & ORIGIN;
    for (int v = 0; v < vectors; v++) store(metrics + v * LANES, now[v] - (top - best));
    return top - best;
}

using Advance = decltype(&advance<0, 0, false>);

inline Advance advance_for(const Butterflies& code) {
    if (code.states != 64 || code.streams != 2) return advance<0, 0, false>;
    return code.symmetric ? advance<64, 2, true> : advance<64, 2, false>;
}

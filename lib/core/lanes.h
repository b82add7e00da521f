// Moves frames between rows of memory and SIMD lanes: one frame a lane, one symbol a vector.
#pragma once
#include "core/activations.h"
#include <utility>

template <int From, std::size_t... I>
ALWAYS_INLINE Ints zip(Ints a, Ints b, std::index_sequence<I...>) {
    return __builtin_shufflevector(a, b, (From + I / 2 + I % 2 * LANES)...);
}

ALWAYS_INLINE void transpose(Ints (&tile)[LANES]) {
#pragma GCC unroll 4
    for (int stage = 1; stage < LANES; stage *= 2) {
        Ints next[LANES];
#pragma GCC unroll 8
        for (int i = 0; i < LANES / 2; i++) {
            constexpr auto all = std::make_index_sequence<LANES>{};
            next[2 * i] = zip<0>(tile[i], tile[i + LANES / 2], all);
            next[2 * i + 1] = zip<LANES / 2>(tile[i], tile[i + LANES / 2], all);
        }
#pragma GCC unroll 16
        for (int i = 0; i < LANES; i++) tile[i] = next[i];
    }
}

// out[i][lane] = read(row, i, left)[0]: `read` gives a vector of one row, starting at column i.
// With Shorts the values are rounded, and two rows share each 32-bit lane of the transposition.
template <class V, class Read>
ALWAYS_INLINE void gather_lanes(V* out, Index rows, Index columns, Read read) {
    auto move_tile = [&](Index i, Index left, Index count) __attribute__((always_inline)) {
        auto row = [&](int r) { return r < count ? read(r, i, left) : Floats{}; };
        Ints tile[LANES];
#pragma GCC unroll 16
        for (int lane = 0; lane < LANES; lane++) {
            if constexpr (lanes_of<V> == LANES)
                tile[lane] = Ints(row(lane));
            else
                tile[lane] = Ints(Words(round_to_ints(row(2 * lane)) & 0xffff) |
                                  Words(round_to_ints(row(2 * lane + 1))) << 16);
        }
        transpose(tile);
#pragma GCC unroll 16
        for (int j = 0; j < LANES; j++)
            if (j < left) out[i + j] = V(tile[j]);
    };
    Index i = 0;
    // Constant sizes take every test out of the whole tiles.
    for (; rows >= lanes_of<V> && i + LANES <= columns; i += LANES)
        move_tile(i, LANES, lanes_of<V>);
    for (; i < columns; i += LANES) move_tile(i, columns - i, rows);
}

// The inverse: `column(i)` gives a vector of lanes, and write(row, i, left, values) stores them.
template <class Column, class Write>
ALWAYS_INLINE void scatter_lanes(Index rows, Index columns, Column column, Write write) {
    using V = decltype(column(0));
    for (Index i = 0; i < columns; i += LANES) {
        const Index left = columns - i;
        Ints tile[LANES];
#pragma GCC unroll 16
        for (int j = 0; j < LANES; j++) tile[j] = j < left ? Ints(column(i + j)) : Ints{};
        transpose(tile);
#pragma GCC unroll 16
        for (int lane = 0; lane < LANES; lane++) {
            if constexpr (lanes_of<V> == LANES) {
                if (lane < rows) write(lane, i, left, Floats(tile[lane]));
            } else {
                Ints low = Ints(Words(tile[lane]) << 16) >> 16, high = tile[lane] >> 16;
                if (2 * lane < rows) write(2 * lane, i, left, __builtin_convertvector(low, Floats));
                if (2 * lane + 1 < rows)
                    write(2 * lane + 1, i, left, __builtin_convertvector(high, Floats));
            }
        }
    }
}

inline void rows_to_lanes(const float* from, Index rows, Index columns, Floats* out) {
    gather_lanes(out, rows, columns,
                 [&](int r, Index i, Index left) { return load(from + r * columns + i, left); });
}

inline void lanes_to_rows(const Floats* from, Index rows, Index columns, float* out) {
    scatter_lanes(
        rows, columns, [&](Index i) { return from[i]; },
        [&](int r, Index i, Index left, Floats x) { store(out + r * columns + i, x, left); });
}

// A received value as a decoder takes it: NaN is an erasure, and infinity saturates.
ALWAYS_INLINE Floats sanitised(Floats x, float limit) { return clip(x == x ? x : Floats{}, limit); }

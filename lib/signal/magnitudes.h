// Sums over the magnitudes of received values. Zeros are erasures, and NaN compares false: neither
// counts.
#pragma once
#include "core/lanes.h"
#include <cfloat>

constexpr float IMPULSE = 5; // times the usual magnitude

struct Sums {
    int count;
    float first, second;
};

// Of |y| * unit, where that is at most `cut`.
ALWAYS_INLINE Sums sums_below(const float* y, Index n, float unit, float cut) {
    Floats first{}, second{};
    Ints count{};
    for (Index i = 0; i < n; i += LANES) {
        Floats magnitude = vabs(load(y + i, n - i)) * unit;
        magnitude = magnitude <= cut ? magnitude : Floats{};
        count -= magnitude > 0;
        first += magnitude;
        second += magnitude * magnitude;
    }
    return {lane_sum(count), lane_sum(first), lane_sum(second)};
}

// How many magnitudes lie in (0, limit]. Positive floats order as their bit patterns do.
ALWAYS_INLINE int count_up_to(const float* y, Index n, float limit) {
    Ints count{};
    for (Index i = 0; i < n; i += LANES)
        count -= Words(vabs(load(y + i, n - i))) - 1 < __builtin_bit_cast(uint32_t, limit);
    return lane_sum(count);
}

// Roughly, the median of the `among` smallest magnitudes.
inline float median_magnitude(const float* y, Index n, int among) {
    int32_t bits = 0;
    for (int32_t bit = 1 << 30; bit >= 1 << 18; bit >>= 1)
        if (count_up_to(y, n, __builtin_bit_cast(float, bits | bit)) < (among + 1) / 2) bits |= bit;
    return std::max(__builtin_bit_cast(float, bits), FLT_MIN);
}

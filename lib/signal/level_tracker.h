// Follows a stream's gain and noise: slowly while they hold, and at once when they step.
#pragma once
#include "signal/magnitudes.h"

constexpr int BLOCK = 32;
constexpr double SLOW = 1 - 1. / 48, FAST = 1 - 1. / 4; // what is kept of the sums at each block
constexpr float RISE = 1.6f, FALL = 0.3f, DRIFT = 1.3f; // of the level

constexpr int WARY_BLOCKS = 256;

// What most blocks need, in one pass.
struct Glance {
    Sums sums;
    int loud, impulses;
};

ALWAYS_INLINE Glance glance_at(const float* block, float level) {
    Floats first{}, second{};
    Ints counts{}; // a byte each
    for (int i = 0; i < BLOCK; i += LANES) {
        const Floats size = vabs(load(block + i));
        first += size, second += size * size;
        counts += ((size > 0) & 1) | ((size > RISE * level) & 1 << 8) |
                  (~(size <= IMPULSE * level) & 1 << 16);
    }
    const int all = lane_sum(counts);
    return {{all & 255, lane_sum(first), lane_sum(second)}, all >> 8 & 255, all >> 16};
}

inline bool is_quiet(const float* block, float limit) {
    return 4 * count_up_to(block, BLOCK, limit) >= 3 * count_up_to(block, BLOCK, FLT_MAX);
}

// In doubles, whose squares no gain can overflow. It is all zeros at first.
struct Tracker {
    double count, first, second, fast_count, fast_first, fast_second;
    double level; // the mean magnitude
    double wary;  // for how many more blocks impulses are expected

    // As nd_moments gives it.
    float flatness() const { return first > 0 ? first * level / second : 0; }

    void add(Sums sums, double unit, double weight) {
        const double more[3] = {sums.count * weight, sums.first * unit * weight,
                                sums.second * unit * unit * weight};
        count = count * SLOW + more[0], fast_count = fast_count * FAST + more[0];
        first = first * SLOW + more[1], fast_first = fast_first * FAST + more[1];
        second = second * SLOW + more[2], fast_second = fast_second * FAST + more[2];
    }

    // The block may hold some of what came before the step, so it counts for little.
    void restart(const float* block, int valid) {
        const float unit = median_magnitude(block, BLOCK, valid);
        count = first = second = fast_count = fast_first = fast_second = 0;
        add(sums_below(block, BLOCK, 1 / unit, IMPULSE), unit, 0.3);
    }

    ALWAYS_INLINE void take(const float* block) {
        wary = std::max(wary - 1, 0.);
        follow(block);
        level = count > 0 ? first / count : 0;
    }

    ALWAYS_INLINE void follow(const float* block) {
        const float level = std::max<float>(this->level, FLT_MIN);
        auto [sums, loud, impulses] = glance_at(block, level);
        int valid = sums.count;
        float unit = 1;
        if (impulses || !(level > 1e-15f && level < 1e15f)) {
            unit = level, sums = sums_below(block, BLOCK, 1 / level, IMPULSE);
            valid = count_up_to(block, BLOCK, FLT_MAX);
            loud = valid - count_up_to(block, BLOCK, std::min(RISE * level, FLT_MAX));
        }
        if (!valid) return;
        if (!(first > 0) || loud >= std::max(0.55f * valid, 10.f)) return restart(block, valid);
        // Only after two quiet blocks: the level is about to be used for the one before this.
        if (sums.first * unit < FALL * level * sums.count && is_quiet(block - BLOCK, FALL * level))
            return restart(block, valid);
        add(sums, unit, 1);
        if (sums.count < valid) wary = WARY_BLOCKS;
        if (fast_first > DRIFT * level * fast_count || fast_first * DRIFT < level * fast_count)
            count = fast_count, first = fast_first, second = fast_second;
    }
};

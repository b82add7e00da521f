// What is done to symbols before they are filtered: their level is evened, and pulses are found.
#include "core/lanes.h"
#include <cfloat>
#include <cmath>
#include <vector>

namespace {

constexpr int BLOCK = 64, NEAR = 3; // a level is the median of a block and of those this near
constexpr float STEP = 1.4f;        // a change of level that is followed at once
constexpr float SAME = 1.1f;        // and one that is left to the filter
constexpr float IDLE = 4;           // as far as an idle signal may be from the level
constexpr float LOUDEST = 10, LOUDEST_COUNTED = 2; // levels

using Magnitudes = std::vector<float>;

bool is_near(float a, float b, float ratio) { return a < ratio * b && b < ratio * a; }

float median(Magnitudes values) {
    values.erase(std::remove(values.begin(), values.end(), 0.f), values.end());
    if (values.empty()) return 0;
    std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
    return values[values.size() / 2];
}

// It keeps a step sharp. Beside silence, a block has only its own size.
Magnitudes running_median(const Magnitudes& magnitudes) {
    Magnitudes near(magnitudes.size());
    float window[2 * NEAR + 1];
    for (Index b = 0, blocks = magnitudes.size(); b < blocks; b++) {
        for (Index j = 0; j <= 2 * NEAR; j++) {
            const Index place = std::abs(b + j - NEAR);
            window[j] = magnitudes[std::max<Index>(std::min(place, 2 * blocks - 2 - place), 0)];
        }
        for (int pass = 0; pass <= NEAR; pass++)
            for (int j = 2 * NEAR; j > pass; j--) {
                const float low = std::min(window[j - 1], window[j]);
                window[j] = std::max(window[j - 1], window[j]), window[j - 1] = low;
            }
        near[b] = magnitudes[b] > 0 && window[NEAR] > 0 ? window[NEAR] : magnitudes[b];
    }
    return near;
}

// Of a block's symbols, without the erased ones. None counts for more than `most`.
float mean_size(const float* magnitudes, float most) {
    Floats sum{};
    Ints seen{};
    for (int i = 0; i < BLOCK; i += LANES)
        sum += vmin(load(magnitudes + i), splat(most)), seen -= load(magnitudes + i) > 0;
    return lane_sum(sum) / std::max(lane_sum(seen), 1);
}

// An idle transmitter repeats one point, whose size says little of the gain.
bool is_constant(const float* planes, int count, Index stride, Index left, float size) {
    float total = 0;
    for (int plane = 0; plane < count; plane++) {
        Floats sum{};
        for (Index i = 0; i < left; i += LANES) sum += load(planes + plane * stride + i, left - i);
        total += std::fabs(lane_sum(sum));
    }
    return total > 0.6f * size * left * count;
}

} // namespace

// From (count, planes) to planes of about unit size. NaN becomes zero. `level` is the gain that was
// taken out before, or zero; it stays while it fits, since following it closely would add noise.
KERNEL(nd_even_level, const float* y, int planes, int count, float* level, float* out) {
    return guarded([&] {
        const Index blocks = (Index(count) + BLOCK - 1) / BLOCK;
        Magnitudes each(blocks * BLOCK), magnitudes(blocks);
        for (Index t = 0; planes == 2 && t < count; t++)
            out[t] = y[2 * t], out[count + t] = y[2 * t + 1];
        for (Index t = 0; t < count; t += LANES) {
            auto clean = [&](const float* from, float* to) {
                const Floats value = sanitised(load(from + t, count - t), 1e34f);
                return store(to + t, value, count - t), vabs(value);
            };
            Floats size = clean(planes == 1 ? y : out, out);
            if (planes == 2) { // within 4 % of the radius over the root of two, and never too large
                const Floats other = clean(out + count, out + count);
                size = 0.68f * vmax(size, other) + 0.28f * vmin(size, other);
            }
            store(&each[t], size > 1e-34f ? size : Floats{});
        }
        for (Index b = 0; b < blocks; b++) magnitudes[b] = mean_size(&each[b * BLOCK], FLT_MAX);
        // Dense impulses are in every block, and go in the first pass. Pulses go in the second.
        for (Index b = 0; b < blocks; b++) magnitudes[b] = mean_size(&each[b * BLOCK], 3 * magnitudes[b]);
        Magnitudes near = running_median(magnitudes);
        std::vector<Index> idle;
        for (Index b = 0; b < blocks; b++) {
            const Index left = std::min<Index>(BLOCK, count - b * BLOCK);
            magnitudes[b] = mean_size(&each[b * BLOCK], LOUDEST_COUNTED * near[b]);
            if (is_near(magnitudes[b], *level, IDLE) &&
                is_constant(out + b * BLOCK, planes, count, left, magnitudes[b]))
                idle.push_back(b), magnitudes[b] = 0;
        }
        near = running_median(magnitudes);
        const Index heard = blocks - std::count(near.begin(), near.end(), 0.f);
        auto fits = [&](float size) { return is_near(size, *level, SAME); };
        if (6 * std::count_if(near.begin(), near.end(), fits) < heard &&
            heard > Index(idle.size()) / 8)
            *level = median(near);
        for (Index b : idle) magnitudes[b] = *level;
        if (!idle.empty()) near = running_median(magnitudes);
        for (Index b = 0; b < blocks; b++) {
            const float size = is_near(near[b], *level, STEP) ? *level : near[b];
            const float unit = size > 0 ? 1 / size : 0;
            const Index end = std::min<Index>((b + 1) * BLOCK, count);
            for (float* plane = out; plane < out + Index(planes) * count; plane += count)
                for (Index t = b * BLOCK; t < end; t += LANES)
                    store(plane + t, clip(load(plane + t, end - t) * unit, LOUDEST), end - t);
        }
    });
}

// The share of each sample to keep: one, or less where it or its neighbourhood has far more power
// than is usual.
KERNEL(nd_blank, const float* y, int planes, int count, float* keep) {
    constexpr int REACH = 4;
    const float alone = planes == 1 ? 12 : 7.5f, together = planes == 1 ? 2.8f : 2.2f;
    return guarded([&] {
        Buffer<float> padded(Index(count) + 2 * REACH + LANES);
        padded.zero();
        float* power = padded + REACH;
        for (Index plane = 0; plane < planes; plane++)
            for (Index t = 0; t < count; t++)
                power[t] += y[plane * count + t] * y[plane * count + t];
        float usual = FLT_MAX / 16;
        for (int pass = 0; pass < 4; pass++) {
            Floats sum{};
            Ints seen{};
            for (Index t = 0; t < count; t += LANES) {
                const Floats own = load(power + t);
                const Ints counts = (own > 0) & (own < 0.7f * alone * usual);
                sum += counts ? own : Floats{}, seen -= counts;
            }
            usual = std::max(1.03f * lane_sum(sum) / std::max(lane_sum(seen), 1), 1e-12f);
        }
        for (Index t = 0; t < count; t += LANES) {
            // One impulse must not take its neighbours with it.
            Floats around{};
            for (int j = -REACH; j <= REACH; j++)
                around += vmin(load(power + t + j), splat(alone * usual));
            around *= 1 / (usual * (2 * REACH + 1));
            const Floats own = load(power + t) / usual;
            const Floats excess =
                vmax(own > alone ? own : splat(1), around > together ? around : splat(1));
            store(keep + t, 1 / excess, count - t);
        }
    });
}

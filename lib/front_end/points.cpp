// Between a constellation's points and the front end's planes of I and Q.
#include "core/activations.h"

// The squared distance from each symbol of z to the nearest of (size, 2) points.
KERNEL(nd_nearest_point, const float* points, int size, const float* z, int count, float* out) {
    for (Index t = 0; t < count; t += LANES) {
        const Floats re = load(z + t, count - t), im = load(z + count + t, count - t);
        Floats nearest = splat(1e30f);
        for (int j = 0; j < size; j++) {
            const Floats across = re - points[2 * j], up = im - points[2 * j + 1];
            nearest = vmin(nearest, across * across + up * up);
        }
        store(out + t, nearest, count - t);
    }
    return 0;
}

// From (bits, count) LLRs to (3, count): the mean of I and of Q, and the sum of their variances.
KERNEL(nd_expected_point, const float* points, int bits, const float* llrs, int count, float* out) {
    return guarded([&] {
        Buffer<Floats> chances(Index(1) << bits);
        for (Index t = 0; t < count; t += LANES) {
            chances[0] = splat(1);
            for (Index bit = 0; bit < bits; bit++) {
                const Floats llr = load(llrs + bit * count + t, count - t);
                const Floats one = 1 / (1 + vexp(-llr));
                for (int j = (1 << bit) - 1; j >= 0; j--) {
                    const Floats both = chances[j];
                    chances[2 * j + 1] = both * one, chances[2 * j] = both - both * one;
                }
            }
            Floats re{}, im{}, power{};
            for (int j = 0; j < 1 << bits; j++) {
                const float x = points[2 * j], y = points[2 * j + 1];
                re += chances[j] * x, im += chances[j] * y, power += chances[j] * (x * x + y * y);
            }
            store(out + t, re, count - t), store(out + count + t, im, count - t);
            store(out + 2 * Index(count) + t, vmax(power - re * re - im * im, Floats{}), count - t);
        }
    });
}

// Searches a wide band for a known preamble. Each symbol is compared with those just before it,
// which needs no carrier: only a filter near enough to the signal.
#include "core/activations.h"

constexpr int LAGS = 4, BLOCK = 2048;

// x is (samples, 2), with `half` samples to half a symbol. filters is (banks, taps, 2).
// For each of `starts` half symbols: the best metric, and its bank. Noise gives the sum of LAGS
// unit exponentials, and a clean preamble about LAGS * length. x holds
// (starts + 2 * length) * half + taps samples. Sizes are evened out, so no pulse counts for much.
KERNEL(nd_search, const float* x, int starts, int half, const float* filters, int banks, int taps,
       const float* preamble, int length, float* metric, int32_t* bank) {
    return guarded([&] {
        const Index reach = (taps + half - 1) / half, room = BLOCK + 2 * length + reach + 4 * LANES;
        Buffer<float> planes(2 * half * room), re(room), im(room), p_re(room), p_im(room);
        Buffer<float> sum(room), signs(LAGS * length);
        planes.zero(), re.zero(), im.zero(), p_re.zero(), p_im.zero();
        for (int lag = 1; lag <= LAGS; lag++)
            for (int j = 0; j + lag < length; j++)
                signs[(lag - 1) * length + j] = preamble[j] * preamble[j + lag];
        const Index samples = (Index(starts) + 2 * length) * half + taps;
        for (Index first = 0; first < starts; first += BLOCK) {
            const Index count = std::min<Index>(BLOCK, starts - first), span = count + 2 * length;
            for (int p = 0; p < half; p++)
                for (Index t = 0, at = first * half + p; t < span + reach && at < samples;
                     t++, at += half) {
                    planes[2 * p * room + t] = x[2 * at];
                    planes[(2 * p + 1) * room + t] = x[2 * at + 1];
                }
            for (int b = 0; b < banks; b++) {
                for (Index t = 0; t < span; t += LANES) {
                    Floats aa{}, bb{}, ab{}, ba{};
                    const float* tap = filters + 2 * Index(b) * taps;
                    for (int j = 0, shift = 0; j < taps; shift++)
                        for (int p = 0; p < half && j < taps; p++, j++, tap += 2) {
                            const float* from = planes + 2 * p * room + t + shift;
                            const Floats u = load(from), v = load(from + room);
                            aa += u * tap[0], bb += v * tap[1], ab += u * tap[1], ba += v * tap[0];
                        }
                    const Floats u = aa - bb, v = ab + ba;
                    const Floats scale = inverse_root(u * u + v * v + 1e-36f);
                    store(re + t, u * scale), store(im + t, v * scale);
                }
                sum.zero();
                for (int lag = 1; lag <= LAGS; lag++) {
                    for (Index t = 0; t < span; t += LANES) {
                        const Floats a = load(re + t), c = load(im + t);
                        const Floats d = load(re + t + 2 * lag), e = load(im + t + 2 * lag);
                        store(p_re + t, a * d + c * e), store(p_im + t, a * e - c * d);
                    }
                    const float* sign = signs + (lag - 1) * length;
                    for (Index t = 0; t < count; t += 4 * LANES) {
                        Floats u[4]{}, v[4]{};
                        for (int j = 0; j + lag < length; j++)
#pragma GCC unroll 4
                            for (int k = 0; k < 4; k++) {
                                u[k] += load(p_re + t + 2 * j + k * LANES) * sign[j];
                                v[k] += load(p_im + t + 2 * j + k * LANES) * sign[j];
                            }
                        for (int k = 0; k < 4; k++) {
                            float* to = sum + t + k * LANES;
                            store(to, load(to) + (u[k] * u[k] + v[k] * v[k]) / float(length - lag));
                        }
                    }
                }
                for (Index t = 0; t < count; t++)
                    if (!b || sum[t] > metric[first + t])
                        metric[first + t] = sum[t], bank[first + t] = b;
            }
        }
    });
}

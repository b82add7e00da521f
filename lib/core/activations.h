// Elementary functions on whole vectors.
#pragma once
#include "core/simd.h"

// A minimax rational function, within 1.2e-4 of tanh and never above 1 by more than that.
ALWAYS_INLINE Floats fast_tanh(Floats x) {
    x = clip(x, 5.2f);
    Floats s = x * x;
    return fast_divide(x * ((s + 158.95595f) * s + 1572.6999f),
                       (s * 19.570439f + 682.26980f) * s + 1573.0681f);
}

ALWAYS_INLINE Floats fast_sigmoid(Floats x) { return fast_tanh(x * 0.5f) * 0.5f + 0.5f; }

// To five digits, for positive x.
ALWAYS_INLINE Floats inverse_root(Floats x) {
    Floats y = Floats(0x5f3759df - (Ints(x) >> 1));
    for (int i = 0; i < 2; i++) y *= 1.5f - 0.5f * x * y * y;
    return y;
}

// To the nearest integer, for |x| below 2^22.
ALWAYS_INLINE Ints round_to_ints(Floats x) { return Ints(x + 12582912.f) - 0x4b400000; }

ALWAYS_INLINE Floats vexp(Floats x) {
    x = clip(x, 80.f);
    Ints power = round_to_ints(x * 1.44269504f);
    Floats r = x - __builtin_convertvector(power, Floats) * 0.69314718f;
    Floats series = ((((r * (1.f / 720) + 1.f / 120) * r + 1.f / 24) * r + 1.f / 6) * r + 0.5f) * r;
    return ((series + 1.f) * r + 1.f) * Floats((power + 127) << 23);
}

// For positive, normal x.
ALWAYS_INLINE Floats vlog(Floats x) {
    Ints power = (Ints(x) - 0x3f3504f3) >> 23; // leaves a mantissa in [sqrt(1/2), sqrt(2))
    Floats mantissa = Floats(Ints(x) - power * (1 << 23));
    Floats z = (mantissa - 1.f) / (mantissa + 1.f), s = z * z;
    return z * (((s * (2.f / 7) + 0.4f) * s + 2.f / 3) * s + 2.f) +
           __builtin_convertvector(power, Floats) * 0.69314718f;
}

ALWAYS_INLINE Floats elu(Floats x) { return x > 0 ? x : vexp(x) - 1.f; }

// log(exp(a) + exp(b)), within 1.5e-3.
ALWAYS_INLINE Floats log_add(Floats a, Floats b) {
    Floats d = vmin(vabs(a - b), splat(7.f));
    Floats high = ((d * -1.2311796e-5f + 1.9402349e-4f) * d - 2.1428276e-6f) * d - 1.8156682e-2f;
    return vmax(a, b) + (((high * d + 0.14923834f) * d - 0.51241060f) * d + 0.69463918f);
}

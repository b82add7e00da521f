// The check rule that plain BP and hyper-BP share.
#pragma once
#include "core/activations.h"

ALWAYS_INLINE Floats tanh_of_half(Floats x) {
    const Floats e = vexp(x);
    return (e - 1.f) / (e + 1.f);
}

// Calls emit(j, the product of every factor but j). `before` is scratch.
template <class Emit>
ALWAYS_INLINE void products_of_others(const Floats* factors, int count, Floats* before, Emit emit) {
    Floats product = splat(1);
    for (int j = 0; j < count; j++) before[j] = product, product *= factors[j];
    product = splat(1);
    for (int j = count - 1; j >= 0; j--) emit(j, before[j] * product), product *= factors[j];
}

// Filters, and the statistics that they are fitted from. A signal is (planes, count): one plane for
// real symbols, and I and Q for complex ones. It is zero beyond its ends.
#include "core/simd.h"
#include <cmath>

namespace {

constexpr int BLOCK = 8 * LANES;
constexpr Index STRETCH = 2048; // that a float sums before a double takes over

// Values [from, from + size) of a plane, in place if it has them all.
const float* window(const float* plane, Index count, Index from, Index size, float* spare) {
    if (from >= 0 && from + size <= count) return plane + from;
    for (Index i = 0; i < size; i++)
        spare[i] = from + i >= 0 && from + i < count ? plane[from + i] : 0;
    return spare;
}

// sums[lag] += a[t] * b[t + lag] over `size` values of t.
void add_products(const float* a, const float* b, Index size, int lags, double* sums) {
    auto some = [&](int lag, auto group) {
        Floats total[group()] = {};
        Index t = 0;
        for (; t + LANES <= size; t += LANES)
            for (int j = 0; j < group(); j++) total[j] += load(a + t) * load(b + t + lag + j);
        for (int j = 0; j < group(); j++)
            sums[lag + j] +=
                lane_sum(total[j] + load(a + t, size - t) * load(b + t + lag + j, size - t));
    };
    int lag = 0;
    for (; lag + 8 <= lags; lag += 8) some(lag, std::integral_constant<int, 8>{});
    for (; lag < lags; lag++) some(lag, std::integral_constant<int, 1>{});
}

} // namespace

// out[o][t] = the sum over i and j of taps[o][i][j] * x[i][t + first + j].
KERNEL(nd_filter, const float* taps, int outputs, int inputs, int length, int first, const float* x,
       int count, float* out) {
    return guarded([&] {
        Buffer<float> spare(BLOCK + length);
        for (Index t = 0; t < count; t += BLOCK)
            for (Index o = 0; o < outputs; o++) {
                Floats sums[BLOCK / LANES] = {};
                for (Index i = 0; i < inputs; i++) {
                    const float* from =
                        window(x + i * count, count, t + first, BLOCK + length - 1, spare);
                    for (int j = 0; j < length; j++) {
                        const float tap = taps[(o * inputs + i) * length + j];
                        if (tap == 0) continue;
#pragma GCC unroll 8
                        for (int v = 0; v < BLOCK / LANES; v++)
                            sums[v] += tap * load(from + j + v * LANES);
                    }
                }
#pragma GCC unroll 8
                for (int v = 0; v < BLOCK / LANES; v++)
                    if (const Index at = t + v * LANES; at < count)
                        store(out + o * count + at, sums[v], count - at);
            }
    });
}

// out[p][q][j] = the sum over t of a[p][t] * b[q][t + first + j].
KERNEL(nd_correlate, const float* a, int a_planes, const float* b, int b_planes, int count,
       int first, int lags, double* out) {
    return guarded([&] {
        Buffer<float> spare(STRETCH + lags);
        std::fill_n(out, a_planes * b_planes * lags, 0.0);
        for (Index t = 0; t < count; t += STRETCH)
            for (Index q = 0; q < b_planes; q++) {
                const Index size = std::min(STRETCH, count - t);
                const float* from = window(b + q * count, count, t + first, size + lags - 1, spare);
                for (Index p = 0; p < a_planes; p++)
                    add_products(a + p * count + t, from, size, lags,
                                 out + (p * b_planes + q) * lags);
            }
    });
}

// For each row, its largest correlation with itself at a lag of 1 to `lags`. Long rows are sampled.
KERNEL(nd_repetition, const float* x, int rows, int n, int lags, float* out) {
    return guarded([&] {
        Buffer<double> sums(lags + 1);
        for (Index row = 0; row < rows; row++) {
            sums.zero();
            for (Index t = 0; t < n - lags; t += std::max<Index>(STRETCH, n / 4))
                add_products(x + row * n + t, x + row * n + t, std::min(STRETCH, n - lags - t),
                             lags + 1, sums);
            out[row] = 0;
            for (int lag = 1; lag <= lags; lag++)
                out[row] = std::max<float>(out[row], std::fabs(sums[lag]) / (sums[0] + 1e-30));
        }
    });
}

// out[p][i][q][j] = the sum of x[p][t + i] * x[q][t + j], over each t of the runs [begin, end).
// Their windows must lie inside x. Along a diagonal, only the runs' ends change the sum.
KERNEL(nd_gram, const float* x, int planes, int count, const int32_t* runs, int run_count,
       int length, double* out) {
    const Index side = planes * length;
    auto entry = [&](Index p, int i, Index q, int j) -> double& {
        return out[(p * length + i) * side + q * length + j];
    };
    std::fill_n(out, side * side, 0.0);
    for (Index p = 0; p < planes; p++)
        for (Index q = 0; q < planes; q++) {
            const float *a = x + p * count, *b = x + q * count;
            for (const int32_t* run = runs; run < runs + 2 * run_count; run += 2) {
                for (Index t = run[0]; t < run[1]; t += STRETCH)
                    add_products(a + t, b + t, std::min(STRETCH, run[1] - t), length,
                                 &entry(p, 0, q, 0));
                for (int i = 1; i < length; i++) {
                    const double gone = a[run[0] + i - 1], come = a[run[1] + i - 1];
                    double* row = &entry(p, i, q, 0);
                    for (int j = i; j < length; j++)
                        row[j] += come * b[run[1] + j - 1] - gone * b[run[0] + j - 1];
                }
            }
            for (int i = 1; i < length; i++)
                for (int j = i; j < length; j++) entry(p, i, q, j) += entry(p, i - 1, q, j - 1);
        }
    for (Index p = 0; p < planes; p++)
        for (Index q = 0; q < planes; q++)
            for (int i = 1; i < length; i++)
                for (int j = 0; j < i; j++) entry(p, i, q, j) = entry(q, j, p, i);
    return 0;
}

// Solves a symmetric, positive system for each row of `sides`, in place, by Cholesky's method.
// LAPACK would wake its threads for this, and on a busy machine wait for them.
KERNEL(nd_solve, double* matrix, int size, double* sides, int count) {
    for (Index i = 0; i < size; i++) {
        double* row = matrix + i * size;
        const double root = std::sqrt(std::max(row[i], 1e-12));
        for (Index j = i; j < size; j++) row[j] /= root;
        row[i] = root;
        for (Index k = i + 1; k < size; k++) {
            const double share = row[k];
            for (Index j = k; j < size; j++) matrix[k * size + j] -= share * row[j];
        }
    }
    for (double* side = sides; side < sides + Index(count) * size; side += size) {
        for (Index i = 0; i < size; i++) {
            const double value = side[i] /= matrix[i * size + i];
            for (Index j = i + 1; j < size; j++) side[j] -= value * matrix[i * size + j];
        }
        for (Index i = size - 1; i >= 0; i--) {
            double value = side[i];
            for (Index j = i + 1; j < size; j++) value -= matrix[i * size + j] * side[j];
            side[i] = value / matrix[i * size + i];
        }
    }
    return 0;
}

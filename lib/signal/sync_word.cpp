// Scores a sync word at every place in a stream of soft symbols of unknown gain and noise.
#include "signal/magnitudes.h"
#include <cmath>

namespace {

constexpr float LEAST_DEVIATIONS = 2.4f; // of the signs' correlation, for a place to be scored
constexpr float TRUSTS[] = {1, 1.5f, 2.2f, 3.2f, 4.8f, 8, 32}; // LLRs of a symbol of the mean size

// The log-likelihood ratio of the word against random signs, at the SNR that suits it best.
// Whatever the symbols' magnitudes, random signs reach a score s with a chance of about exp(-s) at most.
float score(const float* y, const float* word, Index length, float polarity) {
    const float median = median_magnitude(y, length, count_up_to(y, length, FLT_MAX));
    float best = 0;
    for (const float trust : TRUSTS) {
        Floats sum{};
        for (Index i = 0; i < length; i += LANES) {
            const Floats agreement = sanitised(load(y + i, length - i) * (polarity / median), 3) *
                                     load(word + i, length - i);
            sum -= vlog((vexp(agreement * -trust) + 1.f) * 0.5f);
        }
        best = std::max(best, lane_sum(sum));
    }
    return best;
}

} // namespace

// y holds places + length - 1 symbols, and word is +-1. A score is negative for an inverted word.
KERNEL(nd_sync_scores, const float* y, int places, const float* word, int length, float* scores) {
    return guarded([&] {
        const Index count = Index(places) + length - 1;
        const float least = LEAST_DEVIATIONS * std::sqrt(float(length));
        Buffer<float> signs(count + 2 * LANES);
        signs.zero();
        for (Index i = 0; i < count; i++) signs[i] = (y[i] > 0) - (y[i] < 0);
        for (Index i = 0; i < places; i += LANES) {
            Floats sum{};
            for (int j = 0; j < length; j++) sum += load(signs + i + j) * word[j];
            store(scores + i, Floats{}, places - i);
            if (!any(vabs(sum) >= least)) continue;
            for (int lane = 0; lane < std::min<Index>(LANES, places - i); lane++) {
                const float polarity = sum[lane] > 0 ? 1 : -1;
                if (std::fabs(sum[lane]) >= least)
                    scores[i + lane] = polarity * score(y + i + lane, word, length, polarity);
            }
        }
    });
}

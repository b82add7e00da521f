// Scores a sync word in soft values of unknown gain and noise.
#include "core/lanes.h"
#include <cmath>
#include <vector>

// The word as each symmetry of a constellation shows it, from each bit of a symbol on.
SHARED_STRUCT(WordPatterns,
    int symmetries, bits; // of a symbol
    int stride, width;    // the values of a symbol, and of a pattern
    const float* signs;   // (symmetries, bits, width): +-1, or 0 where a value says nothing
);

namespace {

constexpr float LEAST_DEVIATIONS = 2.4f, SURE_DEVIATIONS = 4; // of the signs' correlation
constexpr float LEAST_SOFT_DEVIATIONS = 2.9f;
constexpr float TRUSTS[] = {0.5f, 0.8f, 1.2f, 1.8f, 2.7f, 4, 7, 28}; // LLRs of a usual value
constexpr int FIRST_TRUST = 3, TRUST_COUNT = std::size(TRUSTS);
constexpr float CLEAR_SHARE = 0.2f; // nats a value, at which no other symmetry can fit better
constexpr float LOUDEST = 3.7f;     // times the usual size

// The values under a pattern, in units of their geometric mean, which one impulse hardly moves.
class Window {
  public:
    explicit Window(const WordPatterns& words)
        : width_(words.width), vectors_((words.width + LANES - 1) / LANES), values_(vectors_) {}

    void read(const float* y, const float* pattern) {
        Floats logs{};
        Ints count{};
        for (Index v = 0, i = 0; v < vectors_; v++, i += LANES) {
            const Floats own = sanitised(load(y + i, width_ - i), 1e37f);
            const Floats size = vabs(own * load(pattern + i, width_ - i));
            const Ints counts = size > 1e-37f;
            logs += counts ? __builtin_convertvector(Ints(size), Floats) : Floats{};
            count -= counts, values_[v] = own;
        }
        const int seen = lane_sum(count);
        const float unit = seen ? 1 / __builtin_bit_cast(float, int32_t(lane_sum(logs) / seen)) : 0;
        for (Index v = 0; v < vectors_; v++) values_[v] = clip(values_[v] * unit, LOUDEST);
    }

    float correlation(const float* pattern) const {
        Floats sum{};
        for (Index v = 0; v < vectors_; v++) sum += agreement(pattern, v);
        return lane_sum(sum);
    }

    float deviations(const float* pattern) const {
        Floats power{};
        for (Index v = 0; v < vectors_; v++) power += agreement(pattern, v) * agreement(pattern, v);
        return correlation(pattern) / std::sqrt(lane_sum(power) + 1e-9f);
    }

    // The log-likelihood ratio of the word against random signs, at the SNR that suits it best.
    // Whatever the magnitudes, random signs reach a score s with a chance of about exp(-s) at most.
    float score(const float* pattern) const {
        float best = score_at(pattern, TRUSTS[FIRST_TRUST]);
        for (const int step : {1, -1}) { // it is concave in the trust
            int trust = FIRST_TRUST + step;
            for (; trust >= 0 && trust < TRUST_COUNT; trust += step) {
                const float next = score_at(pattern, TRUSTS[trust]);
                if (next <= best) break;
                best = next;
            }
            if (trust != FIRST_TRUST + step) break;
        }
        return std::max(best, 0.f);
    }

  private:
    Floats agreement(const float* pattern, Index v) const {
        return values_[v] * load(pattern + v * LANES, width_ - v * LANES);
    }

    float score_at(const float* pattern, float trust) const {
        Floats sum{}, product = splat(1);
        for (Index v = 0; v < vectors_; v++) {
            product *= vexp(vmin(agreement(pattern, v) * -trust, splat(20))) * 0.5f + 0.5f;
            if (v % 4 == 3 || v + 1 == vectors_) sum -= vlog(product), product = splat(1);
        }
        return lane_sum(sum);
    }

    Index width_, vectors_;
    Buffer<Floats> values_;
};

// The same ratio from the signs alone, which is far quicker, and enough for a word that is clear.
float score_of_signs(const float* y, const float* pattern, Index width) {
    Ints right{}, wrong{};
    for (Index i = 0; i < width; i += LANES) {
        const Floats agreement = load(y + i, width - i) * load(pattern + i, width - i);
        right -= agreement > 0, wrong -= agreement < 0;
    }
    // These are for one wrong sign in 16, and for one in 5.
    const float rights = lane_sum(right), wrongs = lane_sum(wrong);
    return std::max(0.628f * rights - 2.08f * wrongs, 0.47f * rights - 0.917f * wrongs);
}

// A bit for each value that is positive, and one for each that is negative.
struct Signs {
    std::vector<uint64_t> positive, negative;

    Signs(const float* y, Index count) : positive(count / 64 + 2), negative(positive) {
        for (Index first = 0; first < count; first += 64) {
            uint64_t above = 0, below = 0;
            for (Index i = 0; i < std::min<Index>(64, count - first); i++)
                above |= uint64_t(y[first + i] > 0) << i, below |= uint64_t(y[first + i] < 0) << i;
            positive[first / 64] = above, negative[first / 64] = below;
        }
    }

    static uint64_t from(const std::vector<uint64_t>& bits, size_t place) {
        return bits[place / 64] >> place % 64 | bits[place / 64 + 1] << 1 << (63 - place % 64);
    }
};

} // namespace

// For each bit of `symbols` symbols: the best score of a word that starts there, and its symmetry.
// Unlikely places get zero. y holds the values of all of their patterns.
KERNEL(nd_find_words, const WordPatterns* words, const float* y, int symbols, float* scores,
       int32_t* symmetries) {
    return guarded([&] {
        const auto [count, bits, stride, width, signs] = *words;
        const Index parts = (width + 63) / 64, patterns = count * bits;
        const Signs heard(y, Index(symbols - 1) * stride + width);
        std::vector<uint64_t> ones, zeros, above(parts), below(parts);
        std::vector<float> chance(patterns);
        for (Index p = 0; p < patterns; p++) {
            const Signs own(signs + p * width, width);
            for (Index part = 0; part < parts; part++) {
                ones.push_back(own.positive[part]), zeros.push_back(own.negative[part]);
                chance[p] += __builtin_popcountll(ones.back() | zeros.back());
            }
            chance[p] = std::sqrt(chance[p]);
        }
        Window window(*words);
        std::fill_n(scores, Index(symbols) * bits, 0.f);
        for (Index t = 0; t < symbols; t++) {
            for (Index part = 0; part < parts; part++) {
                above[part] = Signs::from(heard.positive, t * stride + 64 * part);
                below[part] = Signs::from(heard.negative, t * stride + 64 * part);
            }
            for (Index p = 0; p < patterns; p++) {
                int sum = 0;
                for (Index part = 0, i = p * parts; part < parts; part++, i++)
                    sum +=
                        __builtin_popcountll((above[part] & ones[i]) | (below[part] & zeros[i])) -
                        __builtin_popcountll((above[part] & zeros[i]) | (below[part] & ones[i]));
                if (sum < LEAST_DEVIATIONS * chance[p]) continue;
                const float* pattern = signs + p * width;
                window.read(y + t * stride, pattern);
                if (sum < SURE_DEVIATIONS * chance[p] &&
                    window.deviations(pattern) < LEAST_SOFT_DEVIATIONS)
                    continue;
                const Index place = t * bits + p % bits;
                if (const float score = window.score(pattern); score > scores[place])
                    scores[place] = score, symmetries[place] = p / bits;
            }
        }
    });
}

// The scores of the words at these bits of y. A word that another symmetry fits better by `lead`
// scores zero. It stops after the first that is below `least`, and leaves the rest as they are.
// A score that is above `enough` may be too low.
KERNEL(nd_follow_words, const WordPatterns* words, const float* y, const int32_t* places, int count,
       int symmetry, float least, float enough, float lead, float* scores) {
    return guarded([&] {
        const auto [symmetries, bits, stride, width, signs] = *words;
        Window window(*words);
        for (Index i = 0; i < count; i++) {
            auto pattern = [&, w = words](Index own) {
                return w->signs + (own * w->bits + places[i] % w->bits) * w->width;
            };
            __builtin_prefetch(y +
                               Index(places[std::min<Index>(i + 4, count - 1)] / bits) * stride);
            const float* heard = y + Index(places[i] / bits) * stride;
            scores[i] = score_of_signs(heard, pattern(symmetry), width);
            if (scores[i] > std::max(enough, CLEAR_SHARE * width)) continue;
            window.read(heard, pattern(symmetry));
            scores[i] = window.score(pattern(symmetry));
            const float correlation = window.correlation(pattern(symmetry));
            for (int other = 0; other < symmetries; other++)
                if (other != symmetry && window.correlation(pattern(other)) > correlation &&
                    window.score(pattern(other)) > scores[i] + lead)
                    scores[i] = 0;
            if (scores[i] < least) break;
        }
    });
}

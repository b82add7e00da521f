// Ordered-statistics decoding on the parity-check side, so its cost follows n - k rather than k.
#include "core/kernel.h"
#include <array>
#include <cmath>
#include <vector>

// The nearest of the `candidates` nearest codewords whose CRC holds is chosen, or else the nearest.
SHARED_STRUCT(CrcChoice,
    int candidates, target;
    const int32_t* columns; // (n): those of a valid word's ones sum to the target
);

namespace {

constexpr int MOST_ORDER = 4;

template <int Words>
class OrderedStatistics {
    using Column = std::array<uint64_t, Words>;
    struct Candidate {
        float cost;
        int depth;
        std::array<int, MOST_ORDER> path; // the free bits that it flips
        Column pattern;                   // and the pivots
        bool operator<(const Candidate& other) const { return cost < other.cost; }
    };

  public:
    OrderedStatistics(const uint64_t* columns, int rank, int n, int order, const CrcChoice* crc)
        : crc_(crc), kept_(crc ? crc->candidates : 1),
          original_(reinterpret_cast<const Column*>(columns)), rank_(rank), n_(n), order_(order),
          bytes_((rank + 7) / 8), keys_(n), columns_(n + 1), pivots_(rank), free_(n), costs_(n),
          free_columns_(n), free_costs_(n), byte_costs_(bytes_ * 256) {}

    // Starts from the signs of `ranking`, and finds the codeword nearest to `channel`.
    void decode(const float* channel, const float* ranking, uint8_t* codeword) {
        for (int v = 0; v < n_; v++) {
            codeword[v] = ranking[v] > 0;
            costs_[v] = codeword[v] ? channel[v] : -channel[v]; // of flipping; it may be negative
            keys_[v] = uint64_t(__builtin_bit_cast(uint32_t, std::fabs(ranking[v]))) << 32 | v;
        }
        std::sort(&keys_[0], keys_ + n_);
        eliminate(codeword);
        tabulate();
        nearest_.clear(), cost_to_beat_ = INFINITY;
        search(0, 0, columns_[n_], 0);
        std::sort_heap(nearest_.begin(), nearest_.end());
        for_each_flip(chosen(codeword), [&](int v) { codeword[v] ^= 1; });
    }

  private:
    template <class Act>
    void for_each_flip(const Candidate& candidate, Act act) const {
        for (int i = 0; i < candidate.depth; i++) act(variable(free_[candidate.path[i]]));
        for (int word = 0; word < Words; word++)
            for (uint64_t left = candidate.pattern[word]; left; left &= left - 1)
                act(pivots_[64 * word + __builtin_ctzll(left)]);
    }

    const Candidate& chosen(const uint8_t* bits) const {
        if (!crc_) return nearest_[0];
        int32_t unflipped = crc_->target;
        for (int v = 0; v < n_; v++) unflipped ^= bits[v] ? crc_->columns[v] : 0;
        for (const Candidate& candidate : nearest_) {
            int32_t syndrome = unflipped;
            for_each_flip(candidate, [&](int v) { syndrome ^= crc_->columns[v]; });
            if (!syndrome) return candidate;
        }
        return nearest_[0];
    }

    // nearest_ is a heap, with the furthest on top.
    void keep(const Candidate& candidate) {
        if (nearest_.size() == kept_)
            std::pop_heap(nearest_.begin(), nearest_.end()), nearest_.pop_back();
        nearest_.push_back(candidate), std::push_heap(nearest_.begin(), nearest_.end());
        if (nearest_.size() == kept_) cost_to_beat_ = nearest_[0].cost;
    }

    int variable(int place) const { return uint32_t(keys_[place]); }

    static Column sum(Column a, const Column& b) {
        for (int w = 0; w < Words; w++) a[w] ^= b[w];
        return a;
    }

    // Makes unit columns of the least reliable independent ones. Column n is the syndrome.
    void eliminate(const uint8_t* bits) {
        Column syndrome{}, taken{};
        for (int i = 0; i < n_; i++) {
            columns_[i] = original_[variable(i)];
            if (bits[variable(i)]) syndrome = sum(syndrome, columns_[i]);
        }
        columns_[n_] = syndrome;
        free_count_ = 0;
        for (int i = 0; i < n_; i++) {
            Column column = columns_[i];
            int word = 0;
            while (word < Words && !(column[word] & ~taken[word])) word++;
            if (word == Words) {
                free_[free_count_++] = i;
                continue;
            }
            const int bit = __builtin_ctzll(column[word] & ~taken[word]);
            taken[word] |= uint64_t(1) << bit;
            column[word] ^= uint64_t(1) << bit;
            pivots_[64 * word + bit] = variable(i);
            Column* columns = columns_;
            for (int j = i + 1, last = n_; j <= last; j++) {
                const uint64_t has = -(columns[j][word] >> bit & 1);
                for (int w = 0; w < Words; w++) columns[j][w] ^= column[w] & has;
            }
        }
        std::sort(&free_[0], free_ + free_count_,
                  [&](int a, int b) { return costs_[variable(a)] < costs_[variable(b)]; });
        for (int i = 0; i < free_count_; i++) {
            free_columns_[i] = columns_[free_[i]];
            free_costs_[i] = costs_[variable(free_[i])];
        }
    }

    // The cost of any pattern of pivot flips, a byte at a time, and the least that any can cost.
    void tabulate() {
        least_pivot_cost_ = 0;
        for (int byte = 0; byte < bytes_; byte++) {
            float* table = byte_costs_ + 256 * byte;
            table[0] = 0;
            for (int bit = 0; bit < 8 && 8 * byte + bit < rank_; bit++) {
                const float cost = costs_[pivots_[8 * byte + bit]];
                least_pivot_cost_ += std::min(cost, 0.f);
                for (int i = 0; i < 1 << bit; i++) table[(1 << bit) + i] = table[i] + cost;
            }
        }
    }

    void search(int depth, int from, Column pattern, float cost) {
        float total = cost;
        for (int byte = 0; byte < bytes_; byte++)
            total += byte_costs_[256 * byte + (pattern[byte / 8] >> byte % 8 * 8 & 255)];
        if (total < cost_to_beat_ || !depth) keep({total, depth, path_, pattern});
        if (depth == order_ || depth == MOST_ORDER) return;
        for (int i = from; i < free_count_; i++) {
            // Costs ascend, so nothing later can win once this bound is passed.
            const float bound = free_costs_[i] * (free_costs_[i] < 0 ? order_ - depth : 1);
            if (cost + bound + least_pivot_cost_ >= cost_to_beat_) break;
            path_[depth] = i;
            search(depth + 1, i + 1, sum(pattern, free_columns_[i]), cost + free_costs_[i]);
        }
    }

    const CrcChoice* crc_;
    size_t kept_;
    const Column* original_;
    int rank_, n_, order_, bytes_, free_count_ = 0;
    Buffer<uint64_t> keys_;
    Buffer<Column> columns_;
    Buffer<int> pivots_, free_;
    Buffer<float> costs_;
    Buffer<Column> free_columns_;
    Buffer<float> free_costs_, byte_costs_;
    float least_pivot_cost_ = 0, cost_to_beat_ = 0;
    std::array<int, MOST_ORDER> path_{};
    std::vector<Candidate> nearest_;
};

template <int Words>
void decode_all(const uint64_t* columns, int rank, int n, int order, const float* channel,
                const float* ranking, Index frames, const CrcChoice* crc, uint8_t* codewords) {
    OrderedStatistics<Words> decoder(columns, rank, n, order, crc);
    for (Index at = 0; at < frames * n; at += n)
        decoder.decode(channel + at, ranking + at, codewords + at);
}

} // namespace

// columns is (n, words) of a full-rank H; words is 1, 2, 4 or 8, and order at most 4.
// channel and ranking are finite LLRs (frames, n), positive for bit 1. crc may be null.
KERNEL(nd_osd, const uint64_t* columns, int words, int rank, int n, int order, const float* channel,
       const float* ranking, int frames, const CrcChoice* crc, uint8_t* codewords) {
    return guarded([&] {
        auto decode = words == 1   ? decode_all<1>
                      : words == 2 ? decode_all<2>
                      : words == 4 ? decode_all<4>
                                   : decode_all<8>;
        decode(columns, rank, n, order, channel, ranking, frames, crc, codewords);
    });
}

// Whether a nearer codeword may well exist: the LLRs that this one overturns outweigh the `count`
// weakest that it keeps. y * scales[frame] are LLRs, and count is at most 32.
KERNEL(nd_doubtful, const float* y, const float* scales, const uint8_t* codewords, int frames,
       int n, int count, uint8_t* doubtful) {
    for (Index frame = 0; frame < frames; frame++, y += n, codewords += n) {
        const float sign = scales[frame] < 0 ? -1 : 1;
        auto support = [&](int v) { return y[v] * sign * (2 * codewords[v] - 1); };
        float overturned = 0, weakest[32], kept = 0;
        for (int v = 0; v < n; v++) overturned += std::max(0.f, -support(v));
        std::fill_n(weakest, count, overturned);
        for (int v = 0; v < n && overturned > 0; v++) {
            float value = support(v);
            if (value >= 0 && value < weakest[count - 1])
                for (int i = 0; i < count; i++)
                    if (value < weakest[i]) std::swap(value, weakest[i]);
        }
        for (int i = 0; i < count; i++) kept += weakest[i];
        doubtful[frame] = overturned > kept;
    }
    return 0;
}

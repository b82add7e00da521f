// Level tracking and the learned metric, done a little at a time as the search asks for LLRs.
// As passes of their own over a whole batch they wait for memory, and cost more than the search.
#pragma once
#include "core/lanes.h"
#include "signal/level_tracker.h"

SHARED_STRUCT(StreamMetric,
    int steps, half;
    int follows_gain;    // else the scales are not divided by the mean magnitude
    int calm_rows; // how much further on the tables for noise without impulses are
    const float* scales; // (steps + 1): by flatness, as are the rows; see nd_symbol_metric
    const int32_t* rows;
    const float* tables;
);

// The symbols are `head` and then `y`: blocks + 1 blocks. The LLRs follow those that are held.
class SymbolSource {
  public:
    static constexpr Index RUN = 32, ROOM = RUN * BLOCK + 1024; // in blocks, and in LLRs

    SymbolSource(const StreamMetric& metric, Tracker& tracker, const float* head, Index head_count,
                 const float* y, Index blocks, const float* held, Index held_count)
        : metric_(metric), tracker_(tracker), head_(head), y_(y), head_count_(head_count),
          blocks_(blocks), end_(held_count) {
        std::copy_n(held, held_count, llrs_);
    }

    // At least `count` LLRs from `first` on, if there are that many. `first` never goes back.
    const float* at(Index first, Index count) {
        while (first + count > end_ && done_ < blocks_) {
            std::memmove(llrs_, llrs_ + (first - start_), (end_ - first) * sizeof(float));
            start_ = first;
            weigh(std::min(RUN, blocks_ - done_));
        }
        // The symbols come from another core's cache, so they are asked for well ahead.
        const Index ahead = first + 2 * RUN * BLOCK;
        for (Index i = ahead; i < std::min(ahead + count, blocks_ * BLOCK - head_count_); i += 16)
            __builtin_prefetch(y_ + i);
        return llrs_ + (first - start_);
    }

  private:
    void weigh(Index blocks) {
        float joined[(RUN + 1) * BLOCK];
        const Index first = done_ * BLOCK, count = (blocks + 1) * BLOCK;
        const float* y = first < head_count_ ? joined : y_ + (first - head_count_);
        for (Index i = 0; i < count && y == joined; i++)
            joined[i] = first + i < head_count_ ? head_[first + i] : y_[first + i - head_count_];

        const StreamMetric m = metric_;
        Tracker tracker = tracker_;
        float mean[RUN], flatness[RUN];
        int more_rows[RUN];
        for (Index b = 0; b < blocks; b++) {
            tracker.take(y + (b + 1) * BLOCK);
            mean[b] = m.follows_gain ? tracker.level : 1, flatness[b] = tracker.flatness();
            more_rows[b] = tracker.wary ? 0 : m.calm_rows;
        }
        int32_t entries[RUN * BLOCK];
        for (Index b = 0; b < blocks; b++) {
            const int step = std::clamp(int(flatness[b] * m.steps + 0.5f), 0, m.steps);
            const float scale = m.scales[step] / std::max(mean[b], 1e-36f);
            const int middle = (m.rows[step] + more_rows[b]) * (2 * m.half + 1) + m.half;
            for (Index i = b * BLOCK; i < (b + 1) * BLOCK; i += LANES)
                store(entries + i, round_to_ints(sanitised(load(y + i) * scale, m.half)) + middle);
        }
        float* llrs = llrs_ + (end_ - start_);
#pragma GCC unroll 16
        for (Index i = 0; i < blocks * BLOCK; i++) llrs[i] = m.tables[entries[i]];
        tracker_ = tracker, done_ += blocks, end_ += blocks * BLOCK;
    }

    const StreamMetric& metric_;
    Tracker& tracker_;
    const float *head_, *y_;
    Index head_count_, blocks_, done_ = 0, start_ = 0, end_;
    float llrs_[ROOM];
};

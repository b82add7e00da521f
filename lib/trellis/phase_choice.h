// Which phase a stream has, and whether it holds a signal: a second Viterbi search, over segments.
#pragma once
#include "core/kernel.h"

constexpr int DELAY = 7; // segments by which every decision lags
constexpr int RING = 8;  // segments that are kept

// A choice is 2 * phase + locked. A locked one pays its phase's misfit, in units of what noise
// alone gives. An unlocked one mostly pays a flat rate, and changes its phase cheaply.
class PhaseChoice {
  public:
    struct Decision {
        int phase;
        bool locked;
    };

    PhaseChoice(int phases, float noise_misfit, float penalty, float* costs, int32_t* ring,
                int32_t* last_lock)
        : count_(2 * phases), unit_(1 / noise_misfit), penalty_(penalty), costs_(costs),
          ring_(ring), last_lock_(last_lock) {}

    // Takes the newest segment's misfits, and decides the segment DELAY before it.
    Decision add(int slot, const float* misfits, bool silent) {
        int32_t* row = row_of(slot);
        const int best[2] = {cheapest(0), cheapest(1)};
        const float change[2] = {costs_[best[0]] + UNLOCKED_CHANGE * penalty_,
                                 costs_[best[1]] + SLIP * penalty_};
        for (int even = 0; even < count_; even += 2) {
            const float before[2] = {costs_[even], costs_[even + 1]};
            const float misfit = misfits[even / 2] * unit_;
            const float pays[2] = {LOCKS_BELOW + (misfit - LOCKS_BELOW) * UNLOCKED_SHARE, misfit};
            for (int lock = 0; lock < 2; lock++) {
                float cost = before[lock];
                int from = even + lock;
                if (before[!lock] + penalty_ < cost)
                    cost = before[!lock] + penalty_, from = even + !lock;
                if (change[lock] < cost) cost = change[lock], from = best[lock];
                costs_[even + lock] = cost + (silent ? 0 : pays[lock]), row[even + lock] = from;
            }
        }
        row[count_] = silent;
        return decide(slot);
    }

    // The likeliest phase of the newest segment, or -1 if that is not in lock.
    int locked_phase() const {
        const int locked = cheapest(1);
        return costs_[locked] < costs_[cheapest(0)] ? locked / 2 : -1;
    }

  private:
    static constexpr float LOCKS_BELOW = 0.82f, UNLOCKED_SHARE = 0.3f;
    static constexpr float UNLOCKED_CHANGE = 0.3f, SLIP = 1.1f; // of the penalty
    static constexpr int REACH = 3; // segments by which a burst's phase extends into a gap

    // Each choice's predecessor, and then whether the segment is silent.
    int32_t* row_of(int slot) const { return ring_ + (slot & (RING - 1)) * (count_ + 1); }

    int cheapest(int lock) const {
        int best = lock;
        for (int i = lock + 2; i < count_; i += 2) best = costs_[i] < costs_[best] ? i : best;
        return best;
    }

    Decision decide(int slot) {
        int path[DELAY + 1];
        const int unlocked = cheapest(0), locked = cheapest(1);
        path[DELAY] = costs_[locked] < costs_[unlocked] ? locked : unlocked;
        const float least = costs_[path[DELAY]];
        for (int i = 0; i < count_; i++) costs_[i] -= least;
        for (int i = DELAY; i > 0; i--) path[i - 1] = row_of(slot - DELAY + i)[path[i]];
        // Where a burst begins or ends is known only roughly, so the nearest one gives the phase.
        int32_t &last_locked = last_lock_[0], &since = last_lock_[1];
        since = std::min(since + 1, REACH + 1);
        int chosen = last_locked % 2 && since <= REACH ? last_locked : path[0];
        for (int ahead = std::min(since, REACH); ahead >= 0; ahead--)
            if (path[ahead] % 2) chosen = path[ahead];
        if (path[0] % 2) last_locked = path[0], since = 0;
        return {chosen / 2, path[0] % 2 && !row_of(slot - DELAY)[count_]};
    }

    int count_;
    float unit_, penalty_, *costs_;
    int32_t *ring_, *last_lock_;
};

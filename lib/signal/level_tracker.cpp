#include "signal/level_tracker.h"

// y is blocks + 1 blocks of 32 values. Each block but the last gets a mean magnitude and a
// flatness, from the stream up to the end of the block after it. `state` is eight doubles.
// It is calm if no impulse has come for a while.
KERNEL(nd_follow_levels, const float* y, int blocks, uint64_t* state, float* mean, float* flatness,
       uint8_t* calm) {
    Tracker tracker;
    std::memcpy(&tracker, state, sizeof tracker);
    for (Index b = 0; b < blocks; b++) {
        tracker.take(y + (b + 1) * BLOCK);
        mean[b] = tracker.level, flatness[b] = tracker.flatness(), calm[b] = !tracker.wary;
    }
    std::memcpy(state, &tracker, sizeof tracker);
    return 0;
}

// Viterbi decoding of a feed-forward code's frames, one at a time. They start in state 0.
#include "trellis/butterflies.h"

// llrs (frames, n) to bits (frames, k). Each frame's first `steps` steps are read, and any past
// the k bits are a tail that ends in state 0.
KERNEL(nd_viterbi_frames, const Butterflies* code, const float* llrs, int frames, int n, int steps,
       int k, uint8_t* bits) {
    return guarded([&] {
        constexpr int TOGETHER = 4, IMPOSSIBLE = -(1 << 30);
        const Index states = code->states, streams = code->streams;
        const int groups = (steps + GROUP - 1) / GROUP, first_steps = steps - (groups - 1) * GROUP;
        const Advance advance = advance_for(*code);
        Buffer<int32_t> metrics(states), survivors(groups * states);
        int16_t z[TOGETHER * GROUP * MOST_STREAMS + LANES]{};
        Buffer<uint8_t> path(steps);
        for (Index frame = 0; frame < frames; frame++, llrs += n, bits += k) {
            for (int s = 0; s < states; s++) metrics[s] = s ? IMPOSSIBLE : 0;
            int32_t state = 0;
            for (Index group = 0, step = 0; group < groups;) {
                const int count = group ? std::min<int>(TOGETHER, groups - group) : 1;
                const int length = group ? GROUP : first_steps;
                quantise(llrs + step * streams, count * length * streams, z);
                advance(*code, z, count, length, metrics, survivors + group * states, state);
                group += count, step += count * length;
            }
            state = steps > k ? 0 : state;
            for (Index group = groups - 1; group > 0; group--) {
                write_group(state, path + first_steps + (group - 1) * GROUP);
                state = survivors[group * states + state] & ORIGIN;
            }
            write_group(state, path, first_steps);
            std::copy_n(&path[0], k, bits);
        }
    });
}

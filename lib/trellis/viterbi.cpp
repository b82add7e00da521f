// The Viterbi algorithm in 16-bit integers, one row a lane.
#include "core/lanes.h"
#include "trellis/pass.h"

// With at most 8 memory bits and 6 streams, path metrics stay within 12000 of each other.
constexpr float LLR_STEPS = 8, LIMIT = 31 * LLR_STEPS;
constexpr int IMPOSSIBLE = -16000;

// llrs (rows, steps, streams) to input bits (rows, steps). Only the pass's trellis is used.
// pinned (rows, 2) says whether each row starts, and ends, in state 0.
KERNEL(nd_viterbi, const Walk* pass, const float* llrs, const uint8_t* pinned, int rows, int steps,
       uint8_t* bits) {
    return guarded([&] {
        const Walk w = *pass;
        const Index size = Index(steps) * w.streams, words = (w.states + 15) / 16;
        const int per_word = std::min(w.states, 16);
        Buffer<Shorts> z(size), metrics(w.states), updated(w.states), gamma(w.labels),
            choices(steps * words);
        Buffer<const Shorts*> branch_weights(2 * w.states);
        const Shorts** weights = branch_weights;
        for (int i = 0; i < 2 * w.states; i++) weights[i] = gamma + w.label[w.into[i]];
        for (Index first = 0; first < rows; first += 2 * LANES) {
            const int count = std::min<Index>(2 * LANES, rows - first);
            gather_lanes<Shorts>(z, count, size, [&](int r, Index i, Index left) {
                return sanitised(load(llrs + (first + r) * size + i, left) * LLR_STEPS, LIMIT);
            });
            Shorts others{};
            for (int r = 0; r < count; r++) others[r] = pinned[2 * (first + r)] ? IMPOSSIBLE : 0;
            for (int s = 0; s < w.states; s++) metrics[s] = s ? others : Shorts{};
            Shorts *now = metrics, *next = updated;
            for (Index t = 0; t < steps; t++, std::swap(now, next)) {
                for (int l = 0; l < w.labels; l++) {
                    Shorts sum = -now[0];
                    for (int j = 0; j < w.streams; j++)
                        if (w.symbols[l * w.streams + j] > 0) sum += z[t * w.streams + j];
                    gamma[l] = sum;
                }
                for (int word = 0; word < words; word++) {
                    Shorts chosen{};
                    // In a shift register, states 2i and 2i + 1 both follow i and i + states / 2.
                    for (Index s = 16 * word + per_word - 2; s >= 16 * word; s -= 2) {
                        const Shorts low = now[s >> 1], high = now[(s + w.states) >> 1];
                        const Shorts* const* from = weights + 2 * s;
                        const Shorts a = add(low, *from[0]), b = add(high, *from[1]);
                        const Shorts c = add(low, *from[2]), d = add(high, *from[3]);
                        next[s] = vmax(a, b), next[s + 1] = vmax(c, d);
                        chosen = Shorts(Halves(chosen) << 2);
                        chosen = d > c ? chosen + 2 : chosen;
                        chosen = b > a ? chosen + 1 : chosen;
                    }
                    choices[t * words + word] = chosen;
                }
            }
            int state[2 * LANES] = {};
            for (int r = 0; r < count; r++)
                for (int s = 1; s < w.states && !pinned[2 * (first + r) + 1]; s++)
                    if (now[s][r] > now[state[r]][r]) state[r] = s;
            for (Index t = steps - 1; t >= 0; t--) {
                const auto* chosen = reinterpret_cast<const uint16_t*>(choices + t * words);
                for (int r = 0; r < count; r++) {
                    const unsigned s = state[r];
                    const int branch =
                        w.into[2 * s + (chosen[s / 16 * 2 * LANES + r] >> s % 16 & 1)];
                    bits[(first + r) * steps + t] = branch & 1;
                    state[r] = branch >> 1;
                }
            }
        }
    });
}

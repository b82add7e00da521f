#include "trellis/pass.h"
#include <array>

// Writes the pass's symbols into frames (frames, n) from bits (frames, k) of 0 and 1.
// A circular pass starts in a wrong state, but writes those symbols again when it comes round.
KERNEL(nd_trellis_encode, const Walk* pass, const uint8_t* bits, int frames, int k, int n,
       float* out) {
    const Walk w = *pass;
    constexpr int TOGETHER = 4; // each pass is one chain of dependent loads; overlap several
    for (Index first = 0; first < frames; first += TOGETHER) {
        const int rows = std::min<Index>(TOGETHER, frames - first);
        int state[TOGETHER] = {};
        for (Index t = 0; t < w.steps - w.margin; t++) {
            const int bit = w.bit[t];
            const int32_t* position = w.position + t * w.streams;
            for (int r = 0; r < rows; r++) {
                const int branch =
                    2 * state[r] + (bit < 0 ? w.tail[state[r]] : bits[(first + r) * k + bit]);
                const float* symbols = w.symbols + w.label[branch] * w.streams;
                for (int j = 0; j < w.streams; j++) out[(first + r) * n + position[j]] = symbols[j];
                state[r] = w.next[branch];
            }
        }
    }
    return 0;
}

// The same for a turbo code. Each step of each pass leaves a word with a byte for each stream, and
// sources (n) are the bytes that are sent. The two encoders' chains of loads overlap.
KERNEL(nd_turbo_encode, const Walk* first, const Walk* second, const int32_t* sources,
       const uint8_t* bits, int frames, int k, int n, float* out) {
    return guarded([&] {
        using Word = std::array<int8_t, 8>;
        const Walk passes[] = {*first, *second};
        const Index branches = 2 * first->states, steps = first->steps;
        Buffer<Word> words(2 * steps), sent(2 * branches);
        Buffer<int8_t> signs(n);
        for (int p = 0; p < 2; p++)
            for (Index branch = 0; branch < branches; branch++)
                for (int j = 0; j < passes[p].streams; j++)
                    sent[2 * branch + p][j] =
                        passes[p].symbols[passes[p].label[branch] * passes[p].streams + j];
        for (Index frame = 0; frame < frames; frame++, bits += k, out += n) {
            Index state[2] = {};
            for (Index t = 0; t < steps; t++) {
                for (int p = 0; p < 2; p++) {
                    const Walk& w = passes[p];
                    const Index branch = 2 * state[p] + (t < k ? bits[w.bit[t]] : w.tail[state[p]]);
                    words[2 * t + p] = sent[2 * branch + p];
                    state[p] = w.next[branch];
                }
            }
            const int8_t* bytes = words[0].data();
            int8_t* chosen = signs;
#pragma GCC unroll 8
            for (Index i = 0; i < n; i++) chosen[i] = bytes[sources[i]];
            std::copy_n(chosen, n, out);
        }
    });
}

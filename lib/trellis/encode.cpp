#include "trellis/pass.h"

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

// Encodes a quasi-cyclic code by adding turned blocks to each other, eight frames to a byte.
#include "core/kernel.h"

SHARED_STRUCT(CirculantEncoder,
    int k, n, lift, blocks, steps, variables;
    int staircase_from;     // each variable after this one is added to the one before it
    const int32_t* program; // (steps, 3): block a gains block b, turned left by a shift
    const int32_t* message; // (k) places among the blocks
    const int32_t* places;  // (variables) likewise
    const int32_t* sent;    // (n) variables
);

static void add_to(uint8_t* __restrict to, const uint8_t* __restrict from, int count) {
    for (int i = 0; i < count; i++) to[i] ^= from[i];
}

// bits (frames, k) of 0 and 1 to symbols (frames, n) of -1 and +1.
KERNEL(nd_circulant_encode, const CirculantEncoder* encoder, const uint8_t* bits, int frames,
       float* symbols) {
    return guarded([&] {
        const CirculantEncoder e = *encoder;
        Buffer<uint8_t> state(Index(e.blocks) * e.lift), word(e.variables),
            eights(std::max(e.k, e.n));
        uint8_t* __restrict blocks = state, * __restrict variables = word, * __restrict row = eights;
        for (Index first = 0; first < frames; first += 8) {
            const int rows = std::min<Index>(8, frames - first);
            std::fill_n(blocks, Index(e.blocks) * e.lift, 0);
            std::fill_n(row, e.k, 0);
            for (int f = rows - 1; f >= 0; f--)
                for (int i = 0; i < e.k; i++) row[i] += row[i] + bits[(first + f) * e.k + i];
            for (int i = 0; i < e.k; i++) blocks[e.message[i]] = row[i];
            for (const int32_t* step = e.program; step < e.program + 3 * Index(e.steps);
                 step += 3) {
                uint8_t *to = blocks + Index(step[0]) * e.lift,
                        *from = blocks + Index(step[1]) * e.lift;
                add_to(to, from + step[2], e.lift - step[2]);
                add_to(to + e.lift - step[2], from, step[2]);
            }
            uint8_t sum = 0;
            for (int v = 0; v < e.staircase_from; v++) variables[v] = blocks[e.places[v]];
            for (int v = e.staircase_from; v < e.variables; v++)
                variables[v] = sum ^= blocks[e.places[v]];
            for (int i = 0; i < e.n; i++) row[i] = variables[e.sent[i]];
            for (int f = 0; f < rows; f++)
                for (int i = 0; i < e.n; i++)
                    symbols[(first + f) * e.n + i] = 2 * (row[i] >> f & 1) - 1;
        }
    });
}

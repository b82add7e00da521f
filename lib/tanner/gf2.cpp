// Linear algebra over GF(2) on rows of packed bits, and the block encoder built on it.
#include "core/kernel.h"

// Reduces the matrix in place, taking pivots from the highest column down.
// pivots[r] is row r's column, or -1 for the zero rows left at the end.
KERNEL(nd_gf2_reduce, uint64_t* matrix, int rows, int words, int32_t* pivots) {
    std::fill_n(pivots, rows, -1);
    auto row = [&](Index r) { return matrix + r * words; };
    int rank = 0;
    for (int column = 64 * words - 1; column >= 0 && rank < rows; column--) {
        const int word = column / 64;
        const uint64_t bit = uint64_t(1) << column % 64;
        int found = rank;
        while (found < rows && !(row(found)[word] & bit)) found++;
        if (found == rows) continue;
        if (found != rank) std::swap_ranges(row(found), row(found + 1), row(rank));
        const uint64_t* __restrict pivot = row(rank);
        for (int r = 0; r < rows; r++) {
            uint64_t* __restrict other = row(r);
            if (r != rank && other[word] & bit)
                for (int w = 0; w <= word; w++) other[w] ^= pivot[w];
        }
        pivots[rank++] = column;
    }
    return 0;
}

// Dense parity bits come from the message; each sparse one from bits that are already set.
SHARED_STRUCT(BlockEncoder,
    int k, n, dense_count, sparse_count;
    const int32_t* message;        // (k) positions in the codeword
    const int32_t* dense_targets;  // (dense_count)
    const uint64_t* dense_rows;    // (dense_count, words of k bits)
    const int32_t* sparse_targets; // (sparse_count)
    const int32_t* sparse_starts;  // (sparse_count + 1) into sparse_sources
    const int32_t* sparse_sources;
);

// bits (frames, k) of 0 and 1 to symbols (frames, n) of -1 and +1.
KERNEL(nd_block_encode, const BlockEncoder* encoder, const uint8_t* bits, int frames,
       float* symbols) {
    return guarded([&] {
        const BlockEncoder e = *encoder;
        const int words = (e.k + 63) / 64;
        Buffer<uint8_t> codeword(e.n), message(64 * words), packed(8 * words);
        message.zero();
        const auto* packed_words = reinterpret_cast<const uint64_t*>(&packed[0]);
        for (Index frame = 0; frame < frames; frame++, bits += e.k, symbols += e.n) {
            std::copy_n(bits, e.k, &message[0]);
            for (int i = 0; i < 8 * words; i++) {
                uint64_t eight;
                std::memcpy(&eight, message + 8 * i, 8);
                packed[i] = eight * 0x0102040810204080 >> 56; // gathers each byte's low bit
            }
            for (int i = 0; i < e.k; i++) codeword[e.message[i]] = bits[i];
            for (Index r = 0; r < e.dense_count; r++) {
                uint64_t sum = 0;
                for (int w = 0; w < words; w++)
                    sum ^= e.dense_rows[r * words + w] & packed_words[w];
                codeword[e.dense_targets[r]] = __builtin_parityll(sum);
            }
            for (int r = 0; r < e.sparse_count; r++) {
                uint8_t sum = 0;
                for (int i = e.sparse_starts[r]; i < e.sparse_starts[r + 1]; i++)
                    sum ^= codeword[e.sparse_sources[i]];
                codeword[e.sparse_targets[r]] = sum;
            }
            for (int i = 0; i < e.n; i++) symbols[i] = 2 * codeword[i] - 1;
        }
    });
}

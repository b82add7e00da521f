#include "core/kernel.h"

// For each row of bits (frames, k), the sum of the columns of its ones, modulo 2.
KERNEL(nd_crc_syndromes, const uint8_t* bits, int frames, int k, const int32_t* columns,
       int32_t* syndromes) {
    for (Index frame = 0; frame < frames; frame++, bits += k) {
        int32_t sum = 0;
        for (Index i = 0; i < k; i++) sum ^= columns[i] & -int32_t(bits[i]);
        syndromes[frame] = sum;
    }
    return 0;
}

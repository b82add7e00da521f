#include "core/kernel.h"

// How many of avx2, avx512 and avx512bf16, in that order, this processor and its system support.
EXPORTED int nd_cpu_level() {
#if defined(__x86_64__)
#define HAS __builtin_cpu_supports
    if (!(HAS("avx2") && HAS("fma") && HAS("bmi2"))) return 0;
    if (!(HAS("avx512f") && HAS("avx512bw") && HAS("avx512dq") && HAS("avx512vl"))) return 1;
    return HAS("avx512bf16") ? 3 : 2;
#else
    return 0;
#endif
}

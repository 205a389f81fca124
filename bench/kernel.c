/* Prints the nanoseconds per 64-bit word of the counting kernel on columns in the first-level
 * cache, of a loop of AND and the popcount instruction, and of AND alone, which bounds both. */
#include <stdio.h>

#include "bitmap/kernels.h"
#include "util/bits.h"
#include "util/call.h"

#define WORDS 1536
#define ROUNDS 20000
#define TURNS 200
/* A vector wider than the processor's would be kept in memory, and bound nothing. */
#if defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX2__)
#define LANES 4
#else
#define LANES 2
#endif

static _Alignas(64) uint64_t a[WORDS], b[WORDS];

static int64_t count_plainly(const uint64_t *x, const uint64_t *y, size_t words) {
    int64_t total = 0;
#pragma GCC unroll 8
    for (size_t k = 0; k < words; k++) total += __builtin_popcountll(x[k] & y[k]);
    return total;
}

static int64_t only_and(const uint64_t *x, const uint64_t *y, size_t words) {
    typedef uint64_t lanes __attribute__((vector_size(8 * LANES), may_alias));
    lanes even = {0}, odd = {0};
#pragma GCC unroll 4
    for (size_t k = 0; k < words / LANES; k += 2)
        even ^= ((const lanes *)x)[k] & ((const lanes *)y)[k],
            odd ^= ((const lanes *)x)[k + 1] & ((const lanes *)y)[k + 1];
    int64_t total = 0;
    for (int k = 0; k < LANES; k++) total ^= (int64_t)(even[k] ^ odd[k]);
    return total;
}

static double time_per_word(int64_t (*volatile count)(const uint64_t *, const uint64_t *, size_t)) {
    double start = gfp_seconds();
    for (int round = 0; round < ROUNDS; round++) count(a, b, WORDS);
    return (gfp_seconds() - start) * 1e9 / ROUNDS / WORDS;
}

int main(void) {
    for (size_t k = 0; k < WORDS; k++) a[k] = gfp_mix(k), b[k] = gfp_mix(~k);
    gfp_call call = {0};
    if (!gfp_isa()) return 1;
    gfp_task *task = gfp_task_begin(&call);
    gfp_kernels kernels = gfp_kernels_choose(task);
    double best[3] = {1e9, 1e9, 1e9};
    for (int turn = 0; turn < TURNS; turn++) {
        double now[3] = {time_per_word(kernels.count), time_per_word(count_plainly),
                         time_per_word(only_and)};
        for (int k = 0; k < 3; k++) best[k] = GFP_MIN(best[k], now[k]);
    }
    printf("%.3f %.3f %.3f\n", best[0], best[1], best[2]);
    return gfp_task_end(task) != GFP_OK || kernels.count(a, b, WORDS) != count_plainly(a, b, WORDS);
}

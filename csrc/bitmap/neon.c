#include "bitmap/kernels.h"

#if defined(__aarch64__)
#include <arm_neon.h>

#define TARGET
#define VECTOR_BYTES 16
#define popcount(word) ((int64_t)__builtin_popcountll(word))
#include "bitmap/extract.h"
#include "bitmap/scalar.h"

static inline uint8x16_t count_bytes(const uint64_t *a, const uint64_t *b) {
    return vcntq_u8(vreinterpretq_u8_u64(vandq_u64(vld1q_u64(a), vld1q_u64(b))));
}

static int64_t count(const uint64_t *a, const uint64_t *b, size_t words) {
    if (words < 8) return count_words(a, b, words);
    int64_t total = 0;
    for (size_t k = 0; k < words;) {
        /* A 16-bit lane gains at most 64 per step, so 512 steps cannot overflow it. */
        uint16x8_t lanes = vdupq_n_u16(0);
        for (size_t end = GFP_MIN(words, k + 8 * 512); k < end; k += 8) {
            uint8x16_t low = vaddq_u8(count_bytes(a + k, b + k), count_bytes(a + k + 2, b + k + 2));
            uint8x16_t high =
                vaddq_u8(count_bytes(a + k + 4, b + k + 4), count_bytes(a + k + 6, b + k + 6));
            lanes = vpadalq_u8(lanes, vaddq_u8(low, high));
        }
        total += vaddlvq_u16(lanes);
    }
    return total;
}

static int64_t intersect_count(uint64_t *out, const uint64_t *a, const uint64_t *b, size_t words) {
    return intersect(out, a, b, words) ? count(out, out, words) : 0;
}

#include "bitmap/count_each.h"
#include "bitmap/transpose.h"

const gfp_kernels gfp_kernels_neon = {"neon", count,       count_scaled, intersect, intersect_count,
                                      gather, gather_rows, count_each,   0.25,      4,
                                      0.8,    1.2};
#endif

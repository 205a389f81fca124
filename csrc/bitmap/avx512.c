#include "bitmap/kernels.h"

#if defined(__x86_64__)
#define TARGET __attribute__((target("avx512f,avx512bw,bmi2,popcnt")))
#define VECTOR_BYTES 64
#include "bitmap/x86.h"

typedef __m512i vector;
#define add_bytes _mm512_add_epi8
#define sum_bytes(bytes) _mm512_sad_epu8(bytes, _mm512_setzero_si512())
#define sum_lanes _mm512_reduce_add_epi64

enum { MAJORITY = 0xE8, PARITY = 0x96 };

TARGET static inline vector load_and(const uint64_t *a, const uint64_t *b) {
    return _mm512_loadu_si512(a) & _mm512_loadu_si512(b);
}

TARGET static inline vector add_carry_save(vector *sum, vector a, vector b) {
    vector carry = _mm512_ternarylogic_epi64(*sum, a, b, MAJORITY);
    *sum = _mm512_ternarylogic_epi64(*sum, a, b, PARITY);
    return carry;
}

TARGET static inline vector count_bytes(vector v) {
    vector table =
        _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    vector nibble = _mm512_set1_epi8(15);
    return add_bytes(_mm512_shuffle_epi8(table, v & nibble),
                     _mm512_shuffle_epi8(table, _mm512_srli_epi16(v, 4) & nibble));
}

#include "bitmap/carry_save.h"

/* Ice Lake, Zen 4 and later count a whole vector in one instruction. */
__attribute__((target("avx512f,avx512bw,avx512vpopcntdq,bmi2,popcnt"))) static int64_t
count_natively(const uint64_t *a, const uint64_t *b, size_t words) {
    if (words < 8) return count_words(a, b, words);
    vector total = {0};
    for (size_t k = 0; k < words; k += 8) total += _mm512_popcnt_epi64(load_and(a + k, b + k));
    return sum_lanes(total);
}

#include "bitmap/count_each.h"
#include "bitmap/transpose.h"

const gfp_kernels gfp_kernels_avx512 = {
    "avx512", count,       count_scaled, intersect, intersect_count,
    gather,   gather_rows, count_each,   0.18,      0.7,
    0,        0.7};
const gfp_kernels gfp_kernels_avx512_popcount = {"avx512",
                                                 count_natively,
                                                 count_scaled,
                                                 intersect,
                                                 intersect_count,
                                                 gather,
                                                 gather_rows,
                                                 count_each,
                                                 0.12,
                                                 0.6,
                                                 0,
                                                 0.6};
#endif
